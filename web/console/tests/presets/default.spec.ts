import { everyPageOpens } from "../tour";

everyPageOpens();
