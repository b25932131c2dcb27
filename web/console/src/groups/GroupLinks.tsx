import { Link } from "react-router";
import { groupPath, type Named } from "./line";

const shownAtMost = 3;

/** The groups that a member was added to. */
export function GroupLinks({ orgId, groups }: { orgId: string; groups: Named[] }) {
  return (
    <span className="group-links">
      {groups.slice(0, shownAtMost).map(({ id, name }, i) => <span key={id}>{i > 0 && ", "}<Link to={groupPath(orgId, id)}>{name}</Link></span>)}
      {groups.length > shownAtMost && <span className="muted"> and {groups.length - shownAtMost} more</span>}
    </span>
  );
}
