// The routes that only `lintel dev` has.

export interface Person {
  email: string;
  name: string;
  role: string;
  label: string;
  place: string;
}

export async function fetchJSON<Answer>(path: string, body?: object, headers?: Record<string, string>): Promise<Answer> {
  const post = { method: "POST", body: JSON.stringify(body), headers: { "Content-Type": "application/json", ...headers } };
  const response = await fetch(path, body && post);
  if (!response.ok) throw new Error(`${path} answered ${String(response.status)}: ${await response.text()}`);
  return (await response.json()) as Answer;
}

export const demoPeople = () => fetchJSON<Person[]>("/dev/people");

/** Mints a token for each use, so none is ever stale, even after the server restarts with other data. */
export async function signedInAs(email: string, name?: string): Promise<Record<string, string>> {
  const { token } = await fetchJSON<{ token: string }>("/dev/token", { email, name, secondFactor: true });
  return { Authorization: `Bearer ${token}` };
}
