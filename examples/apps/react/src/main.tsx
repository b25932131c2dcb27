import "./style.css";
import { StrictMode } from "react";
import { createRoot } from "react-dom/client";
import { BrowserRouter } from "react-router";
import { clerkKey } from "./settings";
import { WithClerk } from "./WithClerk";
import { WithDemoPeople } from "./WithDemoPeople";

createRoot(document.getElementById("root") as HTMLElement).render(
  <StrictMode>
    <BrowserRouter>{clerkKey ? <WithClerk publishableKey={clerkKey} /> : <WithDemoPeople />}</BrowserRouter>
  </StrictMode>,
);
