import { UsersRound } from "lucide-react";
import { useState } from "react";
import { Link } from "react-router";
import { grantKey } from "../api/grants";
import { useData } from "../api/hooks";
import type { Offers } from "../api/scope";
import { graphql } from "../gql";
import type { ResourceRef } from "../gql/graphql";
import { GroupGrantActions } from "../groups/groupRoles";
import { groupPath } from "../groups/line";
import { RoleBadge } from "../ui/badges";
import { SearchInput } from "../ui/fields";
import { Card } from "../ui/layout";
import { Table } from "../ui/lists";
import { matchesSearch } from "../ui/search";
import { Pending } from "../ui/states";
import { count } from "../ui/words";

export const SharesOfGroups = graphql(`
  query SharesOfGroups($kind: String!, $id: ID!) { resource(kind: $kind, id: $id) { groupShares { role expiresAt group { id name everyone } } } }
`);

const mostRows = 25;

/** The roles that groups hold at a resource. A guest cannot open the org's pages, so for them the names are not links. */
export function GroupShares({ resource, orgId, offers, isGuest }: { resource: ResourceRef; orgId: string; offers: Offers; isGuest: boolean }) {
  const answer = useData(SharesOfGroups, resource);
  const [search, setSearch] = useState("");
  const shares = answer.data?.resource?.groupShares;
  if (!shares) return <Card title="Shared with groups"><Pending answer={answer} /></Card>;
  if (shares.length === 0) return null;
  const matches = shares.filter(({ group }) => matchesSearch(group.name, search));
  return (
    <Card title="Shared with groups" about="Their members hold these roles here, and so do those of the groups below them.">
      {(shares.length > mostRows || search) && <div className="toolbar"><SearchInput label="Search groups" value={search} onChange={setSearch} /></div>}
      <Table label="Shares of groups" rows={matches.slice(0, mostRows)} rowKey={grantKey} columns={[
        {
          title: "Group",
          cell: ({ group }) => (
            <span className="identity">
              <span className="event-icon"><UsersRound /></span>
              <span className="lines">
                {isGuest ? <strong>{group.name}</strong> : <Link to={groupPath(orgId, group.id)}>{group.name}</Link>}
                {group.everyone && <small>All the people who are members</small>}
              </span>
            </span>
          ),
        },
        { title: "Role", cell: ({ role, expiresAt }) => <RoleBadge role={role} expiresAt={expiresAt} /> },
        { title: "Actions", kind: "actions", cell: ({ group, role }) => <GroupGrantActions group={group} role={role} offers={offers} /> },
      ]} />
      {matches.length > mostRows && <p className="pager">The first {mostRows} of {count(matches.length, "share")}. Search to find the others.</p>}
    </Card>
  );
}
