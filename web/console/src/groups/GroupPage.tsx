import { FolderInput, Pencil, Plus, Trash2 } from "lucide-react";
import { Link, useParams } from "react-router";
import { useData } from "../api/hooks";
import { useRank } from "../api/rank";
import type { Offers } from "../api/scope";
import { graphql } from "../gql";
import { ActionButton, ActionMenu } from "../ui/actions";
import { Card } from "../ui/layout";
import { Pending } from "../ui/states";
import { GroupAccess } from "./GroupAccess";
import { CreateGroupDialog, DeleteGroupDialog, MoveGroupDialog, RenameGroupDialog } from "./groupDialogs";
import { GroupMembers } from "./GroupMembers";
import { ancestorsOf, groupPath, maxDepth } from "./line";

// What a group gives in the org comes before its shares.
const OneGroup = graphql(`
  query OneGroup($id: ID!) { group(id: $id) { ...Line org { id } access(first: 1) { nodes { scope grants { ...Held } } } } }
`);

interface Props { orgId: string; offers: Offers }

export function GroupPage(props: Props) {
  const { groupId = "" } = useParams();
  return <Group key={groupId} id={groupId} {...props} />;
}

function Group({ id, orgId, offers }: Props & { id: string }) {
  const answer = useData(OneGroup, { id });
  const { outranks } = useRank(offers);
  const group = answer.data?.group;
  if (!group) return <Card><Pending answer={answer} /></Card>;
  if (group.org.id !== orgId) return <Card><Pending answer={{ problem: "That group is in another organization." }} /></Card>;
  const first = group.access?.nodes[0];
  const orgGrants = first?.scope === "org" ? first.grants : [];
  const isEditable = !group.everyone && orgGrants.every(({ role }) => outranks(role));
  const above = ancestorsOf(group);
  const given = { orgId, group };
  const actions = isEditable && (
    <div className="row">
      {offers.may("createGroup") && above.length + 1 < maxDepth && (
        <ActionButton label="New inside" icon={Plus} dialog={(close) => <CreateGroupDialog orgId={orgId} parent={group} onClose={close} />} />
      )}
      <ActionMenu label={`Manage ${group.name}`} text="Manage" actions={[
        offers.may("renameGroup") && { label: "Rename", icon: Pencil, dialog: (close) => <RenameGroupDialog {...given} onClose={close} /> },
        offers.may("moveGroup") && { label: "Move", icon: FolderInput, dialog: (close) => <MoveGroupDialog {...given} onClose={close} /> },
        offers.may("deleteGroup") && { label: "Delete", icon: Trash2, danger: true, dialog: (close) => <DeleteGroupDialog {...given} onClose={close} /> },
      ]} />
    </div>
  );
  const line = (
    <>
      <Link to={`/orgs/${orgId}/groups`}>Groups</Link>
      {above.map((parent) => <span key={parent.id}> / <Link to={groupPath(orgId, parent.id)}>{parent.name}</Link></span>)}
    </>
  );
  return (
    <>
      <Card title={group.name} about={line} actions={actions} />
      <GroupAccess {...given} offers={offers} orgGrants={orgGrants} />
      {group.everyone
        ? <Card title="Members" about="Every person who is a member of the organization. Guests and service accounts are not in it." />
        : <GroupMembers {...given} offers={offers} orgGrants={orgGrants} givesAnything={!!first} />}
    </>
  );
}
