import { Ban, Pencil, RotateCcw, ShieldMinus, UserCog, UserMinus } from "lucide-react";
import { useState } from "react";
import { isDirect } from "../api/grants";
import { useWrite } from "../api/hooks";
import type { Offers } from "../api/scope";
import { useWorld } from "../api/viewer";
import { graphql } from "../gql";
import type { Status } from "../gql/graphql";
import { ActionMenu, type Action } from "../ui/actions";
import { TextInput } from "../ui/fields";
import { FormDialog } from "../ui/FormDialog";
import { ChangeRoleDialog, RevokeRoleDialog, type Holder, type HolderDialog } from "./roleDialogs";

const SetStatus = graphql(`mutation SetStatus($input: SetUserStatusInput!) { setUserStatus(input: $input) { id } }`);
const Rename = graphql(`mutation Rename($input: UpdateUserInput!) { updateUser(input: $input) { id } }`);
const RemoveMember = graphql(`mutation RemoveMember($input: RemoveMemberInput!) { removeMember(input: $input) { role } }`);

interface Props {
  holder: Holder;
  offers: Offers;
  status?: Status | null;
  text?: string;
  /** Deletes a service account. It takes the place of Remove. */
  deletion?: Action | false;
  isGuest?: boolean;
  /** Invites a guest to become a member. */
  invitation?: Action | false;
}

/** What the viewer may do to an account, a membership or a share. A share has no status. */
export function PersonActions({ holder, offers, status, text, deletion = false, isGuest, invitation = false }: Props) {
  const { label, topRoleAt } = useWorld();
  const write = useWrite();
  const { name, viewerCanManage } = holder;
  const grants = holder.grants.filter(isDirect);
  const { may, where, scope: { orgId, resource } } = offers;
  const target = { userId: holder.id, orgId };
  const isLastOwner = !!orgId && mustStay(holder, offers, topRoleAt("org")?.key);
  // An org's own service account is deleted, since one that was only removed would keep its keys.
  const removable = viewerCanManage && !!orgId && may("removeMember") && !deletion && !isLastOwner;
  const given = { holder, offers };
  // Someone's only role on the platform is changed, and their only role in an org goes with the membership.
  const revocable = viewerCanManage && may("revokeRole") && (resource || grants.length > 1) ? grants : [];

  return (
    <ActionMenu label={orgId ? `Manage ${name} ${where}` : `Manage ${name}`} text={text} actions={[
      invitation,
      holder.assignableRoles.length > 0 && !isLastOwner && { label: "Change role", icon: UserCog, dialog: (close) => <ChangeRoleDialog {...given} onClose={close} /> },
      viewerCanManage && !!status && !isGuest && may("updateUser") && { label: "Rename", icon: Pencil, dialog: (close) => <RenameDialog {...given} onClose={close} /> },
      ...revocable.map(({ role }): Action => ({
        label: `Take “${label(role)}”`, icon: ShieldMinus, danger: true, dialog: (close) => <RevokeRoleDialog {...given} role={role} onClose={close} />,
      })),
      viewerCanManage && status === "SUSPENDED" && may("setUserStatus") && {
        label: "Reinstate", icon: RotateCcw,
        dialog: (close) => (
          <FormDialog title={`Reinstate ${name}?`} about={`Their roles ${where} count again.`} action="Reinstate" askReason onClose={close}
            onSubmit={(reason) => write(SetStatus, { input: { ...target, status: "ACTIVE", reason } }, `${name} is reinstated.`)} />
        ),
      },
      viewerCanManage && status === "ACTIVE" && !isLastOwner && may("setUserStatus") && {
        label: "Suspend", icon: Ban, danger: true,
        dialog: (close) => (
          <FormDialog title={`Suspend ${name}?`} about={`They keep their roles, but hold no rights ${orgId ? where : "anywhere"} until they are reinstated.`}
            action="Suspend" danger askReason onClose={close}
            onSubmit={(reason) => write(SetStatus, { input: { ...target, status: "SUSPENDED", reason } }, `${name} is suspended.`)} />
        ),
      },
      removable && {
        label: "Remove", icon: UserMinus, danger: true,
        dialog: (close) => (
          <FormDialog title={`Remove ${name}?`} about={`They lose their ${isGuest ? "shares" : "roles and shares"} ${where}. Their account stays.`} action="Remove" danger askReason onClose={close}
            onSubmit={(reason) => write(RemoveMember, { input: { userId: holder.id, orgId, reason } }, `${name} was removed.`)} />
        ),
      },
      deletion,
    ]} />
  );
}

/** Whether someone is an org's last owner. The server shows that by accepting no other role for them, from a viewer who could give one. */
function mustStay({ grants, assignableRoles }: Holder, offers: Offers, ownerRole: string | undefined) {
  const isOther = (role: string) => role !== ownerRole;
  const owns = grants.some(({ role, expiresAt }) => role === ownerRole && !expiresAt);
  return owns && offers.may("changeRole") && offers.givableRoles.some(isOther) && !assignableRoles.some(isOther);
}

function RenameDialog({ holder, offers, onClose }: HolderDialog) {
  const write = useWrite();
  const [name, setName] = useState(holder.name);
  const { orgId } = offers.scope;
  return (
    <FormDialog title={`Rename ${holder.name}`} about={orgId && `The name shows only ${offers.where}.`} action="Rename" askReason onClose={onClose}
      onSubmit={(reason) => write(Rename, { input: { userId: holder.id, orgId, name, reason } }, "The name is saved.")}>
      <TextInput label="Name" autoFocus isRequired maxLength={200} value={name} onChange={setName} />
    </FormDialog>
  );
}
