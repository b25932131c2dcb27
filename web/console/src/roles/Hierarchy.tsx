import { ChevronsDown } from "lucide-react";
import { useId, useRef } from "react";
import { ToggleButton } from "react-aria-components";
import { useWorld, type Role } from "../api/viewer";
import { Grants, Permissions } from "../ui/badges";
import { useFilters } from "../ui/filters";
import { Card, Facts } from "../ui/layout";
import { count, kindLabel } from "../ui/words";
import { useRolesByScope } from "./scopes";

// The picture's measures, in pixels.
const box = { width: 224, height: 58 };
const step = 82;
const gutter = 36;

export function Hierarchy() {
  const { role, roles } = useWorld();
  const { get, set } = useFilters();
  const chosen = role(get("role") ?? "") ?? roles[0];
  const details = useRef<HTMLDivElement>(null);
  function choose(role: string) {
    set({ role });
    details.current?.scrollIntoView({ block: "nearest" });
  }
  return (
    <>
      <Card>
        <div className="ladders">
          {useRolesByScope().map((scope) => <Ladder key={scope.kind} {...scope} chosen={chosen} onChoose={choose} />)}
        </div>
        <p className="legend">
          <span>Within a scope, a higher level outranks a lower one.</span>
          <span>An arrow leads to a role whose permissions are inherited.</span>
          <span><ChevronsDown /> also applies in every scope below.</span>
        </p>
      </Card>
      <div ref={details} aria-live="polite">{chosen && <Details role={chosen} />}</div>
    </>
  );
}

function Details({ role }: { role: Role }) {
  return (
    <Card title={role.label}>
      <Facts facts={{
        "Held at": role.scopes.map(kindLabel).join(", ") + (role.cascades ? ", and applies in every scope below" : ""),
        Level: role.level,
        Retired: role.retired && "It grants nothing, and can no longer be given.",
        "Inherits from": role.inherits.length > 0 && <Grants grants={role.inherits.map((key) => ({ role: key }))} />,
        Permissions: <Permissions names={role.permissions} />,
      }} />
    </Card>
  );
}

/** Straight down to the next box, or around the side to any other. */
function arrow(from: number, to: number): string {
  if (to === from + 1) return `M${gutter + box.width / 2} ${from * step + box.height} V${to * step - 3}`;
  const [start, end] = [from * step + box.height / 2 + 8, to * step + box.height / 2 - 8];
  const edge = gutter + box.width;
  const bend = edge + Math.min(gutter + 6, 16 + 8 * Math.abs(to - from));
  return `M${edge} ${start} C${bend} ${start} ${bend} ${end} ${edge + 3} ${end}`;
}

function Ladder({ kind, roles, chosen, onChoose }: { kind: string; roles: Role[]; chosen: Role | undefined; onChoose: (key: string) => void }) {
  const head = useId();
  const size = { width: box.width + 2 * gutter, height: (roles.length - 1) * step + box.height };
  const arrows = roles.flatMap((role, from) =>
    role.inherits.map((key) => roles.findIndex((other) => other.key === key)).filter((to) => to >= 0).map((to) => arrow(from, to)),
  );
  return (
    <section className="ladder">
      <h2 className="eyebrow">{kindLabel(kind)}</h2>
      <div style={size}>
        <svg {...size} aria-hidden className="arrows">
          <marker id={head} viewBox="0 0 8 8" refX="6" refY="4" markerWidth="5" markerHeight="5" orient="auto"><path d="M0 0 8 4 0 8z" /></marker>
          {arrows.map((path) => <path key={path} d={path} markerEnd={`url(#${head})`} />)}
        </svg>
        {roles.map((role, i) => (
          <ToggleButton key={role.key} className={role.retired ? "rung retired" : "rung"} style={{ ...box, left: gutter, top: i * step }}
            isSelected={role === chosen} onChange={() => onChoose(role.key)}>
            <span className="level"><span className="unseen">Level </span>{role.level}</span>
            <span className="lines grow"><strong>{role.label}</strong><small>{role.retired ? "Retired" : count(role.permissions.length, "permission")}</small></span>
            {role.cascades && <ChevronsDown role="img" aria-label="Applies in every scope below" />}
          </ToggleButton>
        ))}
      </div>
    </section>
  );
}
