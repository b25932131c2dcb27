// Nothing imports lintel-policy.ts. Being in the project is enough.
import { useCan, useViewAs, useViewer } from "@lintel/react";
import type { MembersQuery } from "./gql/graphql.js";

export function usePolicyNames() {
  useCan("files.read", { resource: { kind: "folder", id: "1" } });
  // @ts-expect-error The policy has no such permission.
  useCan("tpyo");
  // @ts-expect-error The policy has no such kind.
  useCan("files.read", { resource: { kind: "fodler", id: "1" } });

  const { viewAs } = useViewAs();
  void viewAs("MANAGER");
  // @ts-expect-error The policy has no such role.
  void viewAs("MANGER");

  const { viewer } = useViewer();
  // @ts-expect-error The policy has no such role.
  return viewer?.role === "MANGER";
}

type Membership = NonNullable<MembersQuery["viewer"]>["orgRoles"][number];

export const membership: Membership = { role: "MANAGER", joinedAt: "2027-01-31T09:00:00Z", org: { metadata: { plan: "free" } } };

export const mistakes: Membership = {
  // @ts-expect-error A RoleKey is one of the policy's roles.
  role: "MANGER",
  // @ts-expect-error A Time is text.
  joinedAt: new Date(),
  // @ts-expect-error JSON is an object.
  org: { metadata: "free" },
};
