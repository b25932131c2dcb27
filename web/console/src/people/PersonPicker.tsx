import { useState } from "react";
import { useData } from "../api/hooks";
import { useOffers } from "../api/scope";
import { useWorld } from "../api/viewer";
import { graphql } from "../gql";
import { TextInput } from "../ui/fields";
import { Finder, type FinderProps } from "../ui/Finder";
import { matchesSearch } from "../ui/search";
import { nameAndKind, nameOf } from "../ui/words";

const FindPeople = graphql(`
  query FindPeople($search: String, $orgId: ID, $inOrg: Boolean!) {
    users(search: $search, first: 20) @skip(if: $inOrg) { nodes { id kind name email } }
    orgRoles(search: $search, first: 20, orgId: $orgId) @include(if: $inOrg) { nodes { user { id kind name email } } }
  }
`);
const PersonName = graphql(`query PersonName($id: ID!) { user(id: $id) { id kind name email } }`);
const FindAccounts = graphql(`query FindAccounts($orgId: ID) { serviceAccounts(orgId: $orgId, first: 200) { nodes { id kind name } } }`);

interface Props extends FinderProps {
  orgId?: string;
  value: string | undefined;
  /** Offers the service accounts of the org, or of the platform, after the people. */
  withAccounts?: boolean;
}

/** Chooses among an org's members, or else among all users. Someone who may list neither gives an id. */
export function PersonPicker({ orgId, value, withAccounts, ...finder }: Props) {
  const { platform } = useWorld();
  const orgOffers = useOffers(orgId ? { orgId } : null);
  const inOrg = orgOffers.may("orgRoles");
  const lists = inOrg || platform.may("users");
  const [search, setSearch] = useState("");
  const { data, problem, fetching } = useData(FindPeople, lists ? { search, orgId, inOrg } : null);
  const listsAccounts = lists && withAccounts && (orgId ? orgOffers : platform).may("serviceAccounts");
  const accounts = useData(FindAccounts, listsAccounts ? { orgId } : null).data?.serviceAccounts?.nodes ?? [];
  const named = useData(PersonName, lists && value ? { id: value } : null);
  if (!lists) {
    return <TextInput label={`${finder.label} (user ID)`} hint="Everyone finds their ID on their own profile." value={value ?? ""} onChange={(id) => finder.onChange(id.trim() || undefined)} />;
  }
  const people = data?.users?.nodes ?? data?.orgRoles?.nodes.map((member) => member.user) ?? [];
  const chosen = [...people, ...accounts, named.data?.user].find((person) => person?.id === value);
  return (
    <Finder {...finder} search={search} onSearch={setSearch} status={problem ?? (fetching ? "Searching…" : "Nobody matches.")}
      chosen={value && (chosen ? nameAndKind(chosen) : named.problem ? "Someone out of sight" : "…")}
      options={[
        ...people.map((person) => ({ id: person.id, label: nameOf(person), detail: person.email })),
        ...accounts.map((account) => ({ id: account.id, label: nameOf(account), detail: "Service account" })).filter(({ label }) => matchesSearch(label, search)),
      ]} />
  );
}
