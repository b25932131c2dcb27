import { useState } from "react";
import { useData } from "../api/hooks";
import { useWorld } from "../api/viewer";
import { graphql } from "../gql";
import { Finder, type FinderProps } from "../ui/Finder";
import { matchesSearch } from "../ui/search";

const FindOrgs = graphql(`query FindOrgs($search: String) { orgs(search: $search, first: 20) { nodes { id name slug } } }`);
const OrgName = graphql(`query OrgName($id: ID!) { org(id: $id) { id name } }`);

/** Chooses among all orgs, or else among the viewer's own. */
export function OrgPicker({ value, ...finder }: FinderProps & { value: string | undefined }) {
  const { platform, viewer } = useWorld();
  const [search, setSearch] = useState("");
  const { data, problem, fetching } = useData(FindOrgs, platform.may("orgs") ? { search } : null);
  const named = useData(OrgName, value ? { id: value } : null);
  const orgs = data?.orgs?.nodes ?? viewer.orgRoles.map(({ org }) => org).filter((org) => matchesSearch(`${org.name} ${org.slug}`, search));
  return (
    <Finder {...finder} search={search} onSearch={setSearch} status={problem ?? (fetching ? "Searching…" : "No organization matches.")}
      chosen={value && (named.data?.org?.name ?? (named.problem ? "One out of sight" : "…"))} options={orgs.map((org) => ({ id: org.id, label: org.name, detail: org.slug }))} />
  );
}
