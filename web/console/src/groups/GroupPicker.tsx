import { useState } from "react";
import { useData } from "../api/hooks";
import { graphql } from "../gql";
import type { LineFragment } from "../gql/graphql";
import { Finder, type FinderProps } from "../ui/Finder";
import { matchesSearch } from "../ui/search";
import { ancestorsOf, type Named, type Nested } from "./line";

const FindGroups = graphql(`
  query FindGroups($orgId: ID!, $search: String) { org(id: $orgId) { everyone { ...Line } groups(search: $search, first: 20) { nodes { ...Line } } } }
`);

interface Props extends Omit<FinderProps, "onChange"> {
  orgId: string;
  value: Named | undefined;
  onChange: (group: Named | undefined) => void;
  withEveryone?: boolean;
  /** Says why a group cannot be chosen. */
  whyNot?: (group: Nested) => string | false;
}

export function GroupPicker({ orgId, value, onChange, withEveryone, whyNot, ...finder }: Props) {
  const [search, setSearch] = useState("");
  const { data, problem, fetching } = useData(FindGroups, { orgId, search });
  const everyone = data?.org?.everyone;
  const builtIn = withEveryone && everyone && matchesSearch(everyone.name, search) ? [everyone] : [];
  const groups = [...builtIn, ...(data?.org?.groups?.nodes ?? [])];
  function optionOf(group: LineFragment) {
    const obstacle = whyNot?.(group);
    const place = group.everyone ? "All the people who are members" : ancestorsOf(group).map(({ name }) => name).join(" / ");
    return { id: group.id, label: group.name, detail: [place, obstacle].filter(Boolean).join(" · "), disabled: !!obstacle };
  }
  return (
    <Finder {...finder} search={search} onSearch={setSearch} status={problem ?? (fetching ? "Searching…" : "No group matches.")}
      chosen={value?.name} options={groups.map(optionOf)} onChange={(id) => onChange(groups.find((group) => group.id === id))} />
  );
}
