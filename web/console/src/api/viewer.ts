import { createContext } from "react";
import { graphql } from "../gql";
import type { Permission, RoleFactsFragment, ViewerAndPolicyQuery } from "../gql/graphql";
import { useProvided } from "../ui/context";
import { permissionLabel, sentence } from "../ui/words";
import { offersOf } from "./scope";

export const ViewerAndPolicy = graphql(`
  query ViewerAndPolicy {
    viewer {
      id role platformRole effectiveRole isViewingAs availableRoles operations givableRoles home
      user { id name email imageUrl }
      activeOrg { id name }
      orgRoles { role status grants { ...Held } org { id name slug } }
      guestOf { id name }
      invitations { nodes { ...Offer } }
      nav { ...NavEntry children { ...NavEntry children { ...NavEntry children { ...NavEntry children { ...NavEntry } } } } }
    }
    roles { ...RoleFacts }
    policy { multipleRoles guests groups customRoles resourceKinds { name under managed } }
  }
  fragment RoleFacts on Role { key label level scopes permissions inherits cascades keepOne retired base orgId addedPermissions }
  fragment NavEntry on NavItem { label href }
`);

// Asked apart from the rest: a very large policy's list passes the cost limit, and the console opens without it.
export const PermissionLabels = graphql(`query PermissionLabels { policy { permissions { name label description } } }`);

export type Role = RoleFactsFragment;

/** Words for a role that cannot be looked up: one that has been dropped since, or one of an org that the viewer is not in. */
const wordsOfKey = (key: string) => sentence(key.replace(/^custom:/, "").toLowerCase().replace(/[_-]/g, " "));

export function rolesOf(roles: Role[]) {
  const byKey = new Map(roles.map((role) => [role.key, role]));
  return {
    roles,
    role: (key: string) => byKey.get(key),
    rolesAt: (kind: string) => roles.filter((role) => role.scopes.includes(kind)),
    /** The role of an org's or a resource's owners. */
    topRoleAt: (kind: string) => roles.find((role) => role.scopes.includes(kind) && !role.retired),
    /** The base of an org's own role, or else the role itself. */
    baseOf: (key: string) => byKey.get(key)?.base ?? key,
    label: (key: string) => byKey.get(key)?.label ?? wordsOfKey(key),
  };
}

function permissionWords(permissions: Permission[]) {
  const byName = new Map(permissions.map((permission) => [permission.name, permission]));
  const find = (name: string) => byName.get(name.replace(/:own$/, ""));
  return {
    permissionLabel: (name: string) => permissionLabel(name, find(name)?.label),
    permissionDescription: (name: string) => find(name)?.description,
  };
}

export function worldOf({ viewer, roles, policy }: ViewerAndPolicyQuery, permissions: Permission[] = []) {
  if (!viewer || !roles || !policy) return null;
  return {
    viewer,
    policy,
    ...rolesOf(roles),
    ...permissionWords(permissions),
    /** The org whose own roles are among the roles, if any. */
    orgId: undefined as string | undefined,
    platform: offersOf({}, "on the platform", viewer),
    hasOrgs: roles.some((role) => role.scopes.includes("org")),
    permissions: [...new Set(roles.flatMap((role) => role.permissions.map((name) => name.replace(/:own$/, ""))))].sort(),
  };
}

export const WorldContext = createContext<ReturnType<typeof worldOf>>(null);

/** The viewer and the policy, as of the last change. */
export const useWorld = () => useProvided(WorldContext);
