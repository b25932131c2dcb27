import { Plus } from "lucide-react";
import { useState } from "react";
import { defaultRole } from "../api/grants";
import { useData, useWrite } from "../api/hooks";
import type { Offers } from "../api/scope";
import { useWorld } from "../api/viewer";
import { graphql } from "../gql";
import { Consequences, RoleRadios } from "../people/roleFields";
import { ActionButton } from "../ui/actions";
import { TextInput } from "../ui/fields";
import { FormDialog } from "../ui/FormDialog";
import { useMayCreate } from "./mayCreate";

const OwnRoleAndBelow = graphql(`query OwnRoleAndBelow($orgId: ID) { viewer { accessibleRoles(orgId: $orgId) } }`);
const CreateAccount = graphql(`mutation CreateAccount($input: CreateServiceAccountInput!) { createServiceAccount(input: $input) { id } }`);

export function NewAccountButton({ offers }: { offers: Offers }) {
  const { viewer, platform, baseOf } = useWorld();
  const { orgId } = offers.scope;
  const mayCreate = useMayCreate(offers, "createServiceAccount");
  // givableRoles would not do: it goes by roles.manage, and may have the viewer's own role.
  const accessible = useData(OwnRoleAndBelow, mayCreate ? { orgId } : null).data?.viewer?.accessibleRoles ?? [];
  // An account's role must be below the viewer's own. Platform admins are above every role of an org.
  const ownInOrg = platform.may("users") ? undefined : viewer.orgRoles.find(({ org }) => org.id === orgId)?.role;
  const own = orgId ? ownInOrg : viewer.platformRole;
  const roles = accessible.filter((role) => !own || baseOf(role) !== baseOf(own)).toReversed();
  if (roles.length === 0) return null;
  return <ActionButton tone="primary" label="New service account" icon={Plus} dialog={(close) => <CreateDialog offers={offers} roles={roles} onClose={close} />} />;
}

function CreateDialog({ offers, roles, onClose }: { offers: Offers; roles: string[]; onClose: () => void }) {
  const write = useWrite();
  const [name, setName] = useState("");
  const [role, setRole] = useState(defaultRole(roles) ?? "");
  return (
    <FormDialog title="New service account" about={`It holds one role ${offers.where}, and has no key until you issue one.`} action="Create" onClose={onClose}
      onSubmit={() => write(CreateAccount, { input: { name, role, orgId: offers.scope.orgId } }, `${name} is created. Issue a key to use it.`)}>
      <TextInput label="Name" hint="The audit log shows it beside all that the account does." autoFocus isRequired maxLength={200} value={name} onChange={setName} />
      <RoleRadios roles={roles} value={role} onChange={setRole} />
      <Consequences before={[]} after={[{ role }]} />
    </FormDialog>
  );
}
