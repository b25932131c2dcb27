import { Link2, MailOpen, MailX, Send } from "lucide-react";
import type { ComponentProps } from "react";
import { useData, useWrite } from "../api/hooks";
import type { Offers } from "../api/scope";
import { graphql } from "../gql";
import type { ResourceRef, SentFragment } from "../gql/graphql";
import { ActionMenu } from "../ui/actions";
import { RoleBadge } from "../ui/badges";
import { useFilters } from "../ui/filters";
import { FormDialog } from "../ui/FormDialog";
import { Card } from "../ui/layout";
import { PagedTable } from "../ui/lists";
import { Empty } from "../ui/states";
import { day, nameAndKind } from "../ui/words";
import { InviteButton, mailCaveat } from "./InviteDialog";
import { useCopyLink } from "./useCopyLink";

const SentInOrg = graphql(`
  query SentInOrg($orgId: ID!, $first: Int, $after: String) {
    invitations(orgId: $orgId, first: $first, after: $after) { pageInfo { ...More } nodes { ...Sent } }
  }
  fragment Sent on Invitation { id email role expiresAt viewerCanManage invitedBy { id kind name } }
`);
const SentAtResource = graphql(`
  query SentAtResource($kind: String!, $id: ID!, $first: Int, $after: String) {
    resource(kind: $kind, id: $id) { invitations(first: $first, after: $after) { pageInfo { ...More } nodes { ...Sent } } }
  }
`);
const Resend = graphql(`mutation Resend($id: ID!) { resendInvitation(id: $id) { id } }`);
const Withdraw = graphql(`mutation Withdraw($id: ID!) { revokeInvitation(id: $id) { id } }`);

export function OrgInvitations({ orgId, offers }: { orgId: string; offers: Offers }) {
  const answer = useData(SentInOrg, { orgId, ...useFilters().paging });
  return (
    <Card title="Open invitations" about="People find these when they sign in with the address." actions={<InviteButton orgId={orgId} offers={offers} />}>
      <SentTable answer={answer} page={answer.data?.invitations} />
    </Card>
  );
}

/** The resource's shares are on the same page, and turn with `after`. */
const cursorName = "invitedAfter";

export function ResourceInvitations({ resource }: { resource: ResourceRef }) {
  const answer = useData(SentAtResource, { ...resource, ...useFilters(cursorName).paging });
  return (
    <Card title="Open invitations" about="Each becomes a share when it is accepted.">
      <SentTable answer={answer} page={answer.data?.resource?.invitations} cursorName={cursorName} />
    </Card>
  );
}

function SentTable(list: Pick<ComponentProps<typeof PagedTable<SentFragment>>, "answer" | "page" | "cursorName">) {
  return (
    <PagedTable {...list} label="Open invitations" rowKey={({ id }) => id}
      empty={<Empty icon={MailOpen} title="No open invitations">Those that were accepted, declined or have expired are not listed.</Empty>} columns={[
        { title: "Email", cell: ({ email }) => <strong>{email}</strong> },
        { title: "Role", cell: ({ role }) => <RoleBadge role={role} /> },
        { title: "Invited by", kind: "minor", cell: ({ invitedBy }) => nameAndKind(invitedBy) },
        { title: "Expires", kind: "minor", cell: ({ expiresAt }) => <time className="muted" dateTime={expiresAt}>{day(expiresAt)}</time> },
        { title: "Actions", kind: "actions", cell: (invitation) => <SentActions invitation={invitation} /> },
      ]} />
  );
}

function SentActions({ invitation: { id, email, viewerCanManage } }: { invitation: SentFragment }) {
  const write = useWrite();
  const copyLink = useCopyLink();
  return (
    <ActionMenu label={`Manage the invitation to ${email}`} actions={[
      { label: "Copy link", icon: Link2, run: () => void copyLink(id) },
      viewerCanManage && {
        label: "Resend", icon: Send,
        dialog: (close) => (
          <FormDialog title={`Resend the invitation to ${email}?`} about={`Its time starts again, and you become its sender. ${mailCaveat}`} action="Resend" onClose={close}
            onSubmit={() => write(Resend, { id }, "The invitation is renewed.")} />
        ),
      },
      viewerCanManage && {
        label: "Withdraw", icon: MailX, danger: true,
        dialog: (close) => (
          <FormDialog title="Withdraw the invitation?" about={`${email} will no longer be able to accept it.`} action="Withdraw" danger onClose={close}
            onSubmit={() => write(Withdraw, { id }, "The invitation is withdrawn.")} />
        ),
      },
    ]} />
  );
}
