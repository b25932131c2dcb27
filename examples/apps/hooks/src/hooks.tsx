// These decide what is shown. Lintel, and your own back end, decide what is allowed.
import { createContext, type ReactNode, useContext, useEffect, useMemo, useState, useSyncExternalStore } from "react";
import type { Permission, ResourceKind } from "./policy";
import { asError, Session, type Settings, type State } from "./session";

const SessionContext = createContext<Session | null>(null);

/** Give it the user's id as its `key`, so that nothing of one person's is shown to the next. Keep getToken stable. */
export function LintelProvider({ url, getToken, viewAsBy, children }: Settings & { children: ReactNode }) {
  const session = useMemo(() => new Session({ url, getToken, viewAsBy }), [url, getToken, viewAsBy]);
  return <SessionContext value={session}>{children}</SessionContext>;
}

function useSession(): Session {
  const session = useContext(SessionContext);
  if (!session) throw new Error("Lintel's hooks need a LintelProvider above them.");
  return session;
}

/** The viewer, kept live. */
export function useViewer(): State {
  const session = useSession();
  return useSyncExternalStore(session.subscribe, () => session.state);
}

/** The navigation of the effective role, kept live. */
export function useNav() {
  return useViewer().viewer?.nav ?? [];
}

interface Outcome<Data> {
  data?: Data;
  error?: Error;
}

/** Asks a question, and again whenever the viewer's rights change. It never gives the answer to an earlier question. */
function useAnswer<Data>(query: string, variables: object): Outcome<Data> {
  const session = useSession();
  const state = useViewer();
  const question = JSON.stringify(variables);
  const [last, setLast] = useState<Outcome<Data> & { question: string }>();
  useEffect(() => {
    if (state.viewer === undefined) return;
    let wanted = true;
    void session
      .request<Data>(query, JSON.parse(question) as object)
      .then(
        (data) => ({ data }),
        (cause: unknown) => ({ error: asError(cause) }),
      )
      .then((answer) => {
        if (wanted) setLast({ question, ...answer });
      });
    return () => {
      wanted = false;
    };
  }, [session, state, query, question]);
  return last?.question === question ? last : { error: state.error };
}

interface Scope {
  /** null asks at the platform. */
  orgId?: string | null;
  resource?: { kind: ResourceKind; id: string };
  /** The owner of the row in question, for a permission on one's own rows. */
  ownerId?: string;
}

const canQuery = `query Can($permission: String!, $orgId: ID, $resource: ResourceRef, $ownerId: ID) {
  viewer { can(permission: $permission, orgId: $orgId, resource: $resource, ownerId: $ownerId) { allowed reason } }
}`;

/** Whether the viewer has a permission, by default in the active org. It is false until Lintel says yes. */
export function useCan(permission: Permission, scope: Scope = {}) {
  const activeOrg = useViewer().viewer?.activeOrg?.id;
  const orgId = scope.orgId === undefined && !scope.resource ? activeOrg : scope.orgId;
  const { data, error } = useAnswer<{ viewer: { can: { allowed: boolean; reason: string } } | null }>(canQuery, { ...scope, permission, orgId });
  return { allowed: data?.viewer?.can.allowed ?? false, reason: data?.viewer?.can.reason, loading: !data && !error, error };
}

const routeQuery = "query Route($path: String!) { route(path: $path) { allowed redirect } }";

/** Whether a path may be opened and, if not, where to go. It is false until Lintel says yes. */
export function useRoute(path: string) {
  const { data, error } = useAnswer<{ route: { allowed: boolean; redirect: string | null } }>(routeQuery, { path });
  return { allowed: data?.route.allowed ?? false, redirect: data?.route.redirect ?? null, loading: !data && !error, error };
}

const rolesQuery = "query Roles { roles { key label } }";

/** The roles that the viewer may preview, the one in preview, and the switch. */
export function useViewAs() {
  const { viewAs } = useSession();
  const { viewer } = useViewer();
  const labels = useAnswer<{ roles: { key: string; label: string }[] }>(rolesQuery, {}).data?.roles;
  const roles = (labels && viewer?.availableRoles.map((key) => ({ key, label: labels.find((role) => role.key === key)?.label ?? key }))) ?? [];
  return { roles, current: viewer?.isViewingAs ? roles.find((role) => role.key === viewer.effectiveRole) : undefined, viewAs };
}
