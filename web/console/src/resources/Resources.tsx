import { FolderOpen, Plus } from "lucide-react";
import { useState } from "react";
import { useNavigate } from "react-router";
import { useData, useWrite } from "../api/hooks";
import { resourcePath, type Offers } from "../api/scope";
import { useWorld } from "../api/viewer";
import { graphql } from "../gql";
import { ActionButton } from "../ui/actions";
import { RoleBadge } from "../ui/badges";
import { Checkbox, Choice, TextInput } from "../ui/fields";
import { useFilters } from "../ui/filters";
import { FormDialog } from "../ui/FormDialog";
import { Card, Page } from "../ui/layout";
import { PagedTable } from "../ui/lists";
import { Empty } from "../ui/states";
import { kindLabel } from "../ui/words";
import { ResourceLink } from "./ResourceLink";

const Reachable = graphql(`
  query Reachable($kind: String!, $orgId: ID, $direct: Boolean, $first: Int, $after: String) {
    viewer {
      resources(kind: $kind, orgId: $orgId, direct: $direct, first: $first, after: $after) { pageInfo { ...More } nodes { kind id orgId role parent { kind id } } }
    }
  }
`);
const CreateResource = graphql(`mutation CreateResource($input: CreateResourceInput!) { createResource(input: $input) { kind id } }`);

export const kindOptions = (kinds: { name: string }[]) => kinds.map(({ name }) => ({ id: name, label: kindLabel(name) }));

export function ResourcesPage() {
  return <Page title="Resources" about="Your app’s things where a role of yours applies."><Resources offers={useWorld().platform} /></Page>;
}

/** The resources in an org or, at the platform, everywhere. */
export function Resources({ offers }: { offers: Offers }) {
  const { resourceKinds } = useWorld().policy;
  const { get, set, paging } = useFilters();
  const kind = get("kind") ?? resourceKinds[0]?.name;
  const direct = !!get("direct");
  const answer = useData(Reachable, kind ? { kind, direct, orgId: offers.scope.orgId, ...paging } : null);
  if (!kind) return <Card><Empty icon={FolderOpen} title="The policy declares no resources" /></Card>;
  return (
    <Card>
      <div className="toolbar">
        <Choice compact label="Kind" options={kindOptions(resourceKinds)} value={kind} onChange={(kind) => set({ kind })} />
        <Checkbox isSelected={direct} onChange={(on) => set({ direct: on ? "yes" : undefined })}>Shared with me directly</Checkbox>
        <NewResourceButton offers={offers} label="New resource" />
      </div>
      <PagedTable label="Resources" answer={answer} page={answer.data?.viewer?.resources} rowKey={({ id }) => id}
        empty={<Empty icon={FolderOpen} title="Nothing here for you">A resource shows once you make it, or someone shares it with you.</Empty>} columns={[
          { title: "Resource", cell: (resource) => <ResourceLink resource={resource} /> },
          { title: "Inside", kind: "minor", cell: ({ parent, orgId }) => (parent ? <ResourceLink resource={parent} /> : <span className="muted">{orgId ? "An organization" : "The platform"}</span>) },
          { title: "Your role", cell: ({ role, orgId }) => (role ? <RoleBadge role={role} orgId={orgId} /> : <span className="muted">From a role above</span>) },
        ]} />
    </Card>
  );
}

/** Registers a resource under the scope of the offers, if any kind may hang there. A managed kind is left to the product's back end. */
export function NewResourceButton({ offers, label }: { offers: Offers; label: string }) {
  const { orgId, resource } = offers.scope;
  const parentKind = resource?.kind ?? (orgId ? "org" : "platform");
  const kinds = useWorld().policy.resourceKinds.filter(({ under, managed }) => under.includes(parentKind) && !managed);
  if (!offers.may("createResource") || kinds.length === 0) return null;
  return <ActionButton tone={resource ? "plain" : "primary"} label={label} icon={Plus} dialog={(close) => <CreateDialog offers={offers} kinds={kinds} onClose={close} />} />;
}

function CreateDialog({ offers, kinds, onClose }: { offers: Offers; kinds: { name: string }[]; onClose: () => void }) {
  const write = useWrite();
  const navigate = useNavigate();
  const [kind, setKind] = useState(kinds[0]?.name);
  const [id, setId] = useState("");
  async function submit() {
    const made = await write(CreateResource, { input: { kind: kind ?? "", id, orgId: offers.scope.orgId, parent: offers.scope.resource } }, `${id} is registered.`);
    if (made?.createResource) await navigate(resourcePath(made.createResource));
  }
  return (
    <FormDialog title="New resource" about={`It is registered ${offers.where}.`} action="Create" onSubmit={submit} onClose={onClose}>
      <Choice label="Kind" options={kindOptions(kinds)} value={kind} onChange={setKind} />
      <TextInput label="ID" hint="Your app’s own ID for it." autoFocus isRequired maxLength={255} value={id} onChange={setId} />
    </FormDialog>
  );
}
