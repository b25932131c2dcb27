import { useState } from "react";
import { defaultRole } from "../api/grants";
import { useData, useMutate, useWrite } from "../api/hooks";
import { useOffers, type Offers } from "../api/scope";
import { useWorld } from "../api/viewer";
import { graphql } from "../gql";
import type { ResourceRef } from "../gql/graphql";
import { GroupPicker } from "../groups/GroupPicker";
import { GrantGroupRole } from "../groups/groupRoles";
import type { Named } from "../groups/line";
import { mailCaveat, useInvite } from "../invitations/InviteDialog";
import { useAddressBox, type SendOne } from "../invitations/useAddressBox";
import { PersonPicker } from "../people/PersonPicker";
import { GrantRole } from "../people/roleDialogs";
import { Consequences, RoleRadios, useExpiry } from "../people/roleFields";
import { Segments } from "../ui/fields";
import { FormDialog } from "../ui/FormDialog";
import { SharesOfGroups } from "./GroupShares";

const Sharers = graphql(`query Sharers($kind: String!, $id: ID!) { resource(kind: $kind, id: $id) { shares(first: 200) { nodes { user { id } } } } }`);

interface Props { resource: ResourceRef; orgId: string | undefined; offers: Offers; onClose: () => void }

/** Shares with someone chosen from a list, with a group, or with addresses. In an org an address is invited, and outside any it gets the share at once. */
export function ShareDialog({ resource, orgId, offers, onClose }: Props) {
  const { policy, platform, viewer, label } = useWorld();
  const write = useWrite();
  const mutate = useMutate();
  const invite = useInvite();
  const box = useAddressBox();
  const expiry = useExpiry();
  const [userId, setUserId] = useState<string>();
  const [group, setGroup] = useState<Named>();
  const [role, setRole] = useState(defaultRole(offers.givableRoles) ?? "");
  const [chosenWay, setWay] = useState<string>();
  const sharers = useData(Sharers, resource).data?.resource?.shares?.nodes ?? [];

  const inOrg = useOffers(orgId ? { orgId } : null);
  const takesAddresses = orgId ? offers.may("invite") : policy.guests;
  // A guest can list none of the org's groups.
  const takesGroups = policy.groups && !!orgId && offers.may("grantGroupRole") && !viewer.guestOf.some(({ id }) => id === orgId);
  const groupShares = useData(SharesOfGroups, takesGroups ? resource : null).data?.resource?.groupShares ?? [];
  const groupHoldsIt = groupShares.some((share) => share.group.id === group?.id && share.role === role && !share.expiresAt);
  // Until the org's offers have come, the picker is the guess.
  const hasList = platform.may("users") || (!!orgId && (!inOrg.known || inOrg.may("orgRoles")));
  const way = chosenWay ?? (takesAddresses && !hasList ? "address" : "person");
  const invites = way === "address" && !!orgId;

  const shareWith: SendOne = async (address) => {
    await mutate(GrantRole, { input: { userId: `email:${address}`, role, resource, expiresAt: expiry.at() } });
    return { text: `Shared as “${label(role)}”.` };
  };
  const whoAccepts = policy.guests ? "Someone from outside the organization becomes its guest." : "Only a member of the organization can accept.";
  const groupForm = {
    ready: !!group && !groupHoldsIt, askReason: true,
    onSubmit: (reason?: string) =>
      write(GrantGroupRole, { input: { groupId: group?.id ?? "", role, resource, reason, expiresAt: expiry.at() } }, `The group now has a role ${offers.where}.`),
  };
  const personForm = {
    ready: !!userId, askReason: true,
    onSubmit: (reason?: string) => write(GrantRole, { input: { userId: userId ?? "", role, resource, reason, expiresAt: expiry.at() } }, `They now have a role ${offers.where}.`),
  };
  const addressForm = { ...box.dialog, onSubmit: () => box.sendAll(orgId ? invite({ orgId, resource, role }) : shareWith) };
  const form = way === "person" ? personForm : way === "group" ? groupForm : addressForm;
  const ways = [
    { id: "person", label: "Choose a person" },
    takesGroups && { id: "group", label: "Choose a group" },
    takesAddresses && { id: "address", label: orgId ? "Invite by address" : "Share by address" },
  ].filter((option) => option !== false);

  return (
    <FormDialog {...form} title={`Share ${resource.id}`} action={invites ? "Invite" : "Share"} onClose={onClose}>
      {ways.length > 1 && <Segments label="How to share" value={way} onChange={setWay} options={ways} />}
      {way === "person" && (
        <PersonPicker label="Person" withAccounts orgId={orgId} givingAt={offers.scope} value={userId} onChange={setUserId}
          whyNot={({ id }) => sharers.some(({ user }) => user.id === id) && "Already has a share"} />
      )}
      {way === "group" && orgId && (
        <>
          <GroupPicker label="Group" withEveryone orgId={orgId} value={group} onChange={setGroup} />
          {groupHoldsIt && <p className="muted" role="status">It holds “{label(role)}” here already.</p>}
        </>
      )}
      {way === "address" && (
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
