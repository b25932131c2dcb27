import type { Grant } from "../api/grants";
import type { Role } from "../api/viewer";

/** Compares what two sets of grants give, by the permissions that the server lists for each role. */
export function gainsAndLosses(before: Grant[], after: Grant[], roleOf: (key: string) => Role | undefined) {
  const given = (grants: Grant[]) => new Set(grants.flatMap((grant) => roleOf(grant.role)?.permissions ?? []));
  // A permission on every row covers the same one on a person's own.
  const beyond = (these: Set<string>, those: Set<string>) => [...these].filter((name) => !those.has(name) && !those.has(name.replace(/:own$/, ""))).sort();
  const [had, has] = [given(before), given(after)];
  return { gains: beyond(has, had), losses: beyond(had, has) };
}
