import "graphiql/style.css";
import "./style.css";
import { setNonce } from "get-nonce";
import { createRoot } from "react-dom/client";
import { findCast } from "./cast";
import { demoPeople, fetchJSON } from "./dev";
import { Playground } from "./Playground";

// GraphiQL's dialogs add a style element, and take its nonce from here.
setNonce(document.querySelector<HTMLMetaElement>("meta[name=csp-nonce]")?.content ?? "");

const root = createRoot(document.getElementById("root") as HTMLElement);

async function open() {
  const { dev } = await fetchJSON<{ dev: boolean }>("/playground/config.json");
  const people = dev ? await demoPeople() : [];
  // Finding a cast signs someone up, which must not happen under `lintel dev --empty`.
  const cast = people.length > 0 ? await findCast(people) : null;
  root.render(<Playground dev={dev} people={people} cast={cast} />);
}

open().catch((error: unknown) => {
  root.render(
    <p className="bar" role="alert">
      The playground could not start. Reload to try again. {String(error)}
    </p>,
  );
});
