// Finds people and roles with which the examples work, by asking the API. Nothing here knows a policy.
import { fetchJSON, type Person, signedInAs } from "./dev";

export interface Cast {
  /** The demo person for whom the examples are written. */
  actor: Person;
  /** A change that the actor may make, and one that is above them, unless they can give every role. */
  allowed: Change;
  tooHigh: Change | null;
  /** The lowest of the platform's people. */
  junior: Person;
  preview: string | null;
}

export interface Change {
  userId: string;
  role: string;
  orgId?: string;
}

/** The examples change the role of someone new, so that each demo person keeps the role in their address. */
export const sample = { email: "sample@playground.example.com", name: "Sam Sample" };

interface Powers {
  viewer: { platformRole: string; availableRoles: string[] } | null;
  roles: { key: string; level: number; scopes: string[]; retired: boolean }[] | null;
  user: { assignableRoles: string[] } | null;
  orgs: { nodes: { id: string }[] } | null;
}

async function ask<Data>(headers: Record<string, string>, query: string, variables?: object): Promise<Data> {
  return (await fetchJSON<{ data: Data }>("/graphql", { query, variables }, headers)).data;
}

/** Takes the highest of the platform's people who can give some role and not another, or else who can give any. It is null if nobody can. */
export async function findCast(people: Person[]): Promise<Cast | null> {
  const { viewer } = await ask<{ viewer: { id: string } | null }>(await signedInAs(sample.email, sample.name), "{ viewer { id } }");
  if (!viewer) return null;
  const onPlatform = people.filter((person) => person.place === "platform");
  let fallback: Cast | null = null;
  for (const actor of onPlatform) {
    const cast = await castAround(actor, onPlatform.at(-1) ?? actor, viewer.id);
    if (cast?.tooHigh) return cast;
    fallback ??= cast;
  }
  return fallback;
}

/** Tries a change that assignableRoles has ruled out. Some are refused for another reason, such as a role that comes from the token. */
async function meetsCeiling(headers: Record<string, string>, input: Change): Promise<boolean> {
  const query = "mutation TooHigh($input: ChangeRoleInput!) { changeRole(input: $input) { role } }";
  const { errors } = await fetchJSON<{ errors?: { extensions: { reason?: string } }[] }>("/graphql", { query, variables: { input } }, headers);
  return errors?.[0]?.extensions.reason === "CEILING";
}

async function castAround(actor: Person, junior: Person, userId: string): Promise<Cast | null> {
  const headers = await signedInAs(actor.email);
  const { viewer, roles, user, orgs } = await ask<Powers>(
    headers,
    `query Powers($userId: ID!) {
      viewer { platformRole availableRoles }
      roles { key level scopes retired }
      user(id: $userId) { assignableRoles }
      orgs(first: 1) { nodes { id } }
    }`,
    { userId },
  );
  if (!viewer || !roles || !user) return null;

  const platform = roles.filter((role) => role.scopes.includes("platform") && !role.retired);
  const level = platform.find((role) => role.key === viewer.platformRole)?.level ?? 0;
  const above = platform.filter((role) => role.level >= level && !user.assignableRoles.includes(role.key)).at(-1);
  const tooHigh = above && (await meetsCeiling(headers, { userId, role: above.key })) ? { userId, role: above.key } : null;
  const cast = { actor, junior, tooHigh, preview: viewer.availableRoles.at(-1) ?? null };

  // Everyone starts with the lowest role, so giving that alone would show nothing.
  const below = platform.filter((role) => role.level < level && user.assignableRoles.includes(role.key));
  const promotion = below.at(-2);
  if (promotion) return { ...cast, allowed: { userId, role: promotion.key } };

  const orgId = orgs?.nodes[0]?.id;
  if (orgId) {
    const query = "query Givable($userId: ID!, $orgId: ID!) { user(id: $userId) { assignableRoles(orgId: $orgId) } }";
    const there = await ask<Pick<Powers, "user">>(headers, query, { userId, orgId });
    const lowest = roles.filter((role) => there.user?.assignableRoles.includes(role.key)).at(-1);
    if (lowest) return { ...cast, allowed: { userId, orgId, role: lowest.key } };
  }
  return below[0] ? { ...cast, allowed: { userId, role: below[0].key } } : null;
}
