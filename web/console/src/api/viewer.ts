import { createContext } from "react";
import { graphql } from "../gql";
import type { ViewerAndPolicyQuery } from "../gql/graphql";
import { useProvided } from "../ui/context";
import { sentence } from "../ui/words";
import { offersOf } from "./scope";

export const ViewerAndPolicy = graphql(`
  query ViewerAndPolicy {
    viewer {
      id role platformRole effectiveRole isViewingAs availableRoles operations givableRoles home
      user { id name email imageUrl }
      activeOrg { id name }
      orgRoles { role status grants { role expiresAt } org { id name slug } }
      guestOf { id name }
      invitations { nodes { ...Offer } }
      nav { ...NavEntry children { ...NavEntry children { ...NavEntry children { ...NavEntry children { ...NavEntry } } } } }
    }
    roles { key label level scopes permissions inherits cascades keepOne retired }
    policy { multipleRoles guests resourceKinds { name under managed } }
  }
  fragment NavEntry on NavItem { label href }
`);

export type Role = NonNullable<ViewerAndPolicyQuery["roles"]>[number];

export function worldOf({ viewer, roles, policy }: ViewerAndPolicyQuery) {
  if (!viewer || !roles || !policy) return null;
  const byKey = new Map(roles.map((role) => [role.key, role]));
  return {
    viewer,
    roles,
    policy,
    platform: offersOf({}, "on the platform", viewer),
    hasOrgs: roles.some((role) => role.scopes.includes("org")),
    role: (key: string) => byKey.get(key),
    rolesAt: (kind: string) => roles.filter((role) => role.scopes.includes(kind)),
    /** The role of an org's or a resource's owners. */
    topRoleAt: (kind: string) => roles.find((role) => role.scopes.includes(kind) && !role.retired),
    /** The audit log can name a role that the policy has dropped since. */
    label: (key: string) => byKey.get(key)?.label ?? sentence(key.toLowerCase().replaceAll("_", " ")),
    permissions: [...new Set(roles.flatMap((role) => role.permissions.map((name) => name.replace(/:own$/, ""))))].sort(),
  };
}

export const WorldContext = createContext<ReturnType<typeof worldOf>>(null);

/** The viewer and the policy, as of the last change. */
export const useWorld = () => useProvided(WorldContext);
