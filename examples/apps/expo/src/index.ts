import { registerRootComponent } from "expo";
import { WithClerk } from "./WithClerk";

registerRootComponent(WithClerk);
