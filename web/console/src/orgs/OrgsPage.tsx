import { Building2, Plus } from "lucide-react";
import { useState } from "react";
import { useNavigate } from "react-router";
import { useData, useWrite } from "../api/hooks";
import { useWorld } from "../api/viewer";
import { graphql } from "../gql";
import { GuestOf } from "../guests/GuestOf";
import { MyInvitations } from "../invitations/MyInvitations";
import { PersonPicker } from "../people/PersonPicker";
import { ActionButton } from "../ui/actions";
import { Grants, OrgLink, StatusBadge } from "../ui/badges";
import { Checkbox, SearchInput, TextInput } from "../ui/fields";
import { useFilters } from "../ui/filters";
import { FormDialog } from "../ui/FormDialog";
import { Card, Page } from "../ui/layout";
import { PagedTable, Table } from "../ui/lists";
import { Empty } from "../ui/states";
import { day } from "../ui/words";

const Orgs = graphql(`
  query Orgs($first: Int, $after: String, $search: String, $ownerless: Boolean) {
    orgs(first: $first, after: $after, search: $search, ownerless: $ownerless) {
      totalCount pageInfo { ...More }
      nodes { id name slug createdAt hasOwner members(first: 1) { totalCount } }
    }
  }
`);
const CreateOrg = graphql(`mutation CreateOrg($input: CreateOrgInput!) { createOrg(input: $input) { id } }`);

export function OrgsPage() {
  const { platform, hasOrgs } = useWorld();
  const all = platform.may("orgs");
  return (
    <Page title="Organizations" about={all ? "Every organization on the platform." : "The organizations that you belong to."}
      actions={hasOrgs && platform.may("createOrg") && <ActionButton tone="primary" label="New organization" icon={Plus} dialog={(close) => <CreateOrgDialog onClose={close} />} />}>
      <MyInvitations />
      <Card>{all ? <AllOrgs /> : <MyOrgs />}</Card>
      <GuestOf />
    </Page>
  );
}

function AllOrgs() {
  const { get, set, paging } = useFilters();
  const filters = { search: get("search"), ownerless: !!get("ownerless") };
  const answer = useData(Orgs, { ...paging, ...filters });
  return (
    <>
      <div className="toolbar">
        <SearchInput label="Search by name or slug" value={filters.search} onChange={(search) => set({ search })} />
        <Checkbox isSelected={filters.ownerless} onChange={(on) => set({ ownerless: on ? "yes" : undefined })}>Without an owner</Checkbox>
      </div>
      <PagedTable label="Organizations" answer={answer} page={answer.data?.orgs} rowKey={(org) => org.id}
        empty={<Empty icon={Building2} title="No organizations to show">Create one, or try other filters.</Empty>} columns={[
          { title: "Organization", cell: (org) => <OrgLink org={org} /> },
          { title: "Members", cell: (org) => <span className="badges">{org.members?.totalCount.toLocaleString()}{!org.hasOwner && <span className="badge timed">No owner</span>}</span> },
          { title: "Created", kind: "minor", cell: (org) => <span className="muted">{org.createdAt && day(org.createdAt)}</span> },
        ]} />
    </>
  );
}

export function MyOrgs() {
  const { orgRoles } = useWorld().viewer;
  if (orgRoles.length === 0) return <Empty icon={Building2} title="You are in no organization">An invitation to your email address will show here.</Empty>;
  return (
    <Table label="Your organizations" rows={orgRoles} rowKey={({ org }) => org.id} columns={[
      { title: "Organization", cell: ({ org }) => <OrgLink org={org} /> },
      { title: "Your role", cell: ({ grants, org }) => <Grants grants={grants} orgId={org.id} /> },
      { title: "Status", kind: "minor", cell: ({ status }) => <StatusBadge status={status} /> },
    ]} />
  );
}

function CreateOrgDialog({ onClose }: { onClose: () => void }) {
  const { platform } = useWorld();
  const write = useWrite();
  const navigate = useNavigate();
  const [name, setName] = useState("");
  const [slug, setSlug] = useState("");
  const [ownerId, setOwnerId] = useState<string>();
  async function submit() {
    const made = await write(CreateOrg, { input: { name, slug: slug || null, ownerId } }, `${name} is ready.`);
    if (made?.createOrg) await navigate(`/orgs/${made.createOrg.id}`);
  }
  return (
    <FormDialog title="New organization" action="Create" onSubmit={submit} onClose={onClose}>
      <TextInput label="Name" autoFocus isRequired maxLength={200} value={name} onChange={setName} />
      <TextInput label="Slug" hint="Lower-case letters, digits and hyphens. Left empty, it is made from the name." value={slug} onChange={setSlug} />
      {platform.may("users") && <PersonPicker label="Owner" any="Name nobody" value={ownerId} onChange={setOwnerId} />}
    </FormDialog>
  );
}
