import { Building2, ShieldCheck, Users, type LucideIcon } from "lucide-react";
import { Link } from "react-router";
import { useData } from "../api/hooks";
import { useActiveWorld } from "../api/orgRoles";
import { useOffers } from "../api/scope";
import { useWorld } from "../api/viewer";
import { RecentEvents } from "../audit/Events";
import { graphql } from "../gql";
import { GuestOf } from "../guests/GuestOf";
import { MyInvitations } from "../invitations/MyInvitations";
import { MyOrgs } from "../orgs/OrgsPage";
import { Permissions } from "../ui/badges";
import { Card, Facts, Page } from "../ui/layout";
import { Pending } from "../ui/states";
import { nameOf } from "../ui/words";

const Totals = graphql(`
  query Totals($users: Boolean!, $orgs: Boolean!, $members: Boolean!, $orgId: ID) {
    users(first: 1) @include(if: $users) { totalCount }
    orgs(first: 1) @include(if: $orgs) { totalCount }
    orgRoles(first: 1, orgId: $orgId) @include(if: $members) { totalCount }
    viewer { permissions inOrg: permissions(orgId: $orgId) }
  }
`);

export function Overview() {
  const { viewer, platform, hasOrgs, roles } = useWorld();
  const { label } = useActiveWorld();
  const org = viewer.activeOrg;
  const inOrg = useOffers(org ? { orgId: org.id } : null);
  const answer = useData(Totals, { users: platform.may("users"), orgs: hasOrgs && platform.may("orgs"), members: inOrg.may("orgRoles"), orgId: org?.id });
  const totals = answer.data;
  return (
    <Page title="Overview" about={`Signed in as ${nameOf(viewer.user)}, ${label(viewer.role)} ${org ? `in ${org.name}` : "on the platform"}.`}>
      <MyInvitations />
      <GuestOf />
      {(totals?.users ?? totals?.orgRoles) && (
        <div className="tiles">
          {totals.users && <Tile to="/people" icon={Users} label="People" value={totals.users.totalCount} />}
          {org && totals.orgRoles && <Tile to={`/orgs/${org.id}/members`} icon={Users} label={`Members of ${org.name}`} value={totals.orgRoles.totalCount} />}
          {hasOrgs && <Tile to="/orgs" icon={Building2} label="Organizations" value={totals.orgs?.totalCount ?? viewer.orgRoles.length} />}
          <Tile to="/roles" icon={ShieldCheck} label="Roles" value={roles.length} />
        </div>
      )}
      <Card title="What you can do">
        {totals?.viewer ? (
          <Facts facts={{
            "On the platform": <Permissions names={totals.viewer.permissions} none="Your role here has no permissions." />,
            ...(org && { [`In ${org.name}`]: <Permissions names={totals.viewer.inOrg} none="Your role here has no permissions." /> }),
            "You land at": viewer.home && <code>{viewer.home}</code>,
          }} />
        ) : <Pending answer={answer} />}
      </Card>
      {viewer.orgRoles.length > 0 && <Card title="Your organizations"><MyOrgs /></Card>}
      {platform.may("auditLog") ? <RecentEvents more="/audit" /> : org && inOrg.may("auditLog") && <RecentEvents orgId={org.id} more={`/orgs/${org.id}/audit`} />}
    </Page>
  );
}

function Tile({ to, icon: Icon, label, value }: { to: string; icon: LucideIcon; label: string; value: number }) {
  return <Link className="card tile" to={to}><span><Icon /><span className="clip">{label}</span></span><strong>{value.toLocaleString()}</strong></Link>;
}
