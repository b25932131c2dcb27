import { Minus, Plus } from "lucide-react";
import { useState } from "react";
import { Label, RadioButton, RadioField, RadioGroup } from "react-aria-components";
import type { Grant } from "../api/grants";
import { useWorld } from "../api/viewer";
import { Choice, TextInput } from "../ui/fields";
import { count } from "../ui/words";
import { gainsAndLosses } from "./gains";

export function RoleRadios({ roles, held = [], value, onChange }: { roles: string[]; held?: Grant[]; value: string | undefined; onChange: (role: string) => void }) {
  const world = useWorld();
  return (
    <RadioGroup className="field" value={value ?? null} onChange={onChange}>
      <Label>Role</Label>
      <div className="radios">
        {roles.map((role) => (
          <RadioField key={role} value={role}>
            <RadioButton className="radio">
              <span className="grow">{world.label(role)}</span>
              {held.some((grant) => grant.role === role) && <span className="badge">Current</span>}
              <small>{count(world.role(role)?.permissions.length ?? 0, "permission")}</small>
            </RadioButton>
          </RadioField>
        ))}
      </div>
    </RadioGroup>
  );
}

const roleSpans = [{ id: "1", label: "In an hour" }, { id: "24", label: "In a day" }, { id: "168", label: "In a week" }, { id: "720", label: "In 30 days" }];

/** The fields that ask when a role or a key ends. A span's id is its hours. `at` works the time out at the moment of confirming. */
export function useExpiry(spans = roleSpans) {
  const [span, setSpan] = useState<string>();
  const [date, setDate] = useState("");
  return {
    timed: span !== undefined,
    at: () => span && new Date(span === "date" ? date : Date.now() + Number(span) * 3_600_000).toISOString(),
    fields: (
      <div className="pair">
        <Choice label="Ends" any="Never" options={[...spans, { id: "date", label: "At a set time" }]} value={span} onChange={setSpan} />
        {span === "date" && <TextInput label="End time" type="datetime-local" isRequired value={date} onChange={setDate} />}
      </div>
    ),
  };
}

export function Consequences({ before, after }: { before: Grant[]; after: Grant[] }) {
  const { role, permissionLabel } = useWorld();
  const { gains, losses } = gainsAndLosses(before, after, role);
  return (
    <div className="consequences" aria-live="polite">
      {([["Gains", "good", Plus, gains], ["Loses", "bad", Minus, losses]] as const).map(([title, mood, Icon, names]) => (
        <section key={title} aria-label={title}>
          <h3 className="eyebrow">{title}</h3>
          {names.length > 0 ? <ul className={mood}>{names.map((name) => <li key={name}><Icon />{permissionLabel(name)}</li>)}</ul> : <p className="muted">No permissions</p>}
        </section>
      ))}
    </div>
  );
}
