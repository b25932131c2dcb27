import { useState } from "react";
import { useData } from "../api/hooks";
import { useOffers, type Scope } from "../api/scope";
import { useWorld } from "../api/viewer";
import { graphql } from "../gql";
import type { CandidateFragment, OrgRole } from "../gql/graphql";
import { TextInput } from "../ui/fields";
import { Finder, type FinderProps } from "../ui/Finder";
import { matchesSearch } from "../ui/search";
import { nameAndKind, nameOf } from "../ui/words";

const FindPeople = graphql(`
  query FindPeople($search: String, $orgId: ID, $inOrg: Boolean!, $giving: Boolean!, $givingIn: ID, $givingAt: ResourceRef, $withGroups: Boolean!) {
    users(search: $search, first: 20) @skip(if: $inOrg) { nodes { ...Candidate orgRoles @include(if: $giving) { org { id } } } }
    orgRoles(search: $search, first: 20, orgId: $orgId) @include(if: $inOrg) { nodes { role expiresAt status groups @include(if: $withGroups) { id } user { ...Candidate } } }
  }
  fragment Candidate on User { id kind name email assignableRoles(orgId: $givingIn, resource: $givingAt) @include(if: $giving) }
`);
const PersonName = graphql(`query PersonName($id: ID!) { user(id: $id) { id kind name email } }`);
const FindAccounts = graphql(`
  query FindAccounts($orgId: ID, $giving: Boolean!, $givingIn: ID, $givingAt: ResourceRef) { serviceAccounts(orgId: $orgId, first: 200) { nodes { ...Candidate } } }
`);

/** One from an org's list has `member`. One from the list of all users has `orgRoles`, if a role is being given. */
interface Candidate extends CandidateFragment {
  member?: Pick<OrgRole, "role" | "expiresAt" | "status"> & { groups?: { id: string }[] | null };
  orgRoles?: { org: { id: string } }[] | null;
}

interface Props extends FinderProps {
  orgId?: string;
  value: string | undefined;
  /** Offers the service accounts of the org, or of the platform, after the people. */
  withAccounts?: boolean;
  /** Reads each member's groups, for whyNot. */
  withGroups?: boolean;
  /** Where the chosen one will get a role. Those whom the viewer can give none there cannot be chosen. */
  givingAt?: Scope;
  /** Says why someone cannot be chosen. */
  whyNot?: (candidate: Candidate) => string | false;
}

/** Chooses among an org's members, or else among all users. Someone who may list neither gives an id. */
export function PersonPicker({ orgId, value, withAccounts, withGroups = false, givingAt, whyNot, ...finder }: Props) {
  const { platform, viewer } = useWorld();
  const orgOffers = useOffers(orgId ? { orgId } : null);
  const inOrg = orgOffers.may("orgRoles");
  const lists = inOrg || platform.may("users");
  const [search, setSearch] = useState("");
  const giving = { giving: !!givingAt, givingIn: givingAt?.orgId, givingAt: givingAt?.resource };
  const { data, problem, fetching } = useData(FindPeople, lists ? { search, orgId, inOrg, withGroups, ...giving } : null);
  const listsAccounts = lists && withAccounts && (orgId ? orgOffers : platform).may("serviceAccounts");
  const accounts = useData(FindAccounts, listsAccounts ? { orgId, ...giving } : null).data?.serviceAccounts?.nodes ?? [];
  const named = useData(PersonName, lists && value ? { id: value } : null);
  if (!lists) {
    return <TextInput label={`${finder.label} (user ID)`} hint="Everyone finds their ID on their own profile." value={value ?? ""} onChange={(id) => finder.onChange(id.trim() || undefined)} />;
  }
  const people: Candidate[] = data?.users?.nodes ?? data?.orgRoles?.nodes.map((member) => ({ ...member.user, member })) ?? [];
  const chosen = [...people, ...accounts, named.data?.user].find((person) => person?.id === value);
  function optionOf(candidate: Candidate) {
    const refused = candidate.id === viewer.id ? "This is you" : "You cannot give them a role here";
    const obstacle = whyNot?.(candidate) || (candidate.assignableRoles?.length === 0 && refused);
    const detail = [candidate.kind === "SERVICE" ? "Service account" : candidate.email, obstacle].filter(Boolean).join(" · ");
    return { id: candidate.id, label: nameOf(candidate), detail, disabled: !!obstacle };
  }
  return (
    <Finder {...finder} search={search} onSearch={setSearch} status={problem ?? (fetching ? "Searching…" : "Nobody matches.")}
      chosen={value && (chosen ? nameAndKind(chosen) : named.problem ? "Someone out of sight" : "…")}
      options={[...people, ...accounts.filter((account) => matchesSearch(nameOf(account), search))].map(optionOf)} />
  );
}
