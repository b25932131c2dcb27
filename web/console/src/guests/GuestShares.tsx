import { Link } from "react-router";
import { useData } from "../api/hooks";
import { resourcePath } from "../api/scope";
import { graphql } from "../gql";
import { Grants } from "../ui/badges";

const SharesOfGuest = graphql(`
  query SharesOfGuest($userId: ID!) {
    access(userId: $userId, first: 200) { pageInfo { hasNextPage } nodes { grants { ...Held } org { id } resource { kind id } } }
  }
`);

const shownAtMost = 5;

/** What a guest holds in one org, as far as the viewer may know. The rest of a long list is on the guest's own page. */
export function GuestShares({ userId, orgId }: { userId: string; orgId: string }) {
  const { data, problem } = useData(SharesOfGuest, { userId });
  if (!data?.access) return <span className="muted" aria-busy={!problem}>{problem ?? "…"}</span>;
  const shares = data.access.nodes.flatMap(({ org, resource, grants }) => (resource && org?.id === orgId ? [{ resource, grants }] : []));
  const hasMore = shares.length > shownAtMost || data.access.pageInfo.hasNextPage;
  if (shares.length === 0 && !hasMore) return <span className="muted">Nothing that you can open</span>;
  return (
    <ul className="guest-shares">
      {shares.slice(0, shownAtMost).map(({ resource, grants }) => (
        <li key={resourcePath(resource)}><Link to={resourcePath(resource)}>{resource.id}</Link> <Grants grants={grants} orgId={orgId} /></li>
      ))}
      {hasMore && <li><Link to={`/people/${userId}`}>See all shares</Link></li>}
    </ul>
  );
}
