import { useState } from "react";
import { useData } from "../api/hooks";
import { useOffers } from "../api/scope";
import { useWorld } from "../api/viewer";
import { graphql } from "../gql";
import { TextInput } from "../ui/fields";
import { Finder, type FinderProps } from "../ui/Finder";
import { nameOf } from "../ui/words";

const FindPeople = graphql(`
  query FindPeople($search: String, $orgId: ID, $inOrg: Boolean!) {
    users(search: $search, first: 20) @skip(if: $inOrg) { nodes { id name email } }
    orgRoles(search: $search, first: 20, orgId: $orgId) @include(if: $inOrg) { nodes { user { id name email } } }
  }
`);
const PersonName = graphql(`query PersonName($id: ID!) { user(id: $id) { id name email } }`);

/** Chooses among an org's members, or else among all users. Someone who may list neither gives an id. */
export function PersonPicker({ orgId, value, ...finder }: FinderProps & { orgId?: string; value: string | undefined }) {
  const { platform } = useWorld();
  const inOrg = useOffers(orgId ? { orgId } : null).may("orgRoles");
  const lists = inOrg || platform.may("users");
  const [search, setSearch] = useState("");
  const { data, problem, fetching } = useData(FindPeople, lists ? { search, orgId, inOrg } : null);
  const named = useData(PersonName, lists && value ? { id: value } : null);
  if (!lists) {
    return <TextInput label={`${finder.label} (user ID)`} hint="Everyone finds their ID on their own profile." value={value ?? ""} onChange={(id) => finder.onChange(id.trim() || undefined)} />;
  }
  const people = data?.users?.nodes ?? data?.orgRoles?.nodes.map((member) => member.user) ?? [];
  const chosen = [...people, named.data?.user].find((person) => person?.id === value);
  return (
    <Finder {...finder} search={search} onSearch={setSearch} status={problem ?? (fetching ? "Searching…" : "Nobody matches.")}
      chosen={value && (chosen ? nameOf(chosen) : named.problem ? "Someone out of sight" : "…")}
      options={people.map((person) => ({ id: person.id, label: nameOf(person), detail: person.email }))} />
  );
}
