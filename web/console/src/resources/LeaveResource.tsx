import { LogOut } from "lucide-react";
import { useNavigate } from "react-router";
import { useData, useWrite } from "../api/hooks";
import { graphql } from "../gql";
import type { ResourceRef } from "../gql/graphql";
import { ActionButton } from "../ui/actions";
import { FormDialog } from "../ui/FormDialog";

const HoldsHere = graphql(`query HoldsHere($role: RoleKey!, $resource: ResourceRef!) { viewer { hasRole(role: $role, resource: $resource, match: DIRECT) } }`);
const LeaveResource = graphql(`mutation LeaveResource($resource: ResourceRef!) { leaveResource(resource: $resource) { id } }`);

/** Shows if the viewer's role is held at the resource itself. One from above cannot be given up here. */
export function LeaveResourceButton({ resource, role, guestOf }: { resource: ResourceRef; role: string; guestOf: string | undefined }) {
  const write = useWrite();
  const navigate = useNavigate();
  if (!useData(HoldsHere, { role, resource }).data?.viewer?.hasRole) return null;
  const about = `You give up your roles here.${guestOf ? ` If it is your last share in ${guestOf}, you stop being its guest.` : ""}`;
  return (
    <ActionButton label="Leave" icon={LogOut} dialog={(close) => (
      <FormDialog title={`Leave ${resource.id}?`} about={about} action="Leave" danger onClose={close}
        onSubmit={() => write(LeaveResource, { resource }, `You left ${resource.id}.`).then(() => navigate("/resources"))} />
    )} />
  );
}
