import { Share2, UsersRound } from "lucide-react";
import { useData } from "../api/hooks";
import type { Offers } from "../api/scope";
import { useWorld } from "../api/viewer";
import { graphql } from "../gql";
import type { ResourceRef } from "../gql/graphql";
import { PersonActions } from "../people/PersonActions";
import { ActionButton } from "../ui/actions";
import { Grants, PersonLink } from "../ui/badges";
import { useFilters } from "../ui/filters";
import { Card } from "../ui/layout";
import { PagedTable } from "../ui/lists";
import { Empty } from "../ui/states";
import { nameOf } from "../ui/words";
import { ShareDialog } from "./ShareDialog";

const SharesOf = graphql(`
  query SharesOf($kind: String!, $id: ID!, $first: Int, $after: String) {
    resource(kind: $kind, id: $id) {
      shares(first: $first, after: $after) {
        pageInfo { ...More }
        nodes {
          isGuest grants { ...Held }
          user { id kind name imageUrl viewerCanManage(resource: { kind: $kind, id: $id }) assignableRoles(resource: { kind: $kind, id: $id }) }
        }
      }
    }
  }
`);

export function Shares({ resource, orgId, offers }: { resource: ResourceRef; orgId: string | undefined; offers: Offers }) {
  const { policy } = useWorld();
  const answer = useData(SharesOf, { ...resource, ...useFilters().paging });
  const share = offers.givableRoles.length > 0 && (
    <ActionButton tone="primary" label="Share" icon={Share2} dialog={(close) => <ShareDialog resource={resource} orgId={orgId} offers={offers} onClose={close} />} />
  );
  return (
    <Card title="Shared with" about="Those who hold a role here itself. Others may reach it from above." actions={share}>
      <PagedTable label="Shares" answer={answer} page={answer.data?.resource?.shares} rowKey={({ user }) => user.id}
        empty={<Empty icon={UsersRound} title={policy.groups ? "Not shared with anyone directly" : "Not shared with anyone"} />} columns={[
          { title: "Person", cell: ({ user, isGuest }) => <span className="row"><PersonLink person={user} />{isGuest && <span className="badge timed">Guest</span>}</span> },
          { title: "Role", cell: ({ grants }) => <Grants grants={grants} /> },
          { title: "Actions", kind: "actions", cell: ({ user, grants }) => <PersonActions offers={offers} holder={{ ...user, name: nameOf(user), grants }} /> },
        ]} />
    </Card>
  );
}
