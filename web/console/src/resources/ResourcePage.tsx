import { FolderInput, Trash2 } from "lucide-react";
import { useState } from "react";
import { Link, useNavigate } from "react-router";
import { useData, useWrite } from "../api/hooks";
import { useRolesNamed, WithOrgRoles } from "../api/orgRoles";
import { offersOf, resourcePath } from "../api/scope";
import { useWorld } from "../api/viewer";
import { graphql } from "../gql";
import type { ResourceRef } from "../gql/graphql";
import { ResourceInvitations } from "../invitations/SentInvitations";
import { ActionMenu } from "../ui/actions";
import { Permissions, RoleBadge } from "../ui/badges";
import { Choice, TextInput } from "../ui/fields";
import { useFilters } from "../ui/filters";
import { FormDialog } from "../ui/FormDialog";
import { Card, Facts, Page } from "../ui/layout";
import { Pending } from "../ui/states";
import { kindLabel } from "../ui/words";
import { GroupShares } from "./GroupShares";
import { LeaveResourceButton } from "./LeaveResource";
import { kindOptions, NewResourceButton } from "./Resources";
import { Shares } from "./Shares";

const OneResource = graphql(`
  query OneResource($kind: String!, $id: ID!) {
    resource(kind: $kind, id: $id) { kind id orgId role permissions parent { kind id } }
    viewer { operations(resource: { kind: $kind, id: $id }) givableRoles(resource: { kind: $kind, id: $id }) }
  }
`);
const MoveResource = graphql(`mutation MoveResource($input: MoveResourceInput!) { moveResource(input: $input) { id } }`);
const DeleteResource = graphql(`mutation DeleteResource($resource: ResourceRef!, $reason: String) { deleteResource(resource: $resource, reason: $reason) }`);

/** A resource's id may be any text, dots and slashes too, so it is named in the query string. */
export function ResourcePage() {
  const { get } = useFilters();
  const resource = { kind: get("kind") ?? "", id: get("id") ?? "" };
  return <Resource key={resourcePath(resource)} resource={resource} />;
}

function Resource({ resource }: { resource: ResourceRef }) {
  const write = useWrite();
  const navigate = useNavigate();
  const { policy, viewer } = useWorld();
  const answer = useData(OneResource, resource);
  const found = answer.data?.resource;
  const isBelowOwners = useIsBelowOwners(resource.kind, found?.orgId, found?.role, answer.data?.viewer?.givableRoles ?? []);
  if (!found) return <Page title="Resource"><Card><Pending answer={answer} /></Card></Page>;
  const offers = offersOf({ resource }, `at ${resource.id}`, answer.data?.viewer);
  const kind = policy.resourceKinds.find(({ name }) => name === resource.kind);
  const disposable = !kind?.managed && !isBelowOwners;
  // One that can only be at the top level has nowhere to go.
  const nests = policy.resourceKinds.some(({ name }) => kind?.under.includes(name));
  const guestOf = viewer.guestOf.find(({ id }) => id === found.orgId)?.name;
  const actions = (
    <>
      <NewResourceButton offers={offers} label="New inside" />
      {found.role && <LeaveResourceButton resource={resource} role={found.role} guestOf={guestOf} />}
      <ActionMenu label={`Manage ${resource.id}`} text="Manage" actions={[
        disposable && nests && offers.may("moveResource") && { label: "Move", icon: FolderInput, dialog: (close) => <MoveDialog resource={resource} onClose={close} /> },
        disposable && offers.may("deleteResource") && {
          label: "Delete", icon: Trash2, danger: true,
          dialog: (close) => (
            <FormDialog title={`Delete ${resource.id}?`} about="Everything inside it goes too, with all the shares. This cannot be undone." action="Delete" danger askReason
              onClose={close} onSubmit={(reason) => write(DeleteResource, { resource, reason }, `${resource.id} is deleted.`).then(() => navigate("/resources"))} />
          ),
        },
      ]} />
    </>
  );
  return (
    <Page title={resource.id} about={kindLabel(resource.kind)} actions={actions}>
      <Card title="Details">
        <Facts facts={{
          Inside: found.parent && <Link to={resourcePath(found.parent)}>{found.parent.id}</Link>,
          Organization: guestOf ? `${guestOf}, where you are a guest` : found.orgId && <Link to={`/orgs/${found.orgId}/resources`}>See all its resources</Link>,
          "Managed by": kind?.managed && "The product’s back end, which alone may move or delete it",
          "Your role": found.role && <RoleBadge role={found.role} orgId={found.orgId} />,
          "You can": <Permissions names={found.permissions} />,
        }} />
      </Card>
      <WithOrgRoles orgId={found.orgId}>
        {offers.may("grantRole") && <Shares resource={resource} orgId={found.orgId ?? undefined} offers={offers} />}
        {policy.groups && found.orgId && offers.may("grantRole") && <GroupShares resource={resource} orgId={found.orgId} offers={offers} isGuest={!!guestOf} />}
        {found.orgId && offers.may("invite") && <ResourceInvitations resource={resource} />}
      </WithOrgRoles>
    </Page>
  );
}

/**
 * Whether the viewer's share is below the owners' and is all their rank here, so that a move or a delete would be refused.
 * Someone with more rank from above could give a role as high as their own share.
 */
function useIsBelowOwners(kind: string, orgId: string | null | undefined, ownRole: string | null | undefined, givableRoles: string[]) {
  const { role, topRoleAt } = useRolesNamed(orgId, [ownRole ?? "", ...givableRoles]);
  const own = ownRole ? role(ownRole) : undefined;
  return !!own && own.level < (topRoleAt(kind)?.level ?? 0) && givableRoles.every((key) => (role(key)?.level ?? 0) < own.level);
}

function MoveDialog({ resource, onClose }: { resource: ResourceRef; onClose: () => void }) {
  const { resourceKinds } = useWorld().policy;
  const write = useWrite();
  const [kind, setKind] = useState<string>();
  const [id, setId] = useState("");
  const under = resourceKinds.find(({ name }) => name === resource.kind)?.under ?? [];
  return (
    <FormDialog title={`Move ${resource.id}`} about="Roles held above its new place will apply to it, and those above its old place will not." action="Move" askReason
      onClose={onClose} onSubmit={(reason) => write(MoveResource, { input: { resource, parent: kind ? { kind, id } : null, reason } }, `${resource.id} has moved.`)}>
      <Choice label="Move to" any="The top level" options={kindOptions(resourceKinds.filter(({ name }) => under.includes(name)))} value={kind} onChange={setKind} />
      {kind && <TextInput label={`${kindLabel(kind)} ID`} isRequired value={id} onChange={setId} />}
    </FormDialog>
  );
}
