import type { UserKind } from "../gql/graphql";

export const sentence = (text: string) => text.charAt(0).toUpperCase() + text.slice(1);

export const kindLabel = (kind: string) => (kind === "org" ? "Organization" : sentence(kind.replaceAll("_", " ")));

export const nameOf = (person: { name?: string | null; email?: string | null }) => person.name || person.email || "Unnamed person";

/** A name for running text, where nothing else would tell a service account from a person. */
export const nameAndKind = (user: { kind: UserKind; name?: string | null; email?: string | null }) =>
  (user.kind === "SERVICE" ? `${nameOf(user)} (service account)` : nameOf(user));

export const count = (n: number, one: string, many = `${one}s`) => `${n.toLocaleString()} ${n === 1 ? one : many}`;

/** Where the policy gives it no label but its name, "files.read:own" is turned into "Read files (own only)". */
export function permissionLabel(permission: string, label: string | undefined): string {
  const name = permission.replace(/:own$/, "");
  const parts = name.replaceAll("_", " ").split(".");
  const words = label && label !== name ? label : sentence([parts.pop(), ...parts].join(" "));
  return words + (name === permission ? "" : " (own only)");
}

export const day = (time: string) => new Date(time).toLocaleDateString(undefined, { dateStyle: "medium" });

export const moment = (time: string) => new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
