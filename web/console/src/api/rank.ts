import type { Offers } from "./scope";
import { useWorld } from "./viewer";

/** What the viewer's rank rules out at a scope. Where that cannot be told, the answer is yes, and the server decides on trying. */
export function useRank({ scope, givableRoles }: Offers) {
  const { viewer, platform, role, baseOf } = useWorld();
  const levelOf = (key: string) => role(key)?.level ?? 0;
  const own = viewer.orgRoles.find(({ org }) => org.id === scope.orgId)?.role;
  const isStaff = platform.may("users") || !!role(viewer.platformRole)?.cascades;
  return {
    /** Whether the viewer is above an org role. */
    outranks: (key: string) => isStaff || !own || levelOf(own) > levelOf(key),
    /** Taking an org's own role goes by its base, whatever it adds. */
    mayTake: (key: string) => givableRoles.includes(baseOf(key)),
  };
}
