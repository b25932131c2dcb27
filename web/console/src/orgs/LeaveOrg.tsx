import { LogOut } from "lucide-react";
import { useNavigate } from "react-router";
import type { Grant } from "../api/grants";
import { useData, useWrite } from "../api/hooks";
import type { Offers } from "../api/scope";
import { useWorld } from "../api/viewer";
import { graphql } from "../gql";
import { ActionButton } from "../ui/actions";
import { FormDialog } from "../ui/FormDialog";
import { Card } from "../ui/layout";

const LeaveOrg = graphql(`mutation LeaveOrg($orgId: ID!) { leaveOrg(orgId: $orgId) { id } }`);
const Owners = graphql(`query Owners($orgId: ID!, $role: RoleKey) { orgRoles(orgId: $orgId, role: $role, status: ACTIVE, first: 1) { totalCount } }`);

interface Org { id: string; name: string }

/** `grants` are the viewer's own roles in the org. */
export function LeaveOrgCard({ org, grants, offers }: { org: Org; grants: Grant[]; offers: Offers }) {
  const owner = useWorld().topRoleAt("org");
  const keepsOne = !!owner?.keepOne.includes("org");
  const countsOwners = keepsOne && offers.may("transferOwnership") && offers.may("orgRoles") && grants.some(({ role, expiresAt }) => role === owner?.key && !expiresAt);
  const owners = useData(Owners, countsOwners ? { orgId: org.id, role: owner?.key } : null);
  if (countsOwners && !owners.data && !owners.problem) return null;
  if (owners.data?.orgRoles?.totalCount === 1) return <Card title="Leave this organization" about="You are its only owner. To leave, first hand it over." />;
  return (
    <Card title="Leave this organization" about="You lose your roles and shares here, and need an invitation to come back."
      actions={<ActionButton label="Leave" icon={LogOut} dialog={(close) => <LeaveOrgDialog org={org} onClose={close} />} />} />
  );
}

export function LeaveOrgDialog({ org, onClose }: { org: Org; onClose: () => void }) {
  const write = useWrite();
  const navigate = useNavigate();
  return (
    <FormDialog title={`Leave ${org.name}?`} about="You lose all that you hold there, and need an invitation to come back." action="Leave" danger onClose={onClose}
      onSubmit={() => write(LeaveOrg, { orgId: org.id }, `You left ${org.name}.`).then(() => navigate("/orgs"))} />
  );
}
