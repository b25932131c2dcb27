import { ShieldMinus } from "lucide-react";
import { useState } from "react";
import { defaultRole, type Grant } from "../api/grants";
import { useWrite } from "../api/hooks";
import { useRank } from "../api/rank";
import type { Offers } from "../api/scope";
import { useWorld } from "../api/viewer";
import { graphql } from "../gql";
import { Consequences, RoleRadios, useExpiry } from "../people/roleFields";
import { ActionMenu } from "../ui/actions";
import { FormDialog } from "../ui/FormDialog";
import type { Named } from "./line";

export const GrantGroupRole = graphql(`mutation GrantGroupRole($input: GroupRoleInput!) { grantGroupRole(input: $input) { id } }`);
const RevokeGroupRole = graphql(`mutation RevokeGroupRole($input: GroupRoleInput!) { revokeGroupRole(input: $input) { id } }`);

interface GiveProps { group: Named; offers: Offers; roles: string[]; held: Grant[]; onClose: () => void }

/** Gives a group a role in its org. */
export function GiveRoleDialog({ group, offers, roles, held, onClose }: GiveProps) {
  const { label } = useWorld();
  const write = useWrite();
  const expiry = useExpiry();
  const [role, setRole] = useState(defaultRole(roles) ?? "");
  function submit(reason: string | undefined) {
    return write(GrantGroupRole, { input: { groupId: group.id, role, reason, expiresAt: expiry.at() } }, `${group.name} now holds “${label(role)}”.`);
  }
  return (
    <FormDialog title={`Give ${group.name} a role`} about={`Its members, and those of the groups below it, hold it ${offers.where} on their next request.`}
      action="Give role" askReason onSubmit={submit} onClose={onClose}>
      <RoleRadios roles={roles} value={role} onChange={setRole} />
      {expiry.fields}
      <Consequences before={held} after={[...held, { role }]} />
    </FormDialog>
  );
}

/** The menu of one role that a group holds itself, at the scope of the offers. */
export function GroupGrantActions({ group, role, offers }: { group: Named; role: string; offers: Offers }) {
  const name = useWorld().label(role);
  const write = useWrite();
  const { mayTake } = useRank(offers);
  const input = { groupId: group.id, role, resource: offers.scope.resource };
  return (
    <ActionMenu label={`Manage “${name}” of ${group.name}`} actions={[
      offers.may("revokeGroupRole") && mayTake(role) && {
        label: `Take “${name}”`, icon: ShieldMinus, danger: true,
        dialog: (close) => (
          <FormDialog title={`Take “${name}” from ${group.name}?`} action="Take role" danger askReason onClose={close}
            about={`Its members, and those of the groups below it, stop holding it ${offers.where}, unless they have it in another way.`}
            onSubmit={(reason) => write(RevokeGroupRole, { input: { ...input, reason } }, `${group.name} no longer holds “${name}”.`)} />
        ),
      },
    ]} />
  );
}
