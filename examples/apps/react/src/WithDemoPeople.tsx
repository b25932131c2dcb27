// Stands in for Clerk under `lintel dev`. Delete this file once you have a publishable key.
import { LintelProvider } from "@lintel/react";
import { useEffect, useState } from "react";
import { App } from "./App";
import { lintelUrl } from "./settings";

interface Person {
  email: string;
  label: string;
  place: string;
}

async function dev<Answer>(path: string, init?: RequestInit): Promise<Answer> {
  const response = await fetch(`${lintelUrl}/dev/${path}`, init);
  if (!response.ok) throw new Error(await response.text());
  return (await response.json()) as Answer;
}

export function WithDemoPeople() {
  const [people, setPeople] = useState<Person[] | null>();
  useEffect(() => {
    dev<Person[]>("people").then(setPeople, () => {
      setPeople(null);
    });
  }, []);
  if (people === undefined) return <p role="status">Loading…</p>;
  if (people) return <Connected people={people} />;
  return (
    <main>
      <h1>Lintel cannot be reached</h1>
      <p>
        Nothing at {lintelUrl} answers this origin. Run <code>make dev ARGS='--origins {location.origin}'</code> and reload.
      </p>
    </main>
  );
}

function Connected({ people }: { people: Person[] }) {
  const [email, setEmail] = useState(sessionStorage.getItem("demo person") ?? people[0]?.email ?? "");
  const getToken = async () => (await dev<{ token: string }>("token", { method: "POST", body: JSON.stringify({ email }) })).token;
  const picker = (
    <label>
      Signed in as
      <select
        value={email}
        onChange={(event) => {
          sessionStorage.setItem("demo person", event.target.value);
          setEmail(event.target.value);
        }}
      >
        {people.map((person) => (
          <option key={person.email} value={person.email}>
            {person.label} ({person.place})
          </option>
        ))}
        <option value="">Nobody</option>
      </select>
    </label>
  );
  return (
    <LintelProvider url={lintelUrl} userId={email || null} getToken={getToken} viewAsBy="cookie">
      <App account={picker} />
    </LintelProvider>
  );
}
