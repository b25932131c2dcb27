import { useData } from "../api/hooks";
import { useWorld } from "../api/viewer";
import { graphql } from "../gql";
import { Grants, PersonLink, StatusBadge } from "../ui/badges";
import { Card, Page } from "../ui/layout";
import { PagedTable } from "../ui/lists";
import { day, nameOf } from "../ui/words";
import { nobody, PeopleFilters, usePeopleFilters } from "./PeopleFilters";
import { PersonActions } from "./PersonActions";

const People = graphql(`
  query People($first: Int, $after: String, $search: String, $role: RoleKey, $status: Status) {
    users(first: $first, after: $after, search: $search, role: $role, status: $status) {
      totalCount pageInfo { ...More }
      nodes { ...Account orgRoles { role org { id name } } }
    }
  }
  fragment Account on User { id kind name email imageUrl status createdAt grants { ...Held } viewerCanManage assignableRoles }
`);

export function PeoplePage() {
  const { platform, hasOrgs, label } = useWorld();
  const answer = useData(People, usePeopleFilters());
  type Row = NonNullable<NonNullable<typeof answer.data>["users"]>["nodes"][number];
  function memberships({ orgRoles }: Row) {
    const [first, ...more] = orgRoles ?? [];
    if (!first) return <span className="muted">None</span>;
    return <span className="lines"><span>{first.org.name}{more.length > 0 && ` and ${more.length} more`}</span><small>{label(first.role)}</small></span>;
  }
  return (
    <Page title="People" about="Everyone with an account, up to your own rank.">
      <Card>
        <PeopleFilters kind="platform" />
        <PagedTable<Row> label="People" answer={answer} page={answer.data?.users} empty={nobody} rowKey={(user) => user.id} columns={[
          { title: "Person", cell: (user) => <PersonLink person={user} suspended={user.status === "SUSPENDED"} /> },
          { title: "Role", cell: (user) => <Grants grants={user.grants} /> },
          ...(hasOrgs ? [{ title: "Organizations", kind: "minor" as const, cell: memberships }] : []),
          { title: "Status", kind: "minor", cell: (user) => <StatusBadge status={user.status} /> },
          { title: "Joined", kind: "minor", cell: (user) => <span className="muted">{user.createdAt && day(user.createdAt)}</span> },
          {
            title: "Actions", kind: "actions",
            cell: (user) => <PersonActions offers={platform} status={user.status} holder={{ ...user, name: nameOf(user), grants: user.grants ?? [] }} />,
          },
        ]} />
      </Card>
    </Page>
  );
}
