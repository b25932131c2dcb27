import { Check } from "lucide-react";
import { useState } from "react";
import { useData, useWrite } from "../api/hooks";
import { useWorld, type Role } from "../api/viewer";
import { graphql } from "../gql";
import { Checkbox, Choice, TextInput } from "../ui/fields";
import { FormDialog } from "../ui/FormDialog";
import { Notice, Pending } from "../ui/states";
import { kindLabel } from "../ui/words";

export const OptionsOfRole = graphql(`
  query OptionsOfRole($orgId: ID!, $role: RoleKey!) { roleOptions(orgId: $orgId, role: $role) { refusal permissions { name refusal } } }
`);
const CreateRole = graphql(`mutation CreateRole($input: CreateRoleInput!) { createRole(input: $input) { key } }`);
const UpdateRole = graphql(`mutation UpdateRole($input: UpdateRoleInput!) { updateRole(input: $input) { key } }`);

interface Props {
  orgId: string;
  /** The role to edit. Without one, it makes a role. */
  role?: Role;
  /** The roles of the policy to offer as a base, highest first. */
  bases: Role[];
  onClose: () => void;
}

export function RoleEditor({ orgId, role, bases, onClose }: Props) {
  const world = useWorld();
  const write = useWrite();
  const [label, setLabel] = useState(role?.label ?? "");
  const [base, setBase] = useState(role?.base ?? (bases.findLast(({ scopes }) => scopes.includes("org")) ?? bases.at(-1))?.key ?? "");
  const [ticked, setTicked] = useState(role?.addedPermissions ?? []);
  const answer = useData(OptionsOfRole, { orgId, role: role?.key ?? base });
  const options = answer.data?.roleOptions;

  const fromBase = world.role(base)?.permissions ?? [];
  const addedBefore = role?.addedPermissions ?? [];
  // What the role adds already is always listed, so that it can be taken off.
  const addable = [...new Set([...(options?.permissions.map(({ name }) => name) ?? []), ...addedBefore])];
  function obstacleTo(name: string) {
    if (addedBefore.includes(name)) return undefined;
    if (fromBase.includes(name) || fromBase.includes(name.replace(/:own$/, ""))) return "The base has it already.";
    return options?.permissions.find((option) => option.name === name)?.refusal ?? undefined;
  }
  // A tick that was made under another base may not hold under this one.
  const permissions = ticked.filter((name) => !obstacleTo(name));

  function submit(reason: string | undefined) {
    if (role) return write(UpdateRole, { input: { orgId, role: role.key, label, permissions, reason } }, `${label} is saved.`);
    return write(CreateRole, { input: { orgId, label, base, permissions } }, `${label} is created.`);
  }
  const about = role
    ? `It is based on “${world.label(base)}”. A change reaches all who hold it on their next request.`
    : "It has the rank and the permissions of its base, and those that you add. The base cannot be changed later.";
  const baseOptions = bases.map(({ key, label, scopes }) => ({ id: key, label: `${label} (${scopes.filter((kind) => kind !== "platform").map(kindLabel).join(", ")})` }));
  return (
    <FormDialog title={role ? `Edit ${role.label}` : "New role"} about={about} action={role ? "Save" : "Create"} askReason={!!role}
      ready={!!options && !options.refusal} onSubmit={submit} onClose={onClose}>
      <TextInput label="Name" autoFocus isRequired maxLength={200} value={label} onChange={setLabel} />
      {!role && <Choice label="Based on" options={baseOptions} value={base} onChange={(key) => setBase(key ?? base)} />}
      <section className="permission-list" aria-label="From the base">
        <h3 className="eyebrow">From the base</h3>
        {fromBase.length > 0
          ? <ul>{fromBase.map((name) => <li key={name}><Check className="good" /><Described name={name} /></li>)}</ul>
          : <p className="muted">No permissions</p>}
      </section>
      {!options ? <Pending answer={answer} /> : options.refusal ? <Notice>{options.refusal}</Notice> : (
        <section className="permission-list" aria-label="Added" aria-busy={answer.fetching}>
          <h3 className="eyebrow">Added</h3>
          {addable.map((name) => (
            <Checkbox key={name} isDisabled={!!obstacleTo(name)} isSelected={permissions.includes(name)}
              onChange={(on) => setTicked(on ? [...ticked, name] : ticked.filter((other) => other !== name))}>
              <Described name={name} obstacle={obstacleTo(name)} />
            </Checkbox>
          ))}
        </section>
      )}
    </FormDialog>
  );
}

function Described({ name, obstacle }: { name: string; obstacle?: string }) {
  const { permissionLabel, permissionDescription } = useWorld();
  const description = permissionDescription(name);
  return (
    <span className="described">
      <span>{permissionLabel(name)}</span>
      {description && <small>{description}</small>}
      {obstacle && <small className="obstacle">{obstacle}</small>}
    </span>
  );
}
