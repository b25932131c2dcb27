import { Bot, Building2, FolderTree, KeyRound, Mail, ScrollText, ShieldCheck, UserRound, UsersRound, type LucideIcon } from "lucide-react";
import { sentence } from "../ui/words";

const groupActions = {
  "group.created": "Group created",
  "group.renamed": "Group renamed",
  "group.moved": "Group moved",
  "group.deleted": "Group deleted",
  "group.member_added": "Added to a group",
  "group.member_removed": "Removed from a group",
  "group.role_granted": "Role given to a group",
  "group.role_revoked": "Role taken from a group",
};

const customRoleActions = {
  "role.created": "Role created",
  "role.updated": "Role edited",
  "role.deleted": "Role deleted",
};

const commonActions = {
  "role.changed": "Role changed",
  "role.granted": "Role added",
  "role.revoked": "Role taken",
  "role.expired": "Role expired",
  "role.moved": "Role moved",
  "member.joined": "Member joined",
  "member.left": "Member left",
  "member.removed": "Member removed",
  "member.renamed": "Member renamed",
  "member.suspended": "Member suspended",
  "member.reinstated": "Member reinstated",
  "guest.joined": "Guest joined",
  "guest.left": "Guest left",
  "guest.removed": "Guest removed",
  "guest.ended": "Guest’s last share ended",
  "invitation.sent": "Invitation sent",
  "invitation.resent": "Invitation renewed",
  "invitation.accepted": "Invitation accepted",
  "invitation.declined": "Invitation declined",
  "invitation.revoked": "Invitation withdrawn",
  "ownership.handed_over": "Ownership handed over",
  "ownership.received": "Ownership received",
  "org.created": "Organization created",
  "org.updated": "Organization edited",
  "org.deleted": "Organization deleted",
  "resource.created": "Resource created",
  "resource.moved": "Resource moved",
  "resource.deleted": "Resource deleted",
  "user.created": "Account created",
  "user.renamed": "Account renamed",
  "user.email_changed": "Email changed",
  "user.switched_org": "Active organization switched",
  "user.suspended": "Account suspended",
  "user.reinstated": "Account reinstated",
  "user.banned": "Banned in Clerk",
  "user.unbanned": "Ban lifted in Clerk",
  "user.deleted": "Account deleted",
  "service_account.created": "Service account created",
  "service_account.deleted": "Service account deleted",
  "key.issued": "Key issued",
  "key.revoked": "Key revoked",
  "policy.applied": "Policy applied",
};

/** The actions that can happen under a policy, with their labels. */
export function actionsUnder({ groups, customRoles }: { groups: boolean; customRoles: boolean }): Record<string, string> {
  return { ...commonActions, ...(groups && groupActions), ...(customRoles && customRoleActions) };
}

// The log keeps its events when a feature is turned off.
const actionLabels = actionsUnder({ groups: true, customRoles: true });

/** Whether an action is about a group or a role itself. Nobody gains or loses the roles that such an event names. */
export const isDefinition = (action: string) => action in customRoleActions || /^group\.(created|renamed|moved|deleted)$/.test(action);

const icons: Record<string, LucideIcon> = {
  role: ShieldCheck, ownership: ShieldCheck, member: UserRound, guest: UserRound, user: UserRound, invitation: Mail, org: Building2, resource: FolderTree,
  service_account: Bot, key: KeyRound, group: UsersRound,
};

type Values = Record<string, unknown> | null | undefined;

function labelOf(action: string, before: Values, after: Values) {
  if (action === "org.updated" && after?.metadataChanged) {
    const isRenamed = before?.name !== after.name || before?.slug !== after.slug;
    return isRenamed ? "Organization and its metadata edited" : "Organization metadata edited";
  }
  return actionLabels[action] ?? sentence(action.replace(/[._]/g, " "));
}

/** How an action is shown. One that is not listed here still gets words. */
export function describeAction(action: string, before: Values, after: Values) {
  return { label: labelOf(action, before, after), icon: icons[action.split(".")[0] ?? ""] ?? ScrollText };
}
