import { type Role, useViewAs } from "@lintel/react";
import { useState } from "react";

function useSwitch() {
  const { roles, current, viewAs } = useViewAs();
  const [failure, setFailure] = useState("");
  const choose = (role: Role | null) => {
    setFailure("");
    viewAs(role).catch((error: unknown) => {
      setFailure(error instanceof Error ? error.message : String(error));
    });
  };
  return { roles, current, choose, alert: failure && <span role="alert">{failure}</span> };
}

export function ViewAsPicker() {
  const { roles, current, choose, alert } = useSwitch();
  if (roles.length === 0) return null;
  return (
    <label>
      View as
      <select
        value={current?.key ?? ""}
        onChange={(event) => {
          choose(roles.find((role) => role.key === event.target.value)?.key ?? null);
        }}
      >
        <option value="">Myself</option>
        {roles.map((role) => (
          <option key={role.key} value={role.key}>
            {role.label}
          </option>
        ))}
      </select>
      {alert}
    </label>
  );
}

export function ViewAsBanner() {
  const { current, choose, alert } = useSwitch();
  if (!current) return null;
  return (
    <p className="banner" role="status">
      Viewing as {current.label}. Your own rights still apply.
      <button
        onClick={() => {
          choose(null);
        }}
      >
        Stop viewing
      </button>
      {alert}
    </p>
  );
}
