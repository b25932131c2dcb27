import { FolderInput, Share2, Trash2, UsersRound } from "lucide-react";
import { useState } from "react";
import { Link, useNavigate } from "react-router";
import { useData, useWrite } from "../api/hooks";
import { offersOf, resourcePath, type Offers } from "../api/scope";
import { useWorld } from "../api/viewer";
import { graphql } from "../gql";
import type { ResourceRef } from "../gql/graphql";
import { PersonActions } from "../people/PersonActions";
import { AddPersonDialog } from "../people/roleDialogs";
import { ActionButton, ActionMenu } from "../ui/actions";
import { Grants, Permissions, PersonLink, RoleBadge } from "../ui/badges";
import { Choice, TextInput } from "../ui/fields";
import { useFilters } from "../ui/filters";
import { FormDialog } from "../ui/FormDialog";
import { Card, Facts, Page } from "../ui/layout";
import { PagedTable } from "../ui/lists";
import { Empty, Pending } from "../ui/states";
import { kindLabel, nameOf } from "../ui/words";
import { kindOptions, NewResourceButton } from "./Resources";

const OneResource = graphql(`
  query OneResource($kind: String!, $id: ID!) {
    resource(kind: $kind, id: $id) { kind id orgId role permissions parent { kind id } }
    viewer { operations(resource: { kind: $kind, id: $id }) givableRoles(resource: { kind: $kind, id: $id }) }
  }
`);
const SharesOf = graphql(`
  query SharesOf($kind: String!, $id: ID!, $first: Int, $after: String) {
    resource(kind: $kind, id: $id) {
      shares(first: $first, after: $after) {
        pageInfo { ...More }
        nodes {
          grants { role expiresAt }
          user { id kind name imageUrl viewerCanManage(resource: { kind: $kind, id: $id }) assignableRoles(resource: { kind: $kind, id: $id }) }
        }
      }
    }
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
  const managed = useWorld().policy.resourceKinds.some((kind) => kind.name === resource.kind && kind.managed);
  const answer = useData(OneResource, resource);
  const found = answer.data?.resource;
  if (!found) return <Page title="Resource"><Card><Pending answer={answer} /></Card></Page>;
  const offers = offersOf({ resource }, `at ${resource.id}`, answer.data?.viewer);
  const actions = (
    <>
      <NewResourceButton offers={offers} label="New inside" />
      <ActionMenu label={`Manage ${resource.id}`} text="Manage" actions={[
        !managed && offers.may("moveResource") && { label: "Move", icon: FolderInput, dialog: (close) => <MoveDialog resource={resource} onClose={close} /> },
        !managed && offers.may("deleteResource") && {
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
          Organization: found.orgId && <Link to={`/orgs/${found.orgId}/resources`}>See all its resources</Link>,
          "Managed by": managed && "The product’s back end, which alone may move or delete it",
          "Your role": found.role && <RoleBadge role={found.role} />,
          "You can": <Permissions names={found.permissions} />,
        }} />
      </Card>
      {offers.may("grantRole") && <Shares resource={resource} orgId={found.orgId ?? undefined} offers={offers} />}
    </Page>
  );
}

function Shares({ resource, orgId, offers }: { resource: ResourceRef; orgId: string | undefined; offers: Offers }) {
  const answer = useData(SharesOf, { ...resource, ...useFilters().paging });
  const share = offers.givableRoles.length > 0 && (
    <ActionButton tone="primary" label="Share" icon={Share2}
      dialog={(close) => <AddPersonDialog title={`Share ${resource.id}`} action="Share" offers={offers} among={orgId} onClose={close} />} />
  );
  return (
    <Card title="Shared with" about="Those who hold a role here itself. Others may reach it from above." actions={share}>
      <PagedTable label="Shares" answer={answer} page={answer.data?.resource?.shares} rowKey={({ user }) => user.id}
        empty={<Empty icon={UsersRound} title="Not shared with anyone" />} columns={[
          { title: "Person", cell: ({ user }) => <PersonLink person={user} /> },
          { title: "Role", cell: ({ grants }) => <Grants grants={grants} /> },
          { title: "Actions", kind: "actions", cell: ({ user, grants }) => <PersonActions offers={offers} holder={{ ...user, name: nameOf(user), grants }} /> },
        ]} />
    </Card>
  );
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
