import { useWorld } from "../api/viewer";

/** The kinds of scope that have roles, widest first, each with its roles. */
export function useRolesByScope() {
  const { policy, rolesAt } = useWorld();
  return ["platform", "org", ...policy.resourceKinds.map(({ name }) => name)].map((kind) => ({ kind, roles: rolesAt(kind) })).filter(({ roles }) => roles.length > 0);
}
