import { useExecutionContext } from "@graphiql/react";
import { GraphiQL } from "graphiql";
import { useEffect, useMemo, useRef, useState } from "react";
import type { Cast } from "./cast";
import type { Person } from "./dev";
import { exampleTabs } from "./examples";
import { fetcherFor } from "./fetcher";
import { storageUnder } from "./storage";

/** `people` is empty outside `lintel dev`, and with its `--empty`. */
export function Playground({ dev, people, cast }: { dev: boolean; people: Person[]; cast: Cast | null }) {
  // Saved tabs hold ids, so each database has its own.
  const [storage] = useState(() => storageUnder(cast?.allowed.userId ?? "any"));
  const [email, setEmail] = useState(() => {
    const saved = people.find((person) => person.email === storage.getItem("person"));
    return (saved ?? cast?.actor ?? people[0])?.email ?? "";
  });
  const fetcher = useMemo(() => fetcherFor(email), [email]);
  const pick = (chosen: string) => {
    storage.setItem("person", chosen);
    setEmail(chosen);
  };

  return (
    <>
      <header className="bar">
        <h1>Lintel playground</h1>
        {people.length > 0 ? (
          <PersonPicker people={people} email={email} onPick={pick} />
        ) : (
          <p>
            To sign in, put <code>{'{"Authorization": "Bearer TOKEN"}'}</code> under Headers
            {dev ? ". POST /dev/token gives a token." : ", or keep the console open and signed in."}
          </p>
        )}
        <a href="/console">Console</a>
      </header>
      <main>
        <GraphiQL
          fetcher={fetcher}
          storage={storage}
          defaultTabs={exampleTabs(cast)}
          defaultEditorToolsVisibility="variables"
          shouldPersistHeaders={false}
        >
          <GraphiQL.Logo>
            <StopOnChange email={email} />
          </GraphiQL.Logo>
        </GraphiQL>
      </main>
    </>
  );
}

/** Ends a running subscription when another person is picked, since it would go on as the last one. */
function StopOnChange({ email }: { email: string }) {
  const execution = useExecutionContext({ nonNull: true });
  const last = useRef(email);
  useEffect(() => {
    if (last.current !== email) execution.stop();
    last.current = email;
  }, [email, execution]);
  return null;
}

function PersonPicker({ people, email, onPick }: { people: Person[]; email: string; onPick: (email: string) => void }) {
  const places = [...new Set(people.map((person) => person.place))];
  return (
    <label>
      Run as
      <select
        value={email}
        onChange={(event) => {
          onPick(event.target.value);
        }}
      >
        {places.map((place) => (
          <optgroup key={place} label={place}>
            {people
              .filter((person) => person.place === place)
              .map((person) => (
                <option key={person.email} value={person.email}>
                  {person.label} ({person.email})
                </option>
              ))}
          </optgroup>
        ))}
        <option value="">Nobody (signed out)</option>
      </select>
    </label>
  );
}
