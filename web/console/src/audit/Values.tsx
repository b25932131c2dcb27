import { Permissions, RoleBadge } from "../ui/badges";
import { moment, sentence } from "../ui/words";
import { GroupName } from "./GroupName";

const labels: Record<string, string> = { keyId: "Key ID", expiresAt: "Ends", parentId: "Inside", groupIds: "Groups deleted", base: "Based on" };

interface Props { value: unknown; orgId: string | null | undefined }

/** What an event says was there before or after. Its shape depends on the action, so any JSON is shown. */
export function Values({ value, orgId }: Props) {
  if (value === null || (Array.isArray(value) && value.length === 0)) return <span className="muted">None</span>;
  if (Array.isArray(value)) return <span className="badges">{value.map((item: unknown, i) => <Values key={i} value={item} orgId={orgId} />)}</span>;
  if (typeof value === "boolean") return value ? "Yes" : "No";
  if (typeof value !== "object") return typeof value === "string" ? value : JSON.stringify(value);
  if ("role" in value && typeof value.role === "string") {
    return <RoleBadge role={value.role} orgId={orgId} expiresAt={"expiresAt" in value && typeof value.expiresAt === "string" ? value.expiresAt : null} />;
  }
  return (
    <span className="values">
      {Object.entries(value).map(([name, inner]: [string, unknown]) => (
        <span key={name}>
          <span className="muted">{labels[name] ?? sentence(name.replace(/[A-Z]/g, " $&").toLowerCase())}:</span>{" "}
          <Field name={name} value={inner} orgId={orgId} />
        </span>
      ))}
    </span>
  );
}

function Field({ name, value, orgId }: Props & { name: string }) {
  if (name === "expiresAt") return typeof value === "string" ? moment(value) : "Never";
  if (name === "parentId") return typeof value === "string" ? <GroupName id={value} /> : "The top level";
  if (name === "groupIds" && Array.isArray(value)) return value.length.toLocaleString();
  if (name === "base" && typeof value === "string") return <RoleBadge role={value} />;
  if (name === "permissions" && Array.isArray(value)) return <Permissions names={value.map(String)} />;
  return <Values value={value} orgId={orgId} />;
}
