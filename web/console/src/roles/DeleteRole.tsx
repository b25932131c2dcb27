import { useState } from "react";
import { Refusal, useData, useWrite } from "../api/hooks";
import type { Offers } from "../api/scope";
import { useWorld, type Role } from "../api/viewer";
import { graphql } from "../gql";
import { Consequences } from "../people/roleFields";
import { Choice } from "../ui/fields";
import { FormDialog } from "../ui/FormDialog";
import { Notice } from "../ui/states";
import { count } from "../ui/words";
import { OptionsOfRole } from "./RoleEditor";

const DeleteRole = graphql(`mutation DeleteRole($input: DeleteRoleInput!) { deleteRole(input: $input) }`);

interface Uses { users: number; groups: number; invitations: number }

function usesOf(error: unknown): Uses | undefined {
  if (!(error instanceof Refusal) || error.details.reason !== "IN_USE") return undefined;
  const { users, groups, invitations } = error.details;
  return { users: Number(users), groups: Number(groups), invitations: Number(invitations) };
}

/** The server counts a role's holders only when it refuses to delete it. The dialog then asks where to move them. */
export function DeleteRoleDialog({ orgId, role, offers, onClose }: { orgId: string; role: Role; offers: Offers; onClose: () => void }) {
  const { roles, topRoleAt } = useWorld();
  const write = useWrite();
  const [uses, setUses] = useState<Uses>();
  const [moveTo, setMoveTo] = useState<string>();
  const refusal = useData(OptionsOfRole, { orgId, role: role.key }).data?.roleOptions?.refusal;

  function canReplace(other: Role) {
    if (other.key === role.key || other.retired || !other.scopes.some((kind) => role.scopes.includes(kind))) return false;
    if (other === topRoleAt("org") && uses?.groups) return false;
    return !other.scopes.includes("org") || offers.givableRoles.includes(other.key);
  }
  async function submit(reason: string | undefined) {
    try {
      await write(DeleteRole, { input: { orgId, role: role.key, moveTo, reason } }, `${role.label} is deleted.`);
      onClose();
    } catch (error) {
      const found = usesOf(error);
      if (!found) throw error;
      setUses(found);
    }
  }
  return (
    <FormDialog title={`Delete ${role.label}?`} about="This cannot be undone. If anyone holds it, you choose a role for them first."
      action={uses ? "Move and delete" : "Delete"} danger askReason staysOpen ready={!refusal && (!uses || !!moveTo)} onSubmit={submit} onClose={onClose}>
      {refusal && <Notice>{refusal}</Notice>}
      {uses && (
        <>
          <Notice>
            It is in use: {count(uses.users, "person or service account", "people or service accounts")}, {count(uses.groups, "group")} and{" "}
            {count(uses.invitations, "open invitation")}.
          </Notice>
          <Choice label="Move them to" options={roles.filter(canReplace).map(({ key, label }) => ({ id: key, label }))} value={moveTo} onChange={setMoveTo} />
          {moveTo && <Consequences before={[{ role: role.key }]} after={[{ role: moveTo }]} />}
        </>
      )}
    </FormDialog>
  );
}
