import { Crown, Pencil, Trash2 } from "lucide-react";
import { useState } from "react";
import { useNavigate } from "react-router";
import { useWrite } from "../api/hooks";
import type { Offers } from "../api/scope";
import { useWorld } from "../api/viewer";
import { graphql } from "../gql";
import { PersonPicker } from "../people/PersonPicker";
import { ActionButton } from "../ui/actions";
import { Grants } from "../ui/badges";
import { TextInput } from "../ui/fields";
import { FormDialog } from "../ui/FormDialog";
import { Card, Facts } from "../ui/layout";
import { LeaveOrgCard } from "./LeaveOrg";

const UpdateOrg = graphql(`mutation UpdateOrg($input: UpdateOrgInput!) { updateOrg(input: $input) { id } }`);
const HandOver = graphql(`mutation HandOver($input: TransferOwnershipInput!) { transferOwnership(input: $input) { role } }`);
const DeleteOrg = graphql(`mutation DeleteOrg($orgId: ID!, $reason: String) { deleteOrg(orgId: $orgId, reason: $reason) }`);

interface Org { id: string; name: string; slug: string }
interface OrgDialog { org: Org; onClose: () => void }

export function Settings({ org, offers }: { org: Org; offers: Offers }) {
  const { may } = offers;
  const membership = useWorld().viewer.orgRoles.find((held) => held.org.id === org.id);
  return (
    <>
      <Card title="Details" actions={may("updateOrg") && <ActionButton label="Edit" icon={Pencil} dialog={(close) => <EditDialog org={org} onClose={close} />} />}>
        <Facts facts={{ Name: org.name, Slug: org.slug, ID: <code className="whole">{org.id}</code>, "Your role": membership && <Grants grants={membership.grants} /> }} />
      </Card>
      {may("transferOwnership") && (
        <Card title="Hand over ownership" about="A member becomes the owner, and the present owner moves one role down."
          actions={<ActionButton label="Hand over" icon={Crown} dialog={(close) => <HandOverDialog org={org} onClose={close} />} />} />
      )}
      {membership && <LeaveOrgCard org={org} grants={membership.grants} offers={offers} />}
      {may("deleteOrg") && (
        <Card title="Delete this organization" about="Its memberships, resources, invitations and service accounts go with it. Its audit log stays."
          actions={<ActionButton tone="danger" label="Delete" icon={Trash2} dialog={(close) => <DeleteDialog org={org} onClose={close} />} />} />
      )}
    </>
  );
}

function EditDialog({ org, onClose }: OrgDialog) {
  const write = useWrite();
  const [name, setName] = useState(org.name);
  const [slug, setSlug] = useState(org.slug);
  return (
    <FormDialog title={`Edit ${org.name}`} action="Save" askReason onClose={onClose}
      onSubmit={(reason) => write(UpdateOrg, { input: { orgId: org.id, name, slug, reason } }, "The details are saved.")}>
      <TextInput label="Name" autoFocus isRequired maxLength={200} value={name} onChange={setName} />
      <TextInput label="Slug" isRequired hint="Lower-case letters, digits and hyphens." value={slug} onChange={setSlug} />
    </FormDialog>
  );
}

function HandOverDialog({ org, onClose }: OrgDialog) {
  const write = useWrite();
  const owner = useWorld().topRoleAt("org");
  const [userId, setUserId] = useState<string>();
  return (
    <FormDialog title={`Hand over ${org.name}`} about="The present owner moves one role down, and cannot take it back." action="Hand over" danger askReason
      ready={!!userId} onClose={onClose} onSubmit={(reason) => write(HandOver, { input: { orgId: org.id, userId: userId ?? "", reason } }, `${org.name} has a new owner.`)}>
      <PersonPicker label="New owner" orgId={org.id} value={userId} onChange={setUserId}
        whyNot={({ member }) => (member?.status === "SUSPENDED" ? "Suspended" : member?.role === owner?.key && !member?.expiresAt && "Already an owner")} />
    </FormDialog>
  );
}

function DeleteDialog({ org, onClose }: OrgDialog) {
  const write = useWrite();
  const navigate = useNavigate();
  const [typed, setTyped] = useState("");
  return (
    <FormDialog title={`Delete ${org.name}?`} about="This cannot be undone." action="Delete for good" danger askReason ready={typed === org.slug} onClose={onClose}
      onSubmit={(reason) => write(DeleteOrg, { orgId: org.id, reason }, `${org.name} is deleted.`).then(() => navigate("/orgs"))}>
      <TextInput label={`Type ${org.slug} to confirm`} autoFocus autoComplete="off" value={typed} onChange={setTyped} />
    </FormDialog>
  );
}
