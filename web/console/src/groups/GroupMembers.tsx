import { UserMinus, UserPlus, UsersRound } from "lucide-react";
import { useState } from "react";
import type { Grant } from "../api/grants";
import { useData, useWrite } from "../api/hooks";
import { useRank } from "../api/rank";
import type { Offers } from "../api/scope";
import { useWorld } from "../api/viewer";
import { graphql } from "../gql";
import type { GroupMemberFragment } from "../gql/graphql";
import { PersonPicker } from "../people/PersonPicker";
import { ActionButton, ActionMenu } from "../ui/actions";
import { PersonLink } from "../ui/badges";
import { useFilters } from "../ui/filters";
import { FormDialog } from "../ui/FormDialog";
import { Card } from "../ui/layout";
import { PagedTable } from "../ui/lists";
import { Empty } from "../ui/states";
import { nameOf } from "../ui/words";
import type { Named } from "./line";

const MembersOfGroup = graphql(`
  query MembersOfGroup($id: ID!, $first: Int, $after: String) {
    group(id: $id) { members(first: $first, after: $after) { totalCount pageInfo { ...More } nodes { ...GroupMember } } }
  }
  fragment GroupMember on User { id kind name email imageUrl orgRoles { name role org { id } } }
`);
const AddToGroup = graphql(`mutation AddToGroup($input: GroupMembersInput!) { addGroupMembers(input: $input) { id } }`);
const RemoveFromGroup = graphql(`mutation RemoveFromGroup($input: GroupMembersInput!) { removeGroupMembers(input: $input) { id } }`);

interface Props { orgId: string; group: Named; offers: Offers; orgGrants: Grant[]; givesAnything: boolean }

/** Says whether the viewer may add or remove someone, who has that role in the org. */
type MayChange = (userId: string, orgRole: string | undefined) => boolean;

export function GroupMembers({ orgId, group, offers, orgGrants, givesAnything }: Props) {
  const { viewer, role } = useWorld();
  const { outranks, mayTake } = useRank(offers);
  const write = useWrite();
  const answer = useData(MembersOfGroup, { id: group.id, ...useFilters().paging });

  // The viewer must be above the person wherever the group gives a role. An org role that cascades counts at resources too.
  const mayChange: MayChange = (userId, orgRole) => {
    if (userId === viewer.id || !orgRole) return true;
    if (orgGrants.length > 0) return mayTake(orgRole);
    return !givesAnything || !role(orgRole)?.cascades || outranks(orgRole) || mayTake(orgRole);
  };
  const mayAdd = offers.may("addGroupMembers") && orgGrants.every((grant) => offers.givableRoles.includes(grant.role));
  const add = mayAdd && (
    <ActionButton tone="primary" label="Add member" icon={UserPlus}
      dialog={(close) => <AddDialog orgId={orgId} group={group} mayChange={mayChange} onClose={close} />} />
  );
  const membershipOf = (user: GroupMemberFragment) => user.orgRoles?.find(({ org }) => org.id === orgId);
  const nameHere = (user: GroupMemberFragment) => nameOf({ ...user, name: membershipOf(user)?.name ?? user.name });

  function actionsFor(user: GroupMemberFragment) {
    const name = nameHere(user);
    const remove = (reason?: string) => write(RemoveFromGroup, { input: { groupId: group.id, userIds: [user.id], reason } }, `${name} is no longer in ${group.name}.`);
    return (
      <ActionMenu label={`Manage ${name} in ${group.name}`} actions={[
        offers.may("removeGroupMembers") && mayChange(user.id, membershipOf(user)?.role) && {
          label: "Remove from group", icon: UserMinus, danger: true,
          dialog: (close) => (
            <FormDialog title={`Remove ${name} from ${group.name}?`} about="They lose what it gives on their next request, and stay in the organization."
              action="Remove" danger askReason onSubmit={remove} onClose={close} />
          ),
        },
      ]} />
    );
  }
  return (
    <Card title="Members" about="Those who were added to this group. The members of the groups below it get its roles too." actions={add}>
      <PagedTable label="Members" answer={answer} page={answer.data?.group?.members} rowKey={({ id }) => id}
        empty={<Empty icon={UsersRound} title="Nobody whom you can see" />} columns={[
          { title: "Member", cell: (user) => <PersonLink person={{ ...user, name: nameHere(user) }} /> },
          { title: "Actions", kind: "actions", cell: actionsFor },
        ]} />
    </Card>
  );
}

function AddDialog({ orgId, group, mayChange, onClose }: { orgId: string; group: Named; mayChange: MayChange; onClose: () => void }) {
  const write = useWrite();
  const [userId, setUserId] = useState<string>();
  return (
    <FormDialog title={`Add to ${group.name}`} about="They get all that the group gives, on their next request." action="Add" ready={!!userId} askReason onClose={onClose}
      onSubmit={(reason) => write(AddToGroup, { input: { groupId: group.id, userIds: [userId ?? ""], reason } }, `They are now in ${group.name}.`)}>
      <PersonPicker label="Person" withAccounts withGroups orgId={orgId} value={userId} onChange={setUserId}
        whyNot={({ id, member }) => (member?.groups?.some((joined) => joined.id === group.id)
          ? "Already in the group"
          : !mayChange(id, member?.role) && "You cannot give them its roles")} />
    </FormDialog>
  );
}
