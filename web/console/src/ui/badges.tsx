import { Clock } from "lucide-react";
import { Link } from "react-router";
import { useWorld } from "../api/viewer";
import type { Grant, Status, UserKind } from "../gql/graphql";
import { Avatar, ServiceAvatar } from "./Avatar";
import { moment, nameOf, permissionLabel } from "./words";

export function RoleBadge({ role, expiresAt }: Grant) {
  const world = useWorld();
  return (
    <span className={expiresAt ? "badge timed" : "badge"}>
      {world.label(role)}
      {world.role(role)?.retired && " (retired)"}
      {expiresAt && <span className="until"><Clock /> until {moment(expiresAt)}</span>}
    </span>
  );
}

export function Grants({ grants }: { grants: Grant[] | null | undefined }) {
  return <span className="badges">{grants?.map((grant) => <RoleBadge key={grant.role} {...grant} />)}</span>;
}

export function Permissions({ names, none = "None" }: { names: string[]; none?: string }) {
  if (names.length === 0) return <span className="muted">{none}</span>;
  return <span className="badges">{names.map((name) => <span key={name} className="badge plain" title={name}>{permissionLabel(name)}</span>)}</span>;
}

export function StatusBadge({ status }: { status: Status | null | undefined }) {
  return status && <span className={`status ${status.toLowerCase()}`}>{status === "ACTIVE" ? "Active" : "Suspended"}</span>;
}

/** The status of a member or a guest. A suspended account counts for more than either. */
export function StatusInOrg({ account, inOrg }: Record<"account" | "inOrg", Status | null | undefined>) {
  return account === "SUSPENDED" ? <span className="status suspended">Account suspended</span> : <StatusBadge status={inOrg} />;
}

interface Person { id: string; kind: UserKind; name?: string | null; email?: string | null; imageUrl?: string | null }

/** It links to the person's page only if their email was asked for, since otherwise they may be only a reference. */
export function PersonLink({ person, suspended }: { person: Person; suspended?: boolean }) {
  const { viewer } = useWorld();
  const name = nameOf(person);
  const isService = person.kind === "SERVICE";
  return (
    <span className="identity">
      {isService ? <ServiceAvatar /> : <Avatar name={name} imageUrl={person.imageUrl} />}
      <span className="lines">
        <span>
          {person.email === undefined ? <strong>{name}</strong> : <Link to={`/people/${person.id}`}>{name}</Link>}
          {person.id === viewer.id && <span className="muted"> (you)</span>}
        </span>
        <small>{isService ? "Service account" : person.email}</small>
        {suspended && <span className="on-phone"><StatusBadge status="SUSPENDED" /></span>}
      </span>
    </span>
  );
}

export function OrgLink({ org }: { org: { id: string; name: string; slug?: string } }) {
  return (
    <span className="identity">
      <Avatar name={org.name} shape="square" />
      <span className="lines"><Link to={`/orgs/${org.id}`}>{org.name}</Link><small>{org.slug}</small></span>
    </span>
  );
}
