import { Link } from "react-router";
import { groupPath, type Named } from "./line";

const shownAtMost = 3;

/** The groups that a member was added to. */
export function GroupLinks({ orgId, groups }: { orgId: string; groups: Named[] }) {
  if (groups.length === 0) return null;
  return (
    <small className="group-links">
      In{" "}
      {groups.slice(0, shownAtMost).map(({ id, name }, i) => <span key={id}>{i > 0 && ", "}<Link to={groupPath(orgId, id)}>{name}</Link></span>)}
      {groups.length > shownAtMost && ` and ${groups.length - shownAtMost} more`}
    </small>
  );
}
