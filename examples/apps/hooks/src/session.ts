// One person's connection to Lintel. It knows nothing of React, the DOM or Clerk.
import { createClient } from "graphql-ws";
import type { Role } from "./policy";

export interface Settings {
  /** Lintel's address, with no slash at the end. */
  url: string;
  /** Clerk's getToken. It is called for every request and connection, and gives null when signed out. */
  getToken: () => Promise<string | null>;
  /** A browser keeps View As in Lintel's httpOnly cookie. A native app sends a header instead. */
  viewAsBy: "cookie" | "header";
}

export interface NavItem {
  label: string;
  href: string;
  icon: string | null;
  /** Two levels are fetched. Add to viewerFields for more. */
  children?: NavItem[];
}

export interface Viewer {
  id: string;
  user: { name: string | null; email: string | null };
  activeOrg: { id: string; name: string } | null;
  role: Role;
  effectiveRole: Role;
  isViewingAs: boolean;
  availableRoles: Role[];
  nav: NavItem[];
  home: string;
}

const viewerFields = `id user { name email } activeOrg { id name } role effectiveRole isViewingAs availableRoles home
  nav { label href icon children { label href icon } }`;

/** The viewer is undefined until it is known, and null when signed out or suspended. An outage sets only `error`. */
export interface State {
  viewer?: Viewer | null;
  error?: Error;
}

interface Answer<Data> {
  data?: Data | null;
  errors?: readonly { message: string; extensions?: { code?: unknown } }[];
}

/** An error that Lintel gave. Its message is fit to show. */
export class LintelError extends Error {
  constructor(
    message: string,
    readonly code: unknown,
  ) {
    super(message);
  }
}

export const asError = (cause: unknown) => (cause instanceof Error ? cause : new Error("Lintel cannot be reached."));

function dataOf<Data>({ data, errors }: Answer<Data>): Data {
  if (errors?.[0] || !data) throw new LintelError(errors?.[0]?.message ?? "Lintel sent no data.", errors?.[0]?.extensions?.code);
  return data;
}

export class Session {
  state: State = {};
  private preview: Role | null = null;
  private listeners = new Set<() => void>();
  private disconnect?: () => void;

  constructor(private settings: Settings) {}

  /** Keeps `state` live for as long as anyone listens. */
  subscribe = (listener: () => void) => {
    if (this.listeners.add(listener).size === 1) this.connect();
    return () => {
      this.listeners.delete(listener);
      if (this.listeners.size === 0) this.disconnect?.();
    };
  };

  /** Runs a query or a mutation, and throws its first error. */
  async request<Data>(query: string, variables?: object): Promise<Data> {
    const response = await fetch(`${this.settings.url}/graphql`, {
      method: "POST",
      credentials: this.settings.viewAsBy === "cookie" ? "include" : "omit",
      headers: { "Content-Type": "application/json", ...(await this.headers()) },
      body: JSON.stringify({ query, variables }),
    });
    if (!response.headers.get("Content-Type")?.includes("json")) throw new Error(`Lintel answered ${String(response.status)}.`);
    return dataOf((await response.json()) as Answer<Data>);
  }

  /** Previews a role, or ends the preview with null. It throws if the viewer may not preview that role. */
  viewAs = async (role: Role | null) => {
    await this.request("mutation ViewAs($role: RoleKey) { viewAs(role: $role) { id } }", { role });
    if (this.settings.viewAsBy === "header") this.preview = role;
    // A socket keeps the cookie and headers that it opened with.
    if (this.listeners.size > 0) this.connect();
  };

  private async headers(): Promise<Record<string, string>> {
    const token = await this.settings.getToken();
    return { ...(token && { Authorization: `Bearer ${token}` }), ...(this.preview && { "X-View-As": this.preview }) };
  }

  private connect() {
    this.disconnect?.();
    let open = true;
    const show = (state: State) => {
      if (!open) return;
      this.state = state;
      for (const listener of this.listeners) listener();
    };
    const fail = (cause: unknown) => {
      const refused = cause instanceof LintelError && (cause.code === "FORBIDDEN" || cause.code === "UNAUTHENTICATED");
      show({ viewer: refused ? null : this.state.viewer, error: asError(cause) });
    };
    // Lintel closes the socket when its token expires, and the client comes back with a new one.
    const socket = createClient({
      url: `${this.settings.url.replace(/^http/, "ws")}/graphql`,
      // The client gives up for good if this throws. With no token it is refused, and tries again.
      connectionParams: () => this.headers().catch(() => ({})),
      retryAttempts: Infinity,
      shouldRetry: () => true,
      retryWait: async (tries) => {
        await new Promise((wake) => setTimeout(wake, Math.min(250 * 2 ** tries, 15_000) * (1 + Math.random())));
        // A socket that is refused again and again cannot say why. The session may have ended.
        if (open && tries > 0) await load();
      },
    });
    const watch = () =>
      socket.subscribe<{ viewerChanged: Viewer | null }>(
        { query: `subscription Viewer { viewerChanged { ${viewerFields} } }` },
        {
          next: (answer) => {
            try {
              show({ viewer: dataOf(answer).viewerChanged });
            } catch (cause) {
              fail(cause);
            }
          },
          error: fail,
          complete: () => undefined,
        },
      );
    const load = () =>
      this.request<{ viewer: Viewer | null }>(`query Viewer { viewer { ${viewerFields} } }`).then(({ viewer }) => {
        show({ viewer });
      }, fail);
    // The first answer comes by POST, so that the app works where sockets are blocked.
    void load().then(() => {
      if (open && (this.state.viewer || this.state.error)) watch();
    });
    this.disconnect = () => {
      open = false;
      Promise.resolve(socket.dispose()).catch(() => undefined); // one that never opened has nothing to close
    };
  }
}
