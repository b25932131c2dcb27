import { Check, SearchX } from "lucide-react";
import { useWorld, type Role } from "../api/viewer";
import { Choice, SearchInput } from "../ui/fields";
import { useFilters } from "../ui/filters";
import { Card } from "../ui/layout";
import { matchesSearch } from "../ui/search";
import { Empty } from "../ui/states";
import { count, kindLabel } from "../ui/words";
import { useRolesByScope } from "./scopes";

// A policy may have tens of thousands of permissions.
const mostRows = 200;

export function Matrix() {
  const world = useWorld();
  const { permissionLabel } = world;
  const { get, set } = useFilters();
  const scopes = useRolesByScope();
  const [kind, search] = [get("scope"), get("search")];
  // With no filter, a role that can be held at several kinds of scope stands under the first only.
  const groups = scopes
    .map((scope) => ({ ...scope, roles: scope.roles.filter((role) => scope.kind === (kind ?? role.scopes[0])) }))
    .filter(({ roles }) => roles.length > 0);
  const roles = groups.flatMap((group) => group.roles);
  const matches = world.permissions.filter((name) => matchesSearch(`${name} ${permissionLabel(name)}`, search ?? ""));
  const edge = (role: Role) => (groups.some((group) => group.roles[0] === role) ? "edge" : undefined);
  return (
    <Card>
      <div className="toolbar">
        <SearchInput label="Search permissions" value={search} onChange={(search) => set({ search })} />
        <Choice compact label="Scope" any="All scopes" options={scopes.map(({ kind }) => ({ id: kind, label: kindLabel(kind) }))} value={kind} onChange={(scope) => set({ scope })} />
      </div>
      {matches.length === 0 ? <Empty icon={SearchX} title="No permission matches" /> : (
        <div className="matrix" role="region" aria-label="Permission matrix" tabIndex={0}>
          <table className="table">
            <thead>
              <tr>
                <th scope="col" rowSpan={2} className="pinned">Permission</th>
                {groups.map((group) => <th key={group.kind} scope="colgroup" className="edge eyebrow" colSpan={group.roles.length}>{kindLabel(group.kind)}</th>)}
              </tr>
              <tr>{roles.map((role) => <th key={role.key} scope="col" className={edge(role)}>{role.label}</th>)}</tr>
            </thead>
            <tbody>
              {matches.slice(0, mostRows).map((name) => (
                <tr key={name}>
                  <th scope="row" className="pinned"><span className="lines">{permissionLabel(name)}<code>{name}</code></span></th>
                  {roles.map((role) => <td key={role.key} className={edge(role)}><Cell role={role} name={name} /></td>)}
                </tr>
              ))}
            </tbody>
          </table>
        </div>
      )}
      {matches.length > mostRows && <p className="pager">The first {mostRows} of {count(matches.length, "permission")}. Search to find the others.</p>}
    </Card>
  );
}

function Cell({ role, name }: { role: Role; name: string }) {
  if (role.permissions.includes(name)) return <span className="yes"><Check /><span className="unseen">Yes</span></span>;
  return role.permissions.includes(`${name}:own`) ? <span className="badge">Own</span> : <span className="no"><span className="unseen">No</span></span>;
}
