import { useState } from "react";
import { useData, useMutate, useWrite } from "../api/hooks";
import { useOffers, type Offers } from "../api/scope";
import { useWorld } from "../api/viewer";
import { graphql } from "../gql";
import type { ResourceRef } from "../gql/graphql";
import { mailCaveat, useInvite } from "../invitations/InviteDialog";
import { useAddressBox, type SendOne } from "../invitations/useAddressBox";
import { PersonPicker } from "../people/PersonPicker";
import { GrantRole } from "../people/roleDialogs";
import { Consequences, RoleRadios, useExpiry } from "../people/roleFields";
import { Segments } from "../ui/fields";
import { FormDialog } from "../ui/FormDialog";

const Sharers = graphql(`query Sharers($kind: String!, $id: ID!) { resource(kind: $kind, id: $id) { shares(first: 200) { nodes { user { id } } } } }`);

interface Props { resource: ResourceRef; orgId: string | undefined; offers: Offers; onClose: () => void }

/** Shares with someone chosen from a list, or with addresses. In an org an address is invited, and outside any it gets the share at once. */
export function ShareDialog({ resource, orgId, offers, onClose }: Props) {
  const { policy, platform, label } = useWorld();
  const write = useWrite();
  const mutate = useMutate();
  const invite = useInvite();
  const box = useAddressBox();
  const expiry = useExpiry();
  const [userId, setUserId] = useState<string>();
  const [role, setRole] = useState(offers.givableRoles.at(-1) ?? "");
  const [chosenWay, setWay] = useState<string>();
  const sharers = useData(Sharers, resource).data?.resource?.shares?.nodes ?? [];

  const inOrg = useOffers(orgId ? { orgId } : null);
  const takesAddresses = orgId ? offers.may("invite") : policy.guests;
  // Until the org's offers have come, the picker is the guess.
  const hasList = platform.may("users") || (!!orgId && (!inOrg.known || inOrg.may("orgRoles")));
  const way = chosenWay ?? (takesAddresses && !hasList ? "address" : "person");
  const invites = way === "address" && !!orgId;

  const shareWith: SendOne = async (address) => {
    await mutate(GrantRole, { input: { userId: `email:${address}`, role, resource, expiresAt: expiry.at() } });
    return { text: `Shared as “${label(role)}”.` };
  };
  const whoAccepts = policy.guests ? "Someone from outside the organization becomes its guest." : "Only a member of the organization can accept.";
  const form = way === "person" ? {
    ready: !!userId, askReason: true,
    onSubmit: (reason?: string) => write(GrantRole, { input: { userId: userId ?? "", role, resource, reason, expiresAt: expiry.at() } }, `They now have a role ${offers.where}.`),
  } : { ...box.dialog, onSubmit: () => box.sendAll(orgId ? invite({ orgId, resource, role }) : shareWith) };

  return (
    <FormDialog {...form} title={`Share ${resource.id}`} action={invites ? "Invite" : "Share"} onClose={onClose}>
      {takesAddresses && (
        <Segments label="How to share" value={way} onChange={setWay}
          options={[{ id: "person", label: "Choose a person" }, { id: "address", label: orgId ? "Invite by address" : "Share by address" }]} />
      )}
      {way === "person" ? (
        <PersonPicker label="Person" withAccounts orgId={orgId} givingAt={offers.scope} value={userId} onChange={setUserId}
          whyNot={({ id }) => sharers.some(({ user }) => user.id === id) && "Already has a share"} />
      ) : (
        <>
          <p className="muted">{invites ? `Each address gets an invitation. ${mailCaveat} ${whoAccepts}` : "Each must already have an account with that verified address. They get the role at once."}</p>
          {box.field}
          {box.outcomes}
        </>
      )}
      <RoleRadios roles={offers.givableRoles} value={role} onChange={setRole} />
      {!invites && expiry.fields}
      <Consequences before={[]} after={[{ role }]} />
    </FormDialog>
  );
}
