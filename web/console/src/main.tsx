// The admin console. It talks only to the public GraphQL API, and asks that API what to offer.
import { StrictMode } from "react";
import { createRoot } from "react-dom/client";
import { BrowserRouter } from "react-router";
import { ApiProvider } from "./api/client";
import { DevSession } from "./session/DevSession";
import { App } from "./shell/App";
import { Gate } from "./shell/Gate";
import { applyTheme, savedTheme } from "./shell/theme";
import { Loading } from "./ui/states";
import { Toasts } from "./ui/Toasts";

const root = createRoot(document.getElementById("root") ?? document.body);

async function start() {
  const response = await fetch("/console/config.json");
  if (!response.ok) throw new Error(`The server answered ${response.status}.`);
  const config = (await response.json()) as { dev: boolean; clerkPublishableKey: string; clerkProxyUrl: string };
  const app = <Toasts><ApiProvider><App /></ApiProvider></Toasts>;
  if (config.dev) return <DevSession>{app}</DevSession>;
  if (!config.clerkPublishableKey) {
    return <Gate title="Sign-in is not set up"><p>The console signs people in with Clerk. Set <code>CLERK_PUBLISHABLE_KEY</code> on the server.</p></Gate>;
  }
  // Not React's lazy: Suspense delays the effect in which Clerk's provider starts to listen, and if Clerk loads first it waits for ever.
  root.render(<Loading />);
  const { default: ClerkSession } = await import("./session/ClerkSession");
  return <ClerkSession publishableKey={config.clerkPublishableKey} proxyUrl={config.clerkProxyUrl}>{app}</ClerkSession>;
}

applyTheme(savedTheme());
start().then(
  (page) => root.render(<StrictMode><BrowserRouter basename="/console">{page}</BrowserRouter></StrictMode>),
  (error: unknown) => root.render(<Gate title="The console could not start"><p>{String(error)}</p></Gate>),
);
