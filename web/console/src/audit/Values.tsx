import { RoleBadge } from "../ui/badges";
import { sentence } from "../ui/words";

/** What an event says was there before or after. Its shape depends on the action, so any JSON is shown. */
export function Values({ value }: { value: unknown }) {
  if (value === null || (Array.isArray(value) && value.length === 0)) return <span className="muted">None</span>;
  if (Array.isArray(value)) return <span className="badges">{value.map((item: unknown, i) => <Values key={i} value={item} />)}</span>;
  if (typeof value !== "object") return typeof value === "string" ? value : JSON.stringify(value);
  if ("role" in value && typeof value.role === "string") {
    return <RoleBadge role={value.role} expiresAt={"expiresAt" in value && typeof value.expiresAt === "string" ? value.expiresAt : null} />;
  }
  return (
    <span className="values">
      {Object.entries(value).map(([name, inner]: [string, unknown]) => (
        <span key={name}><span className="muted">{sentence(name.replace(/[A-Z]/g, " $&").toLowerCase())}:</span> <Values value={inner} /></span>
      ))}
    </span>
  );
}
