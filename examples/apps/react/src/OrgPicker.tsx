import { useActiveOrg } from "@lintel/react";
import { useState } from "react";

export function OrgPicker() {
  const { orgs, current, setActiveOrg } = useActiveOrg();
  const [failure, setFailure] = useState("");
  if (orgs.length < 2) return null;
  const choose = (orgId: string) => {
    setFailure("");
    setActiveOrg(orgId).catch((error: unknown) => {
      setFailure(error instanceof Error ? error.message : String(error));
    });
  };
  return (
    <label>
      Organization
      <select
        value={current?.id ?? ""}
        onChange={(event) => {
          choose(event.target.value);
        }}
      >
        {!current && <option value="">Choose one</option>}
        {orgs.map((org) => (
          <option key={org.id} value={org.id}>
            {org.name}
          </option>
        ))}
      </select>
      {failure && <span role="alert">{failure}</span>}
    </label>
  );
}
