import { useEffect, useMemo, useState, type ReactNode } from "react";
import { Button as Pressable, Form } from "react-aria-components";
import { useNavigate } from "react-router";
import { SignInHint } from "../invitations/SignInHint";
import { Gate } from "../shell/Gate";
import { Avatar } from "../ui/Avatar";
import { Button } from "../ui/Button";
import { TextInput } from "../ui/fields";
import { Loading, Notice } from "../ui/states";
import { sentence } from "../ui/words";
import { SessionContext, type Session } from "./session";

// Kept for the tab alone, so that two tabs can be two people.
const saved = "lintel.person";
const tokenKeptFor = 60_000;

async function askDev<Answer>(path: string, body?: object): Promise<Answer> {
  const response = await fetch(path, body && { method: "POST", body: JSON.stringify(body) });
  if (!response.ok) throw new Error(`lintel dev answered ${response.status}: ${await response.text()}`);
  return (await response.json()) as Answer;
}

function freshTokens(email: string): Session["token"] {
  let last: { token: Promise<string>; at: number } | undefined;
  return () => {
    if (!last || Date.now() - last.at > tokenKeptFor) {
      const token = askDev<{ token: string }>("/dev/token", { email }).then((answer) => answer.token);
      token.catch(() => (last = undefined));
      last = { token, at: Date.now() };
    }
    return last.token;
  };
}

/** Signs in as one of the demo people of `lintel dev`. */
export function DevSession({ children }: { children: ReactNode }) {
  const [email, setEmail] = useState(() => sessionStorage.getItem(saved));
  const navigate = useNavigate();
  const token = useMemo(() => (email ? freshTokens(email) : null), [email]);
  function become(chosen: string) {
    sessionStorage.setItem(saved, chosen);
    setEmail(chosen);
  }
  function switchAccount() {
    sessionStorage.removeItem(saved);
    setEmail(null);
  }
  function signOut() {
    switchAccount();
    void navigate("/");
  }
  if (!token) return <Picker onPick={become} />;
  return <SessionContext value={{ token, signOut, switchAccount, verified: (write) => write() }}>{children}</SessionContext>;
}

interface DemoPerson { email: string; name: string; label: string; place: string }

function Picker({ onPick }: { onPick: (email: string) => void }) {
  const [people, setPeople] = useState<DemoPerson[]>();
  const [problem, setProblem] = useState<string>();
  const [other, setOther] = useState("");
  useEffect(() => {
    askDev<DemoPerson[]>("/dev/people").then(setPeople, (error: unknown) => setProblem(String(error)));
  }, []);
  return (
    <Gate title="Who do you want to be?" wide>
      <SignInHint />
      <p className="muted">This is a development server, so there are no passwords. Open a second tab to be two people at once.</p>
      {problem ? <Notice>{problem}</Notice> : !people && <Loading />}
      {[...new Set(people?.map((person) => person.place))].map((place) => (
        <section key={place}>
          <h2 className="eyebrow">{sentence(place)}</h2>
          <div className="demo-people">
            {people?.filter((person) => person.place === place).map((person) => (
              <Pressable key={person.email} className="demo-person" onPress={() => onPick(person.email)}>
                <Avatar name={person.name} />
                <span className="lines"><strong>{person.label}</strong><small>{person.name}</small></span>
              </Pressable>
            ))}
          </div>
        </section>
      ))}
      <Form className="toolbar bare" onSubmit={(event) => { event.preventDefault(); onPick(other); }}>
        <TextInput label="Or any email address" type="email" isRequired value={other} onChange={setOther} placeholder="new@example.com" />
        <Button type="submit">Sign in</Button>
      </Form>
    </Gate>
  );
}
