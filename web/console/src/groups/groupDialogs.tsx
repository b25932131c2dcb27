import { useState } from "react";
import { useNavigate } from "react-router";
import { useWrite } from "../api/hooks";
import { graphql } from "../gql";
import { TextInput } from "../ui/fields";
import { FormDialog } from "../ui/FormDialog";
import { GroupPicker } from "./GroupPicker";
import { ancestorsOf, groupPath, maxDepth, type Named, type Nested } from "./line";

const CreateGroup = graphql(`mutation CreateGroup($input: CreateGroupInput!) { createGroup(input: $input) { id } }`);
const RenameGroup = graphql(`mutation RenameGroup($id: ID!, $name: String!) { renameGroup(id: $id, name: $name) { id } }`);
const MoveGroup = graphql(`mutation MoveGroup($id: ID!, $parentId: ID) { moveGroup(id: $id, parentId: $parentId) { id } }`);
const DeleteGroup = graphql(`mutation DeleteGroup($id: ID!, $reason: String) { deleteGroup(id: $id, reason: $reason) }`);

interface GroupDialog { orgId: string; group: Nested; onClose: () => void }

const tooDeep = (parent: Nested) => ancestorsOf(parent).length + 1 >= maxDepth && `Groups nest at most ${maxDepth} deep`;

export function CreateGroupDialog({ orgId, parent: firstParent, onClose }: { orgId: string; parent?: Named; onClose: () => void }) {
  const write = useWrite();
  const navigate = useNavigate();
  const [name, setName] = useState("");
  const [parent, setParent] = useState(firstParent);
  async function submit() {
    const made = await write(CreateGroup, { input: { orgId, name, parentId: parent?.id } }, `${name} is created.`);
    if (made?.createGroup) await navigate(groupPath(orgId, made.createGroup.id));
  }
  return (
    <FormDialog title="New group" about="Its members also get the roles of the groups above it." action="Create" onSubmit={submit} onClose={onClose}>
      <TextInput label="Name" autoFocus isRequired maxLength={200} value={name} onChange={setName} />
      <GroupPicker label="Inside" any="The top level" orgId={orgId} value={parent} onChange={setParent} whyNot={tooDeep} />
    </FormDialog>
  );
}

export function RenameGroupDialog({ group, onClose }: GroupDialog) {
  const write = useWrite();
  const [name, setName] = useState(group.name);
  return (
    <FormDialog title={`Rename ${group.name}`} action="Rename" onClose={onClose} onSubmit={() => write(RenameGroup, { id: group.id, name }, "The name is saved.")}>
      <TextInput label="Name" autoFocus isRequired maxLength={200} value={name} onChange={setName} />
    </FormDialog>
  );
}

export function MoveGroupDialog({ orgId, group, onClose }: GroupDialog) {
  const write = useWrite();
  const [parent, setParent] = useState<Named | undefined>(group.parent ?? undefined);
  function whyNot(other: Nested) {
    if (other.id === group.id) return "This is the group itself";
    return ancestorsOf(other).some(({ id }) => id === group.id) ? `It is below ${group.name}` : tooDeep(other);
  }
  return (
    <FormDialog title={`Move ${group.name}`} action="Move" ready={parent?.id !== group.parent?.id} onClose={onClose}
      about="The groups below it move too. Their members gain the roles of the groups above its new place, and lose those above its old place."
      onSubmit={() => write(MoveGroup, { id: group.id, parentId: parent?.id }, `${group.name} has moved.`)}>
      <GroupPicker label="Move to" any="The top level" orgId={orgId} value={parent} onChange={setParent} whyNot={whyNot} />
    </FormDialog>
  );
}

export function DeleteGroupDialog({ orgId, group, onClose }: GroupDialog) {
  const write = useWrite();
  const navigate = useNavigate();
  return (
    <FormDialog title={`Delete ${group.name}?`} action="Delete" danger askReason onClose={onClose}
      about="Every group below it is deleted too. Their members lose what the groups gave, and stay in the organization. This cannot be undone."
      onSubmit={(reason) => write(DeleteGroup, { id: group.id, reason }, `${group.name} is deleted.`).then(() => navigate(`/orgs/${orgId}/groups`))} />
  );
}
