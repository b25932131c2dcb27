import { useState } from "react";
import { defaultRole, isDirect, type Grant } from "../api/grants";
import { useWrite } from "../api/hooks";
import type { Offers } from "../api/scope";
import { useWorld } from "../api/viewer";
import { graphql } from "../gql";
import { Checkbox } from "../ui/fields";
import { FormDialog } from "../ui/FormDialog";
import { PersonPicker } from "./PersonPicker";
import { Consequences, RoleRadios, useExpiry } from "./roleFields";

const ChangeRole = graphql(`mutation ChangeRole($input: ChangeRoleInput!) { changeRole(input: $input) { role } }`);
export const GrantRole = graphql(`mutation GrantRole($input: GrantRoleInput!) { grantRole(input: $input) { role } }`);
const RevokeRole = graphql(`mutation RevokeRole($input: RevokeRoleInput!) { revokeRole(input: $input) { role } }`);

/** Someone with their roles at one scope, and what the server says that the viewer may do about them there. */
export interface Holder {
  id: string;
  name: string;
  grants: Grant[];
  assignableRoles: string[];
  viewerCanManage: boolean;
}

export interface HolderDialog { holder: Holder; offers: Offers; onClose: () => void }

export function ChangeRoleDialog({ holder, offers, onClose }: HolderDialog) {
  const { label, policy } = useWorld();
  const write = useWrite();
  const [role, setRole] = useState<string>();
  const [keep, setKeep] = useState(false);
  const expiry = useExpiry();
  const adds = keep || expiry.timed;
  const direct = holder.grants.filter(isDirect);
  const standing = direct.filter((grant) => !grant.expiresAt);

  async function submit(reason: string | undefined) {
    if (!role) return;
    const input = { userId: holder.id, role, reason, ...offers.scope };
    const done = `${holder.name} is now ${label(role)} ${offers.where}.`;
    if (adds) await write(GrantRole, { input: { ...input, expiresAt: expiry.at() } }, done);
    else await write(ChangeRole, { input: { ...input, expectedStandingRoles: standing.map((grant) => grant.role) } }, done);
  }
  return (
    <FormDialog title={`Change ${holder.name}’s role`} about={`It takes effect ${offers.where} on their next request.`}
      action={adds ? "Add role" : "Change role"} ready={!!role} askReason onSubmit={submit} onClose={onClose}>
      <RoleRadios roles={holder.assignableRoles} held={direct} value={role} onChange={setRole} />
      {expiry.fields}
      {expiry.timed && <p className="muted">A role with an end lies on top of what they hold now, and then falls away.</p>}
      {direct.length < holder.grants.length && <p className="muted">They keep the roles that come through their groups.</p>}
      {policy.multipleRoles && !expiry.timed && <Checkbox isSelected={keep} onChange={setKeep}>Keep their other roles</Checkbox>}
      {role && <Consequences before={holder.grants} after={[...holder.grants.filter((grant) => adds || !standing.includes(grant)), { role }]} />}
    </FormDialog>
  );
}

export function RevokeRoleDialog({ holder, offers, role, onClose }: HolderDialog & { role: string }) {
  const name = useWorld().label(role);
  const write = useWrite();
  return (
    <FormDialog title={`Take “${name}” from ${holder.name}?`} about={`They stop holding it ${offers.where} on their next request.`} action="Take role" danger askReason
      onClose={onClose} onSubmit={(reason) => write(RevokeRole, { input: { userId: holder.id, role, reason, ...offers.scope } }, `${holder.name} no longer holds “${name}”.`)}>
      <Consequences before={holder.grants} after={holder.grants.filter((grant) => grant.role !== role || !isDirect(grant))} />
    </FormDialog>
  );
}

/** Gives a role in an org to anyone with an account. */
export function AddMemberDialog({ offers, onClose }: { offers: Offers; onClose: () => void }) {
  const write = useWrite();
  const [userId, setUserId] = useState<string>();
  const [role, setRole] = useState(defaultRole(offers.givableRoles));
  const expiry = useExpiry();
  async function submit(reason: string | undefined) {
    if (userId && role) await write(GrantRole, { input: { userId, role, reason, expiresAt: expiry.at(), ...offers.scope } }, `They now have a role ${offers.where}.`);
  }
  return (
    <FormDialog title="Add a member" action="Add" ready={!!userId && !!role} askReason onSubmit={submit} onClose={onClose}>
      <PersonPicker label="Person" withAccounts givingAt={offers.scope} value={userId} onChange={setUserId}
        whyNot={({ orgRoles }) => !!orgRoles?.some(({ org }) => org.id === offers.scope.orgId) && "Already a member"} />
      <RoleRadios roles={offers.givableRoles} value={role} onChange={setRole} />
      {expiry.fields}
      {role && <Consequences before={[]} after={[{ role }]} />}
    </FormDialog>
  );
}
