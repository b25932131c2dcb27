import { MailOpen, MailPlus, MailX } from "lucide-react";
import { useState } from "react";
import { useData, useQuickWrite, useWrite } from "../api/hooks";
import type { Offers } from "../api/scope";
import { useWorld } from "../api/viewer";
import { graphql } from "../gql";
import { RoleRadios } from "../people/roleFields";
import { ActionButton, ActionMenu } from "../ui/actions";
import { Avatar } from "../ui/Avatar";
import { RoleBadge } from "../ui/badges";
import { Button } from "../ui/Button";
import { TextInput } from "../ui/fields";
import { useFilters } from "../ui/filters";
import { FormDialog } from "../ui/FormDialog";
import { Card } from "../ui/layout";
import { PagedTable } from "../ui/lists";
import { Empty } from "../ui/states";
import { day, nameAndKind } from "../ui/words";

const Sent = graphql(`
  query Sent($orgId: ID!, $first: Int, $after: String) {
    invitations(orgId: $orgId, first: $first, after: $after) { pageInfo { ...More } nodes { id email role expiresAt invitedBy { id kind name } } }
  }
`);
const Invite = graphql(`mutation Invite($input: InviteInput!) { invite(input: $input) { id } }`);
const Withdraw = graphql(`mutation Withdraw($id: ID!) { revokeInvitation(id: $id) { id } }`);
const Accept = graphql(`mutation Accept($id: ID!) { acceptInvitation(id: $id) { role } }`);
const Decline = graphql(`mutation Decline($id: ID!) { declineInvitation(id: $id) { id } }`);

interface InOrg { orgId: string; offers: Offers }

export function SentInvitations({ orgId, offers }: InOrg) {
  const write = useWrite();
  const answer = useData(Sent, { orgId, ...useFilters().paging });
  return (
    <Card title="Open invitations" about="People find these when they sign in with the address." actions={<InviteButton orgId={orgId} offers={offers} />}>
      <PagedTable label="Open invitations" answer={answer} page={answer.data?.invitations} rowKey={({ id }) => id}
        empty={<Empty icon={MailOpen} title="No open invitations">Those that were accepted, declined or have expired are not listed.</Empty>} columns={[
          { title: "Email", cell: ({ email }) => <strong>{email}</strong> },
          { title: "Role", cell: ({ role }) => <RoleBadge role={role} /> },
          { title: "Sent by", kind: "minor", cell: ({ invitedBy }) => nameAndKind(invitedBy) },
          { title: "Expires", kind: "minor", cell: ({ expiresAt }) => <span className="muted">{day(expiresAt)}</span> },
          {
            title: "Actions", kind: "actions",
            cell: ({ id, email, role }) => (
              <ActionMenu label={`Manage the invitation to ${email}`} actions={[offers.givableRoles.includes(role) && {
                label: "Withdraw", icon: MailX, danger: true,
                dialog: (close) => (
                  <FormDialog title="Withdraw the invitation?" about={`${email} will no longer be able to accept it.`} action="Withdraw" danger onClose={close}
                    onSubmit={() => write(Withdraw, { id }, "The invitation is withdrawn.")} />
                ),
              }]} />
            ),
          },
        ]} />
    </Card>
  );
}

export function InviteButton({ orgId, offers }: InOrg) {
  if (!offers.may("invite") || offers.givableRoles.length === 0) return null;
  return <ActionButton tone="primary" label="Invite" icon={MailPlus} dialog={(close) => <InviteDialog orgId={orgId} offers={offers} onClose={close} />} />;
}

function InviteDialog({ orgId, offers, onClose }: InOrg & { onClose: () => void }) {
  const write = useWrite();
  const [email, setEmail] = useState("");
  const [role, setRole] = useState(offers.givableRoles.at(-1) ?? "");
  return (
    <FormDialog title="Invite someone" about="Lintel sends no mail. They find the invitation when they sign in with this address." action="Invite" onClose={onClose}
      onSubmit={() => write(Invite, { input: { orgId, email, role } }, `${email} is invited.`)}>
      <TextInput label="Email" type="email" autoFocus isRequired value={email} onChange={setEmail} />
      <RoleRadios roles={offers.givableRoles} value={role} onChange={setRole} />
    </FormDialog>
  );
}

export function MyInvitations() {
  const { viewer, label } = useWorld();
  const write = useQuickWrite();
  if (!viewer.invitations?.nodes.length) return null;
  return (
    <Card title="Invitations for you">
      <ul className="rows">
        {viewer.invitations.nodes.map(({ id, org, role, invitedBy, expiresAt }) => (
          <li key={id}>
            <Avatar name={org.name} shape="square" />
            <div className="grow"><strong>Join {org.name} as {label(role)}</strong><p className="muted">From {nameAndKind(invitedBy)}. Open until {day(expiresAt)}.</p></div>
            <div className="row">
              <Button aria-label={`Decline ${org.name}`} onPress={() => write(Decline, { id }, "The invitation is declined.")}>Decline</Button>
              <Button aria-label={`Accept ${org.name}`} tone="primary" onPress={() => write(Accept, { id }, `You joined ${org.name}.`)}>Accept</Button>
            </div>
          </li>
        ))}
      </ul>
    </Card>
  );
}
