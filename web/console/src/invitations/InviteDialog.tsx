import { MailPlus } from "lucide-react";
import { useState } from "react";
import { defaultRole } from "../api/grants";
import { useMutate } from "../api/hooks";
import type { Offers } from "../api/scope";
import { useWorld } from "../api/viewer";
import { graphql } from "../gql";
import type { InviteInput } from "../gql/graphql";
import { RoleRadios } from "../people/roleFields";
import { ActionButton } from "../ui/actions";
import { FormDialog } from "../ui/FormDialog";
import { useAddressBox, type SendOne } from "./useAddressBox";

const Invite = graphql(`mutation Invite($input: InviteInput!) { invite(input: $input) { id } }`);

/** The API does not say whether mail is set up, so no text may claim that any was sent. */
export const mailCaveat = "It is mailed only if this server sends mail, so you can also copy its link.";

export const mayInvite = (offers: Offers) => offers.may("invite") && offers.givableRoles.length > 0;

export function useInvite() {
  const mutate = useMutate();
  const { label } = useWorld();
  return (offer: Omit<InviteInput, "email">): SendOne => async (email) => {
    const made = await mutate(Invite, { input: { ...offer, email } });
    return { text: `Invited as “${label(offer.role)}”.`, invitationId: made?.invite?.id };
  };
}

interface InOrg { orgId: string; offers: Offers }

export function InviteButton(inOrg: InOrg) {
  if (!mayInvite(inOrg.offers)) return null;
  return <ActionButton tone="primary" label="Invite" icon={MailPlus} dialog={(close) => <InviteDialog {...inOrg} title="Invite people" onClose={close} />} />;
}

/** Invites addresses to join an org. */
export function InviteDialog({ orgId, offers, title, address, onClose }: InOrg & { title: string; address?: string; onClose: () => void }) {
  const invite = useInvite();
  const box = useAddressBox(address);
  const [role, setRole] = useState(defaultRole(offers.givableRoles) ?? "");
  return (
    <FormDialog {...box.dialog} title={title} about={`Each address gets an invitation. ${mailCaveat}`} action="Invite" onClose={onClose}
      onSubmit={() => box.sendAll(invite({ orgId, role }))}>
      {box.field}
      {box.outcomes}
      <RoleRadios roles={offers.givableRoles} value={role} onChange={setRole} />
    </FormDialog>
  );
}
