import { Clock } from "lucide-react";
import { Link } from "react-router";
import { grantKey, type Grant } from "../api/grants";
import { useRolesNamed } from "../api/orgRoles";
import { useWorld } from "../api/viewer";
import type { Status, UserKind } from "../gql/graphql";
import { Avatar, ServiceAvatar } from "./Avatar";
import { moment, nameOf } from "./words";

/** The org whose role it is. Only a page that shows several orgs has to say. */
interface OfOrg { orgId?: string | null }

export function RoleName({ role, orgId }: OfOrg & { role: string }) {
  return useRolesNamed(orgId, [role]).label(role);
}

/** `at` names a resource, where nothing beside the badge does. */
export function RoleBadge({ role, expiresAt, group, orgId, at, plain }: Grant & OfOrg & { at?: string; plain?: boolean }) {
  const world = useRolesNamed(orgId, [role]);
  return (
    <span className={expiresAt ? "badge timed" : plain ? "badge plain" : "badge"}>
      {world.label(role)}
      {world.role(role)?.retired && " (retired)"}
      {at && <span className="aside"> at {at}</span>}
      {group && <span className="aside"> through {group.name}</span>}
      {expiresAt && <span className="until"><Clock /> until {moment(expiresAt)}</span>}
    </span>
  );
}

export function Grants({ grants, orgId }: OfOrg & { grants: Grant[] | null | undefined }) {
  return <span className="badges">{grants?.map((grant) => <RoleBadge key={grantKey(grant)} {...grant} orgId={orgId} />)}</span>;
}

export function Permissions({ names, none = "None" }: { names: string[]; none?: string }) {
  const { permissionLabel } = useWorld();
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
