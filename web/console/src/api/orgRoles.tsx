import { useMemo, type ReactNode } from "react";
import { graphql } from "../gql";
import { isCustom } from "./grants";
import { useData } from "./hooks";
import { rolesOf, useWorld, WorldContext } from "./viewer";

export const RolesInOrg = graphql(`query RolesInOrg($orgId: ID!) { roles(orgId: $orgId) { ...RoleFacts } }`);

type OrgId = string | null | undefined;

/** The world with one org's own roles. Until they come, or if the viewer may not read them, it has only the policy's. */
function useWorldIn(orgId: OrgId) {
  const world = useWorld();
  const isNeeded = !!orgId && world.policy.customRoles && world.orgId !== orgId;
  const roles = useData(RolesInOrg, isNeeded ? { orgId } : null).data?.roles;
  return useMemo(() => {
    if (!isNeeded || !roles) return world;
    // Two orgs can use one key, and the answer about the last org stays while the next is on its way.
    return { ...world, orgId, ...rolesOf(roles.filter((role) => !role.orgId || role.orgId === orgId)) };
  }, [world, isNeeded, orgId, roles]);
}

/** For showing a few roles of any org. It asks the server only if one of them is an org's own. */
export const useRolesNamed = (orgId: OrgId, keys: string[]) => useWorldIn(keys.some(isCustom) ? orgId : null);

/** For showing the viewer's own role and the roles that they may preview, which go by the active org. */
export function useActiveWorld() {
  const { activeOrg, role, effectiveRole, availableRoles } = useWorld().viewer;
  return useRolesNamed(activeOrg?.id, [role, effectiveRole, ...availableRoles]);
}

/** Inside this, useWorld knows the org's own roles too. */
export function WithOrgRoles({ orgId, children }: { orgId: OrgId; children: ReactNode }) {
  return <WorldContext value={useWorldIn(orgId)}>{children}</WorldContext>;
}
