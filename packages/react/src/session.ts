// One person's connection to Lintel. It knows nothing of React, the DOM or Clerk.
import { asError, isRefusal, retryDelay } from "./errors.js";
import type { Role } from "./names.js";
import { type Answer, dataOf, type Endpoint, post, subscribe } from "./transport.js";
import { type Viewer, viewerFields } from "./viewer.js";

export interface Settings {
  /** Lintel's address, such as https://lintel.example.com. */
  url: string;
  /** Clerk's userId: undefined while Clerk loads, and null when signed out. When it changes, every answer is dropped. */
  userId: string | null | undefined;
  /** Clerk's getToken. It is called for every request and connection. */
  getToken: () => Promise<string | null>;
  /** A browser keeps View As in Lintel's httpOnly cookie. A native app sends a header instead. */
  viewAsBy: "cookie" | "header";
  /** The active org, by id or slug, for an app that has it in its URLs. It wins over the choice saved by setActiveOrg. */
  orgId?: string | null | undefined;
}

export interface State {
  /** It is undefined until it is known, and null when signed out or refused. An outage leaves it as it was. */
  viewer?: Viewer | null;
  error?: Error;
}

const viewerQuery = `query Viewer { viewer { ${viewerFields} } }`;
const viewerSubscription = `subscription Viewer { viewerChanged { ${viewerFields} } }`;
const viewAsMutation = "mutation ViewAs($role: RoleKey) { viewAs(role: $role) { isViewingAs } }";
const setActiveOrgMutation = "mutation SetActiveOrg($orgId: ID) { setActiveOrg(orgId: $orgId) { id } }";

export class Session {
  state: State;
  private readonly endpoint: Endpoint;
  private readonly listeners = new Set<() => void>();
  private preview: Role | null = null;
  /** Counts disconnections, so that a late answer to an earlier connection is known and dropped. */
  private generation = 0;
  private closeSocket?: () => void;
  private retryTimer?: ReturnType<typeof setTimeout>;

  constructor(private readonly settings: Settings) {
    this.state = settings.userId === null ? { viewer: null } : {};
    this.endpoint = {
      url: `${settings.url.replace(/\/$/, "")}/graphql`,
      credentials: settings.viewAsBy === "cookie" && settings.userId ? "include" : "omit",
      headers: () => this.headers(),
    };
  }

  /** Keeps `state` live for as long as anyone listens. */
  subscribe = (listener: () => void): (() => void) => {
    this.listeners.add(listener);
    if (this.listeners.size === 1) void this.connect();
    return () => {
      this.listeners.delete(listener);
      if (this.listeners.size === 0) this.disconnect();
    };
  };

  /** Runs a query or a mutation, and throws its first error. */
  request<Data>(query: string, variables?: object): Promise<Data> {
    return post<Data>(this.endpoint, query, variables);
  }

  /** Previews a role, or ends the preview with null. It throws if the viewer may not preview that role. */
  viewAs = async (role: Role | null): Promise<void> => {
    const { viewAs } = await this.request<{ viewAs: { isViewingAs: boolean } }>(viewAsMutation, { role });
    if (this.settings.viewAsBy === "header") this.preview = viewAs.isViewingAs ? role : null;
    // A socket keeps the cookie and headers that it opened with.
    await this.connect();
  };

  /** Saves the viewer's choice of org, by id or slug, or clears it with null. It throws if they are no active member. */
  setActiveOrg = async (orgId: string | null): Promise<void> => {
    await this.request(setActiveOrgMutation, { orgId });
    // The socket would tell of it too, but later, and not where sockets are blocked.
    await this.connect();
  };

  private async headers(): Promise<Record<string, string>> {
    const { userId, getToken, orgId } = this.settings;
    const headers: Record<string, string> = {};
    if (!userId) return headers;
    const token = await getToken();
    if (token) headers.Authorization = `Bearer ${token}`;
    if (orgId) headers["X-Organization-Id"] = orgId;
    if (this.preview) headers["X-View-As"] = this.preview;
    return headers;
  }

  /** Loads the viewer by POST, so that the app works where sockets are blocked, and then watches it. */
  private async connect(failures = 0): Promise<void> {
    this.disconnect();
    if (!this.settings.userId || this.listeners.size === 0) return;
    const generation = this.generation;
    const state = await this.request<{ viewer: Viewer | null }>(viewerQuery).catch((cause: unknown) => this.failed(cause));
    if (generation !== this.generation) return;
    this.watch(failures);
    this.show(state);
  }

  private watch(failures: number): void {
    const generation = this.generation;
    let worked = false;
    const onAnswer = (answer: Answer<{ viewerChanged: Viewer | null }>) => {
      if (generation !== this.generation) return;
      worked ||= Boolean(answer.data);
      this.show(this.stateAfter(answer));
    };
    const onEnd = () => {
      if (generation !== this.generation) return;
      // Lintel closes a socket when its token expires. One that never worked cannot say why, and a POST can.
      if (worked) {
        this.retryTimer = setTimeout(() => {
          this.watch(0);
        }, retryDelay(0));
      } else {
        this.retryTimer = setTimeout(() => void this.connect(failures + 1), retryDelay(failures));
      }
    };
    this.closeSocket = subscribe(this.endpoint, viewerSubscription, onAnswer, onEnd);
  }

  private disconnect(): void {
    this.generation++;
    clearTimeout(this.retryTimer);
    this.closeSocket?.();
    this.closeSocket = undefined;
  }

  private stateAfter(answer: Answer<{ viewerChanged: Viewer | null }>): State {
    try {
      return { viewer: dataOf(answer).viewerChanged };
    } catch (cause) {
      return this.failed(cause);
    }
  }

  private failed(cause: unknown): State {
    const error = asError(cause);
    return { viewer: isRefusal(error) ? null : this.state.viewer, error };
  }

  private show(state: State): void {
    this.state = state;
    for (const listener of this.listeners) listener();
  }
}
