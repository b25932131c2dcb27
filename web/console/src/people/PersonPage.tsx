import { Globe, ShieldOff } from "lucide-react";
import { Link } from "react-router";
import { Keys } from "../accounts/Keys";
import { useData } from "../api/hooks";
import { WithOrgRoles } from "../api/orgRoles";
import { offersOf, useOffers } from "../api/scope";
import { useWorld } from "../api/viewer";
import { RecentEvents } from "../audit/Events";
import { graphql } from "../gql";
import type { HoldingFragment, MembershipFragment } from "../gql/graphql";
import { ResourceLink } from "../resources/ResourceLink";
import { Avatar, ServiceAvatar } from "../ui/Avatar";
import { Grants, OrgLink, Permissions, StatusBadge } from "../ui/badges";
import { useFilters } from "../ui/filters";
import { Card, Facts, Page } from "../ui/layout";
import { PagedTable, Table } from "../ui/lists";
import { Empty, Pending } from "../ui/states";
import { day, nameOf } from "../ui/words";
import { PersonActions } from "./PersonActions";

const OnePerson = graphql(`
  query OnePerson($id: ID!) { user(id: $id) { ...Account role clerkId keys { ...Key } orgRoles { ...Membership } } }
  fragment Membership on OrgRole { grants { ...Held } org { id name } }
`);
const Holdings = graphql(`
  query Holdings($id: ID!, $first: Int, $after: String) { access(userId: $id, first: $first, after: $after) { pageInfo { ...More } nodes { ...Holding } } }
  fragment Holding on Access { scope status permissions grants { ...Held } org { id name } resource { kind id } }
`);
const InOrg = graphql(`
  query InOrg($id: ID!, $orgId: ID!) {
    user(id: $id) { id viewerCanManage(orgId: $orgId) assignableRoles(orgId: $orgId) orgRoles { name status grants { ...Held } org { id } } }
    viewer { operations(orgId: $orgId) givableRoles(orgId: $orgId) }
  }
`);

export function PersonPage({ id }: { id: string }) {
  const { platform, viewer } = useWorld();
  const answer = useData(OnePerson, { id });
  const user = answer.data?.user;
  if (!user) return <Page title="Person"><Card><Pending answer={answer} /></Card></Page>;
  const name = nameOf(user);
  // Every account has a status, so without one this is a colleague above the viewer's ceiling.
  if (!user.status) return <Colleague name={name} email={user.email} imageUrl={user.imageUrl} memberships={user.orgRoles ?? []} />;
  const isService = user.kind === "SERVICE";
  // Only an org's service account has no platform role.
  const homeOrg = user.role ? undefined : user.orgRoles?.[0]?.org;
  const accountsPath = user.role ? "/service-accounts" : homeOrg && `/orgs/${homeOrg.id}/service-accounts`;
  const checkIn = homeOrg ?? viewer.activeOrg;
  const check = new URLSearchParams({ person: id, ...(checkIn && { org: checkIn.id }) });
  return (
    <Page title={name} about={isService ? `Service account${homeOrg ? ` of ${homeOrg.name}` : ""}` : user.email}
      picture={isService ? <ServiceAvatar large /> : <Avatar name={name} imageUrl={user.imageUrl} shape="large" />}
      actions={<PersonActions text="Manage" offers={platform} status={user.status} holder={{ ...user, name, grants: user.grants ?? [] }} />}>
      <Card title="Account">
        <Facts facts={{
          Status: <StatusBadge status={user.status} />,
          [isService ? "Created" : "Joined"]: user.createdAt && day(user.createdAt),
          "User ID": <code className="whole">{user.id}</code>,
          "Clerk ID": user.clerkId && <code className="whole">{user.clerkId}</code>,
        }} />
      </Card>
      {user.keys && <Card title="Keys" actions={accountsPath && <Link to={accountsPath}>Open service accounts</Link>}><Keys accountName={name} keys={user.keys} /></Card>}
      <Card title="Roles" about="In every place that you can see." actions={<Link to={`/roles/check?${check.toString()}`}>Check a permission</Link>}><Roles id={id} /></Card>
      {platform.may("auditLog")
        ? <RecentEvents title="History" userId={id} more={`/audit?person=${id}`} />
        : user.orgRoles?.map(({ org }) => <HistoryIn key={org.id} org={org} userId={id} />)}
    </Page>
  );
}

function Colleague({ name, email, imageUrl, memberships }: { name: string; email?: string | null; imageUrl?: string | null; memberships: MembershipFragment[] }) {
  return (
    <Page title={name} about={email} picture={<Avatar name={name} imageUrl={imageUrl} shape="large" />}>
      <Card title="Roles" about="In the organizations that you share.">
        <Table label="Roles" rows={memberships} rowKey={({ org }) => org.id} columns={[
          { title: "Where", cell: ({ org }) => <OrgLink org={org} /> },
          { title: "Role", cell: ({ grants, org }) => <Grants grants={grants} orgId={org.id} /> },
        ]} />
      </Card>
    </Page>
  );
}

function HistoryIn({ org, userId }: { org: { id: string; name: string }; userId: string }) {
  const offers = useOffers({ orgId: org.id });
  return offers.may("auditLog") && <RecentEvents title={`History in ${org.name}`} orgId={org.id} userId={userId} more={`/orgs/${org.id}/audit?person=${userId}`} />;
}

function Place({ holding: { org, resource } }: { holding: HoldingFragment }) {
  if (resource) return <ResourceLink resource={resource} />;
  return org ? <OrgLink org={org} /> : <span className="identity"><span className="event-icon"><Globe /></span><strong>Platform</strong></span>;
}

function Roles({ id }: { id: string }) {
  const answer = useData(Holdings, { id, ...useFilters().paging });
  return (
    <PagedTable label="Roles" answer={answer} page={answer.data?.access} rowKey={({ scope, org, resource }) => JSON.stringify([scope, org?.id, resource?.id])}
      empty={<Empty icon={ShieldOff} title="They hold no role that you can see" />} columns={[
        { title: "Where", cell: (holding) => <Place holding={holding} /> },
        { title: "Role", cell: ({ grants, status, org }) => <span className="badges"><Grants grants={grants} orgId={org?.id} />{status === "SUSPENDED" && <StatusBadge status={status} />}</span> },
        { title: "Permissions", kind: "minor", cell: ({ permissions }) => <Permissions names={permissions} /> },
        { title: "Actions", kind: "actions", cell: ({ scope, org }) => scope === "org" && org && <WithOrgRoles orgId={org.id}><MembershipActions id={id} org={org} /></WithOrgRoles> },
      ]} />
  );
}

function MembershipActions({ id, org }: { id: string; org: { id: string; name: string } }) {
  const { data } = useData(InOrg, { id, orgId: org.id });
  const membership = data?.user?.orgRoles?.find((held) => held.org.id === org.id);
  if (!data?.user || !membership) return null;
  return (
    <PersonActions offers={offersOf({ orgId: org.id }, `in ${org.name}`, data.viewer)} status={membership.status}
      holder={{ ...data.user, name: nameOf(membership), grants: membership.grants }} />
  );
}
