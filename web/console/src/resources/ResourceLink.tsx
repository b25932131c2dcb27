import { Box } from "lucide-react";
import { Link } from "react-router";
import { resourcePath } from "../api/scope";
import type { ResourceRef } from "../gql/graphql";
import { kindLabel } from "../ui/words";

export function ResourceLink({ resource }: { resource: ResourceRef }) {
  return (
    <span className="identity">
      <span className="event-icon"><Box /></span>
      <span className="lines"><Link to={resourcePath(resource)}>{resource.id}</Link><small>{kindLabel(resource.kind)}</small></span>
    </span>
  );
}
