import { LintelProvider, useCan } from "@lintel/react";
import { createRoot } from "react-dom/client";

function Reports() {
  return useCan("reports.read").allowed && <h1>Reports</h1>;
}

createRoot(document.getElementById("root") as HTMLElement).render(
  <LintelProvider url="http://localhost:8080" userId={null} getToken={() => Promise.resolve(null)} viewAsBy="cookie">
    <Reports />
  </LintelProvider>,
);
