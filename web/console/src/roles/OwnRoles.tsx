import { Pencil, Plus, ShieldCheck, Trash2 } from "lucide-react";
import { useData } from "../api/hooks";
import { RolesInOrg } from "../api/orgRoles";
import { useRank } from "../api/rank";
import type { Offers } from "../api/scope";
import { useWorld, type Role } from "../api/viewer";
import { graphql } from "../gql";
import { ActionButton, ActionMenu } from "../ui/actions";
import { Permissions, RoleBadge } from "../ui/badges";
import { SearchInput } from "../ui/fields";
import { useFilters } from "../ui/filters";
import { Card } from "../ui/layout";
import { Table } from "../ui/lists";
import { matchesSearch } from "../ui/search";
import { Empty, Pending } from "../ui/states";
import { DeleteRoleDialog } from "./DeleteRole";
import { RoleEditor } from "./RoleEditor";

const HeldInOrg = graphql(`query HeldInOrg($orgId: ID!) { viewer { permissions(orgId: $orgId) } }`);

/** The roles that an org has defined for itself. */
export function OwnRoles({ orgId, offers }: { orgId: string; offers: Offers }) {
  const { viewer, roles, topRoleAt } = useWorld();
  const { outranks } = useRank(offers);
  const { get, set } = useFilters();
  const answer = useData(RolesInOrg, { orgId });
  const search = get("search") ?? "";
  const rows = answer.data?.roles?.filter((role) => role.base && matchesSearch(role.label, search));

  const isBelowViewer = (role: Role) => !role.scopes.includes("org") || outranks(role.key);
  const isInOrg = (role: Role) => role.scopes.some((kind) => kind !== "platform");
  const bases = roles.filter((role) => !role.base && !role.retired && isInOrg(role) && role !== topRoleAt("org") && isBelowViewer(role));
  const held = viewer.orgRoles.find(({ org }) => org.id === orgId)?.grants ?? [];
  const permissions = useData(HeldInOrg, { orgId }).data?.viewer?.permissions ?? [];
  const holdsAdded = (role: Role) => role.addedPermissions.every((name) => permissions.includes(name) || permissions.includes(name.replace(/:own$/, "")));

  function actionsFor(role: Role) {
    if (held.some((grant) => grant.role === role.key)) return <span className="badge plain whole-word">You hold it</span>;
    const given = { orgId, role };
    return isBelowViewer(role) && holdsAdded(role) && (
      <ActionMenu label={`Manage ${role.label}`} actions={[
        offers.may("updateRole") && { label: "Edit", icon: Pencil, dialog: (close) => <RoleEditor {...given} bases={bases} onClose={close} /> },
        offers.may("deleteRole") && { label: "Delete", icon: Trash2, danger: true, dialog: (close) => <DeleteRoleDialog {...given} offers={offers} onClose={close} /> },
      ]} />
    );
  }
  const empty = search
    ? <Empty icon={ShieldCheck} title="No role matches" />
    : <Empty icon={ShieldCheck} title="No roles of its own">An organization’s own role is a built-in one with more permissions.</Empty>;
  return (
    <Card>
      <div className="toolbar">
        <SearchInput label="Search roles" value={search} onChange={(search) => set({ search })} />
        {offers.may("createRole") && bases.length > 0 && (
          <ActionButton tone="primary" label="New role" icon={Plus} dialog={(close) => <RoleEditor orgId={orgId} bases={bases} onClose={close} />} />
        )}
      </div>
      {!rows ? <Pending answer={answer} /> : rows.length === 0 ? empty : (
        <Table label="The organization’s own roles" rows={rows} rowKey={({ key }) => key} columns={[
          { title: "Role", cell: ({ label, key }) => <span className="lines"><strong>{label}</strong><code>{key}</code></span> },
          { title: "Based on", kind: "minor", cell: ({ base }) => base && <RoleBadge role={base} /> },
          { title: "Adds", cell: ({ addedPermissions }) => <Permissions names={addedPermissions} none="Nothing" /> },
          { title: "Actions", kind: "actions", cell: actionsFor },
        ]} />
      )}
    </Card>
  );
}
