import type { Lintel } from "../../../web/e2e/harness";

/** Has the platform's owner make a change to someone, in their org. */
export async function change(lintel: Lintel, email: string, mutation: "changeRole" | "updateUser" | "setUserStatus", fields: string) {
  const { viewer } = await lintel.ask<{ viewer: { id: string; activeOrg: { id: string } } }>(email, "{ viewer { id activeOrg { id } } }");
  const scope = mutation === "changeRole" ? `orgId: "${viewer.activeOrg.id}"` : "";
  await lintel.ask("owner@example.com", `mutation { ${mutation}(input: {userId: "${viewer.id}" ${scope} ${fields}}) { __typename } }`);
}
