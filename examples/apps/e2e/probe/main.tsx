// A page that draws nothing. It notes what the hooks give at every commit, so that a test sees even a wrong answer that lasts one frame.
import { LintelProvider, useActiveOrg, useCan, useRoute, useViewer } from "@lintel/react";
import { StrictMode, useLayoutEffect } from "react";
import { createRoot } from "react-dom/client";

export interface Commit {
  /** The provider's userId, which here is an email address. */
  userId: string | null | undefined;
  /** The viewer's address, or else "loading" or "nobody". */
  viewer: string;
  org: string | undefined;
  orgs: string[];
  can: boolean;
  route: boolean;
  loading: boolean;
  error: string | undefined;
}

export interface Props {
  url: string;
  userId: string | null | undefined;
  orgId?: string;
}

declare global {
  interface Window {
    commits: Commit[];
    show: (props: Props | null) => void;
    setActiveOrg: (orgId: string | null) => Promise<void>;
  }
}

function Probe({ userId }: Pick<Props, "userId">) {
  const { viewer, error } = useViewer();
  const { orgs, current, setActiveOrg } = useActiveOrg();
  const can = useCan("reports.read");
  const route = useRoute("/reports");
  useLayoutEffect(() => {
    window.setActiveOrg = setActiveOrg;
    window.commits.push({
      userId,
      viewer: viewer === undefined ? "loading" : (viewer?.user.email ?? "nobody"),
      org: current?.name,
      orgs: orgs.map((org) => org.name).sort(),
      can: can.allowed,
      route: route.allowed,
      loading: can.loading || route.loading,
      error: (error ?? can.error ?? route.error)?.message,
    });
  });
  return null;
}

async function tokenOf({ url, userId }: Props) {
  const response = await fetch(`${url}/dev/token`, { method: "POST", body: JSON.stringify({ email: userId }) });
  return ((await response.json()) as { token: string }).token;
}

const root = createRoot(document.getElementById("root") as HTMLElement);
window.commits = [];
window.show = (props) => {
  root.render(
    props && (
      <StrictMode>
        <LintelProvider {...props} getToken={() => tokenOf(props)} viewAsBy="header">
          <Probe userId={props.userId} />
        </LintelProvider>
      </StrictMode>
    ),
  );
};
