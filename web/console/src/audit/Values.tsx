import { RoleBadge } from "../ui/badges";
import { moment, sentence } from "../ui/words";

const labels: Record<string, string> = { keyId: "Key ID", expiresAt: "Ends" };

/** What an event says was there before or after. Its shape depends on the action, so any JSON is shown. */
export function Values({ value }: { value: unknown }) {
  if (value === null || (Array.isArray(value) && value.length === 0)) return <span className="muted">None</span>;
  if (Array.isArray(value)) return <span className="badges">{value.map((item: unknown, i) => <Values key={i} value={item} />)}</span>;
  if (typeof value === "boolean") return value ? "Yes" : "No";
  if (typeof value !== "object") return typeof value === "string" ? value : JSON.stringify(value);
  if ("role" in value && typeof value.role === "string") {
    return <RoleBadge role={value.role} expiresAt={"expiresAt" in value && typeof value.expiresAt === "string" ? value.expiresAt : null} />;
  }
  return (
    <span className="values">
      {Object.entries(value).map(([name, inner]: [string, unknown]) => (
        <span key={name}>
          <span className="muted">{labels[name] ?? sentence(name.replace(/[A-Z]/g, " $&").toLowerCase())}:</span>{" "}
          {name === "expiresAt" ? (typeof inner === "string" ? moment(inner) : "Never") : <Values value={inner} />}
        </span>
      ))}
    </span>
  );
}
