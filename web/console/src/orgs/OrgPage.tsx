import { Navigate, Route, Routes } from "react-router";
import { ServiceAccounts } from "../accounts/ServiceAccounts";
import { useData } from "../api/hooks";
import { WithOrgRoles } from "../api/orgRoles";
import { offersOf } from "../api/scope";
import { useWorld } from "../api/viewer";
import { AuditLog } from "../audit/AuditPage";
import { graphql } from "../gql";
import { GroupPage } from "../groups/GroupPage";
import { Groups } from "../groups/Groups";
import { Guests } from "../guests/Guests";
import { OrgInvitations } from "../invitations/SentInvitations";
import { Resources } from "../resources/Resources";
import { OwnRoles } from "../roles/OwnRoles";
import { Avatar } from "../ui/Avatar";
import { Card, Page, Tabs } from "../ui/layout";
import { Pending } from "../ui/states";
import { day } from "../ui/words";
import { Members } from "./Members";
import { Settings } from "./Settings";

const OneOrg = graphql(`
  query OneOrg($id: ID!) {
    org(id: $id) { id name slug createdAt }
    viewer { operations(orgId: $id) givableRoles(orgId: $id) }
  }
`);

export function OrgPage({ id }: { id: string }) {
  const { policy } = useWorld();
  const answer = useData(OneOrg, { id });
  const org = answer.data?.org;
  if (!org) return <Page title="Organization"><Card><Pending answer={answer} /></Card></Page>;
  const offers = offersOf({ orgId: org.id }, `in ${org.name}`, answer.data?.viewer);
  const parts = [
    offers.may("orgRoles") && { path: "members", label: "Members", element: <Members orgId={id} offers={offers} /> },
    policy.groups && { path: "groups", label: "Groups", hasPages: true, element: <Groups orgId={org.id} offers={offers} /> },
    policy.customRoles && { path: "roles", label: "Roles", element: <OwnRoles orgId={org.id} offers={offers} /> },
    // Org.guests has the same rule as whoCan.
    policy.guests && offers.may("whoCan") && { path: "guests", label: "Guests", element: <Guests orgId={id} offers={offers} /> },
    offers.may("invitations") && { path: "invitations", label: "Invitations", element: <OrgInvitations orgId={id} offers={offers} /> },
    policy.resourceKinds.length > 0 && { path: "resources", label: "Resources", element: <Resources offers={offers} /> },
    offers.may("serviceAccounts") && { path: "service-accounts", label: "Service accounts", element: <ServiceAccounts offers={offers} /> },
    offers.may("auditLog") && { path: "audit", label: "Audit log", element: <AuditLog orgId={id} /> },
    { path: "settings", label: "Settings", element: <Settings org={org} offers={offers} /> },
  ].filter((part) => part !== false).map((part) => ({ ...part, to: `/orgs/${id}/${part.path}` }));
  return (
    <Page title={org.name} picture={<Avatar name={org.name} shape="large square" />} about={org.createdAt && `${org.slug} · created ${day(org.createdAt)}`}>
      <Tabs label="Organization" tabs={parts} />
      <WithOrgRoles orgId={org.id}>
        <Routes>
          {parts.map(({ path, element }) => <Route key={path} path={path} element={element} />)}
          {policy.groups && <Route path="groups/:groupId" element={<GroupPage orgId={org.id} offers={offers} />} />}
          <Route path="*" element={<Navigate replace to={parts[0]?.to ?? "/orgs"} />} />
        </Routes>
      </WithOrgRoles>
    </Page>
  );
}
