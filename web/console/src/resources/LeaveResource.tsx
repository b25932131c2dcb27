import { LogOut } from "lucide-react";
import { useNavigate } from "react-router";
import { isDirect } from "../api/grants";
import { useData, useWrite } from "../api/hooks";
import { useWorld } from "../api/viewer";
import { graphql } from "../gql";
import type { ResourceRef } from "../gql/graphql";
import { ActionButton } from "../ui/actions";
import { FormDialog } from "../ui/FormDialog";

const HoldsHere = graphql(`query HoldsHere($role: RoleKey!, $resource: ResourceRef!) { viewer { hasRole(role: $role, resource: $resource, match: DIRECT) } }`);
const OwnShares = graphql(`
  query OwnShares($userId: ID!) { access(userId: $userId, first: 200) { pageInfo { hasNextPage } nodes { grants { ...Held } resource { kind id } } } }
`);
const LeaveResource = graphql(`mutation LeaveResource($resource: ResourceRef!) { leaveResource(resource: $resource) { id } }`);

/** Whether the viewer holds a role at the resource itself, and not only through a group. */
function useHasOwnShare(resource: ResourceRef, role: string) {
  const { viewer, policy } = useWorld();
  const holdsHere = !!useData(HoldsHere, { role, resource }).data?.viewer?.hasRole;
  const access = useData(OwnShares, policy.groups ? { userId: viewer.id } : null).data?.access;
  if (!policy.groups) return holdsHere;
  const here = access?.nodes.find((held) => held.resource?.kind === resource.kind && held.resource.id === resource.id);
  // If it is past the first page, the server decides on trying.
  return here ? here.grants.some(isDirect) : holdsHere && !!access?.pageInfo.hasNextPage;
}

/** A role that comes from above, or through a group, cannot be given up here. */
export function LeaveResourceButton({ resource, role, guestOf }: { resource: ResourceRef; role: string; guestOf: string | undefined }) {
  const write = useWrite();
  const navigate = useNavigate();
  if (!useHasOwnShare(resource, role)) return null;
  const about = `You give up your roles here.${guestOf ? ` If it is your last share in ${guestOf}, you stop being its guest.` : ""}`;
  return (
    <ActionButton label="Leave" icon={LogOut} dialog={(close) => (
      <FormDialog title={`Leave ${resource.id}?`} about={about} action="Leave" danger onClose={close}
        onSubmit={() => write(LeaveResource, { resource }, `You left ${resource.id}.`).then(() => navigate("/resources"))} />
    )} />
  );
}
