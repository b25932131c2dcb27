import { MailPlus, UsersRound } from "lucide-react";
import { useData } from "../api/hooks";
import type { Offers } from "../api/scope";
import { graphql } from "../gql";
import type { GuestFragment } from "../gql/graphql";
import { InviteDialog, mayInvite } from "../invitations/InviteDialog";
import { PersonActions } from "../people/PersonActions";
import { PersonLink, StatusInOrg } from "../ui/badges";
import { useFilters } from "../ui/filters";
import { Card } from "../ui/layout";
import { PagedTable } from "../ui/lists";
import { Empty } from "../ui/states";
import { nameOf } from "../ui/words";
import { GuestShares } from "./GuestShares";

const OrgGuests = graphql(`
  query OrgGuests($orgId: ID!, $first: Int, $after: String) {
    org(id: $orgId) { guests(first: $first, after: $after) { totalCount pageInfo { ...More } nodes { ...Guest } } }
  }
  fragment Guest on User { id kind name email imageUrl status guestStatus(orgId: $orgId) viewerCanManage(orgId: $orgId) }
`);

interface InOrg { orgId: string; offers: Offers }

export function Guests({ orgId, offers }: InOrg) {
  const answer = useData(OrgGuests, { orgId, ...useFilters().paging });
  return (
    <Card title="Guests" about="People from outside, who reach only what was shared with them.">
      <PagedTable label="Guests" answer={answer} page={answer.data?.org?.guests} rowKey={({ id }) => id}
        empty={<Empty icon={UsersRound} title="No guests">To bring one in, open a resource, choose Share, and invite them by address.</Empty>} columns={[
          { title: "Guest", cell: (guest) => <PersonLink person={guest} suspended={[guest.guestStatus, guest.status].includes("SUSPENDED")} /> },
          { title: "Shares", cell: ({ id }) => <GuestShares userId={id} orgId={orgId} /> },
          { title: "Status", kind: "minor", cell: ({ status, guestStatus }) => <StatusInOrg account={status} inOrg={guestStatus} /> },
          { title: "Actions", kind: "actions", cell: (guest) => <GuestActions guest={guest} orgId={orgId} offers={offers} /> },
        ]} />
    </Card>
  );
}

function GuestActions({ guest, orgId, offers }: InOrg & { guest: GuestFragment }) {
  const { email, guestStatus } = guest;
  const name = nameOf(guest);
  return (
    <PersonActions isGuest offers={offers} status={guestStatus} holder={{ ...guest, name, grants: [], assignableRoles: [] }}
      invitation={mayInvite(offers) && guestStatus === "ACTIVE" && !!email && {
        label: "Invite as a member", icon: MailPlus,
        dialog: (close) => <InviteDialog orgId={orgId} offers={offers} title={`Invite ${name} as a member`} address={email} onClose={close} />,
      }} />
  );
}
