import { UserPlus } from "lucide-react";
import { useData } from "../api/hooks";
import type { Offers } from "../api/scope";
import { useWorld } from "../api/viewer";
import { graphql } from "../gql";
import { GroupLinks } from "../groups/GroupLinks";
import { InviteButton } from "../invitations/InviteDialog";
import { nobody, PeopleFilters, usePeopleFilters } from "../people/PeopleFilters";
import { PersonActions } from "../people/PersonActions";
import { AddMemberDialog } from "../people/roleDialogs";
import { ActionButton } from "../ui/actions";
import { Grants, PersonLink, StatusInOrg } from "../ui/badges";
import { Choice } from "../ui/fields";
import { useFilters } from "../ui/filters";
import { Card } from "../ui/layout";
import { PagedTable } from "../ui/lists";
import { day, moment, nameOf } from "../ui/words";

const OrgMembers = graphql(`
  query OrgMembers($orgId: ID!, $first: Int, $after: String, $search: String, $role: RoleKey, $status: Status, $orderBy: MemberOrder, $oversees: Boolean!) {
    orgRoles(orgId: $orgId, first: $first, after: $after, search: $search, role: $role, status: $status, orderBy: $orderBy) {
      totalCount pageInfo { ...More }
      nodes {
        id name joinedAt status grants { ...Held } groups { id name }
        user { id kind email imageUrl status @include(if: $oversees) viewerCanManage(orgId: $orgId) assignableRoles(orgId: $orgId) }
      }
    }
  }
`);

const orders = [{ id: "JOINED", label: "By joining" }, { id: "NAME", label: "By name" }];

export function Members({ orgId, offers }: { orgId: string; offers: Offers }) {
  const { platform } = useWorld();
  const { get, set } = useFilters();
  const orderBy = get("order") === "NAME" ? "NAME" : "JOINED";
  // With members.read alone, the status of an account is refused.
  const answer = useData(OrgMembers, { orgId, orderBy, oversees: offers.may("whoCan"), ...usePeopleFilters() });
  return (
    <Card>
      <PeopleFilters kind="org">
        <Choice compact label="Order" options={orders} value={orderBy} onChange={(order) => set({ order })} />
        {platform.may("users") && offers.may("grantRole") && offers.givableRoles.length > 0 && (
          <ActionButton label="Add member" icon={UserPlus} dialog={(close) => <AddMemberDialog offers={offers} onClose={close} />} />
        )}
        <InviteButton orgId={orgId} offers={offers} />
      </PeopleFilters>
      <PagedTable label="Members" answer={answer} page={answer.data?.orgRoles} empty={nobody} rowKey={({ id }) => id} columns={[
        { title: "Member", cell: ({ user, name, status }) => <PersonLink person={{ ...user, name }} suspended={[status, user.status].includes("SUSPENDED")} /> },
        { title: "Role", cell: ({ grants, groups }) => <><Grants grants={grants} /><GroupLinks orgId={orgId} groups={groups ?? []} /></> },
        { title: "Status", kind: "minor", cell: ({ user, status }) => <StatusInOrg account={user.status} inOrg={status} /> },
        { title: "Joined", kind: "minor", cell: ({ joinedAt }) => <time className="muted" dateTime={joinedAt} title={moment(joinedAt)}>{day(joinedAt)}</time> },
        {
          title: "Actions", kind: "actions",
          cell: ({ user, name, grants, status }) => <PersonActions offers={offers} status={status} holder={{ ...user, name: nameOf({ ...user, name }), grants }} />,
        },
      ]} />
    </Card>
  );
}
