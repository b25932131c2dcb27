import { Building2, ShieldOff, ShieldPlus } from "lucide-react";
import { Link } from "react-router";
import { grantKey, type Grant } from "../api/grants";
import { useData } from "../api/hooks";
import type { Offers } from "../api/scope";
import { useWorld } from "../api/viewer";
import { graphql } from "../gql";
import { ResourceLink } from "../resources/ResourceLink";
import { ActionButton } from "../ui/actions";
import { RoleBadge } from "../ui/badges";
import { useFilters } from "../ui/filters";
import { Card } from "../ui/layout";
import { Paged, Table } from "../ui/lists";
import { Empty } from "../ui/states";
import { GiveRoleDialog, GroupGrantActions } from "./groupRoles";
import { groupPath, type Named } from "./line";

const GroupGives = graphql(`
  query GroupGives($id: ID!, $first: Int, $after: String) {
    group(id: $id) { access(first: $first, after: $after) { pageInfo { ...More } nodes { grants { ...Held } resource { kind id } } } }
  }
`);

/** The group's members are on the same page, and turn with `after`. */
const cursorName = "givesAfter";

const wholeOrg = <span className="identity"><span className="event-icon"><Building2 /></span><strong>The organization</strong></span>;

/** What a group gives, by its own roles and by those of the groups above it. */
export function GroupAccess({ orgId, group, offers, orgGrants }: { orgId: string; group: Named; offers: Offers; orgGrants: Grant[] }) {
  const ownerRole = useWorld().topRoleAt("org")?.key;
  const answer = useData(GroupGives, { id: group.id, ...useFilters(cursorName).paging });
  const isOwn = (grant: Grant) => grant.group?.id === group.id;
  const holdsForGood = (role: string) => orgGrants.some((grant) => isOwn(grant) && grant.role === role && !grant.expiresAt);
  const roles = offers.givableRoles.filter((role) => role !== ownerRole && !holdsForGood(role));
  const give = offers.may("grantGroupRole") && roles.length > 0 && (
    <ActionButton label="Give a role" icon={ShieldPlus}
      dialog={(close) => <GiveRoleDialog group={group} offers={offers} roles={roles} held={orgGrants} onClose={close} />} />
  );
  return (
    <Card title="What it gives" about="A share is given and taken on its resource’s page. Only shares that you manage are listed." actions={give}>
      <Paged answer={answer} page={answer.data?.group?.access} cursorName={cursorName} empty={<Empty icon={ShieldOff} title="It gives no role that you can see" />}>
        {(scopes) => (
          <Table label="What it gives" rows={scopes.flatMap(({ grants, resource }) => grants.map((grant) => ({ grant, resource })))}
            rowKey={({ grant, resource }) => JSON.stringify([resource, grantKey(grant)])} columns={[
              { title: "Where", cell: ({ resource }) => (resource ? <ResourceLink resource={resource} /> : wholeOrg) },
              { title: "Role", cell: ({ grant }) => <RoleBadge {...grant} group={null} /> },
              {
                title: "From",
                cell: ({ grant }) => (grant.group && !isOwn(grant)
                  ? <Link to={groupPath(orgId, grant.group.id)}>{grant.group.name}</Link>
                  : <span className="muted">This group</span>),
              },
              {
                title: "Actions", kind: "actions",
                cell: ({ grant, resource }) => !resource && isOwn(grant) && <GroupGrantActions group={group} role={grant.role} offers={offers} />,
              },
            ]} />
        )}
      </Paged>
    </Card>
  );
}
