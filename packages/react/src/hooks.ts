"use client";

// These decide what is shown. Lintel, and your own back end, decide what is allowed.
import { useMemo } from "react";
import { useAnswer, useSessionState } from "./answers.js";
import type { Permission, ResourceKind, Role } from "./names.js";
import { useSession } from "./provider.js";
import type { State } from "./session.js";
import type { NavItem, Org } from "./viewer.js";

/** The viewer, kept live. */
export function useViewer(): State {
  return useSessionState();
}

const noNav: NavItem[] = [];

/** The navigation of the effective role, kept live. */
export function useNav(): NavItem[] {
  return useViewer().viewer?.nav ?? noNav;
}

interface Verdict {
  /** It is false until Lintel says yes, and on any error. */
  allowed: boolean;
  loading: boolean;
  error: Error | undefined;
}

/** Where a permission is asked for. With no orgId and no resource, that is the active org. */
export interface Scope {
  /** An org's id or slug. null asks at the platform. */
  orgId?: string | null;
  resource?: { kind: ResourceKind; id: string };
  /** The owner of the row in question, for a permission on one's own rows. */
  ownerId?: string;
}

const canQuery = `query Can($permission: String!, $orgId: ID, $resource: ResourceRef, $ownerId: ID) {
  viewer { can(permission: $permission, orgId: $orgId, resource: $resource, ownerId: $ownerId) { allowed reason } }
}`;

interface CanData {
  viewer: { can: { allowed: boolean; reason: string } } | null;
}

/** Whether the viewer has a permission, by default in the active org. */
export function useCan(permission: Permission, scope: Scope = {}): Verdict & { reason: string | undefined } {
  const { viewer } = useViewer();
  // The caller's object may have other fields, which Lintel would refuse.
  const resource = scope.resource && { kind: scope.resource.kind, id: scope.resource.id };
  const orgId = scope.orgId === undefined && !resource ? viewer?.activeOrg?.id : scope.orgId;
  const { data, error } = useAnswer<CanData>(viewer ? canQuery : null, { permission, orgId, resource, ownerId: scope.ownerId });
  const decision = data?.viewer?.can;
  return { allowed: decision?.allowed ?? false, reason: decision?.reason, loading: viewer !== null && !data && !error, error };
}

const routeQuery = "query Route($path: String!) { route(path: $path) { allowed redirect } }";

interface RouteData {
  route: { allowed: boolean; redirect: string | null };
}

/** Whether a path may be opened and, if not, where to go. */
export function useRoute(path: string): Verdict & { redirect: string | null } {
  const { data, error } = useAnswer<RouteData>(routeQuery, { path });
  return { allowed: data?.route.allowed ?? false, redirect: data?.route.redirect ?? null, loading: !data && !error, error };
}

const rolesQuery = "query Roles { roles { key label } }";

interface LabeledRole {
  key: Role;
  label: string;
}

interface ViewAs {
  roles: LabeledRole[];
  current: LabeledRole | undefined;
  /** Previews a role, or ends the preview with null. It rejects if the viewer may not preview that role. */
  viewAs: (role: Role | null) => Promise<void>;
}

/** The roles that the viewer may preview, the one in preview, and the switch. */
export function useViewAs(): ViewAs {
  const { viewAs } = useSession();
  const { viewer } = useViewer();
  const labels = useAnswer<{ roles: LabeledRole[] }>(viewer?.availableRoles.length ? rolesQuery : null, {}).data?.roles;
  return useMemo(() => {
    const labeled = (key: Role) => ({ key, label: labels?.find((role) => role.key === key)?.label ?? key });
    const roles = viewer && labels ? viewer.availableRoles.map(labeled) : [];
    // This does not wait for the labels, so that a preview is never on with no sign of it.
    const current = viewer?.isViewingAs ? labeled(viewer.effectiveRole) : undefined;
    return { roles, current, viewAs };
  }, [viewer, labels, viewAs]);
}

interface ActiveOrg {
  orgs: Org[];
  current: Org | undefined;
  /** Saves the choice, by id or slug, for all the viewer's devices. null clears it. It rejects if they are no active member. */
  setActiveOrg: (orgId: string | null) => Promise<void>;
}

/** The orgs that the viewer may choose from, the active one, and the switch. */
export function useActiveOrg(): ActiveOrg {
  const { setActiveOrg } = useSession();
  const { viewer } = useViewer();
  return useMemo(() => {
    const memberships = viewer?.orgRoles.filter(({ status }) => status === "ACTIVE") ?? [];
    return { orgs: memberships.map(({ org }) => org), current: viewer?.activeOrg ?? undefined, setActiveOrg };
  }, [viewer, setActiveOrg]);
}
