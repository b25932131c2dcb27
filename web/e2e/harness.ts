// Starts `lintel dev` and finds Chromium, for every package's browser tests. It imports only Node's own modules.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";

/** Playwright's launchOptions: the installed Chromium, kept off the network. */
export function chromium(): { executablePath: string; args: string[] } {
  const onPath = ["chromium", "chromium-browser", "google-chrome"].flatMap((name) =>
    (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, name)),
  );
  const executablePath = process.env.CHROMIUM ?? onPath.find((path) => existsSync(path));
  if (!executablePath) throw new Error("The browser tests need Chromium. Put it on PATH, or name it in CHROMIUM.");
  const args = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"];
  return { executablePath, args };
}

export interface Lintel {
  /** Such as http://127.0.0.1:41234, with no slash at the end. */
  url: string;
  /** Signs a person in, or up, and returns their session token. */
  token(email: string, name?: string): Promise<string>;
  /** Runs an operation as a person, and throws on any error. */
  ask<Data>(email: string, query: string, variables?: object): Promise<Data>;
  stop(): Promise<void>;
}

/** Runs bin/lintel (or LINTEL_BIN) as `lintel dev`, on a free port and with data of its own. */
export async function startLintel(policy = "default", ...flags: string[]): Promise<Lintel> {
  const binary = process.env.LINTEL_BIN ?? fileURLToPath(new URL("../../bin/lintel", import.meta.url));
  if (!existsSync(binary)) throw new Error(`There is no ${binary}. Run \`make build\` first.`);
  const data = mkdtempSync(join(tmpdir(), "lintel-browser-"));
  chmodSync(data, 0o755); // or, under root, the cluster is kept elsewhere and outlives the test
  const child = spawn(binary, ["dev", "--policy", policy, "--addr", "127.0.0.1:0", "--data", join(data, "data"), ...flags]);
  const exited = once(child, "exit");
  const interrupt = () => child.kill("SIGINT");
  process.once("exit", interrupt);

  let output = "";
  const url = await new Promise<string>((resolve, reject) => {
    const read = (chunk: Buffer) => {
      output += chunk.toString();
      const found = /GraphQL\s+(http:\S+)\/graphql\n/.exec(output)?.[1];
      if (found) resolve(found);
    };
    child.stdout.on("data", read);
    child.stderr.on("data", read);
    exited.then(() => {
      reject(new Error(`lintel dev stopped before it was ready:\n${output}`));
    }, reject);
  });

  async function post<Answer>(path: string, body: object, headers = {}): Promise<Answer> {
    const response = await fetch(url + path, { method: "POST", body: JSON.stringify(body), headers: { "Content-Type": "application/json", ...headers } });
    if (!response.ok) throw new Error(`${path} answered ${String(response.status)}: ${await response.text()}`);
    return (await response.json()) as Answer;
  }
  const token = async (email: string, name?: string) => (await post<{ token: string }>("/dev/token", { email, name })).token;

  return {
    url,
    token,
    async ask<Data>(email: string, query: string, variables?: object) {
      const answer = await post<{ data: Data; errors?: unknown }>("/graphql", { query, variables }, { Authorization: `Bearer ${await token(email)}` });
      if (answer.errors) throw new Error(JSON.stringify(answer.errors));
      return answer.data;
    },
    async stop() {
      process.off("exit", interrupt);
      interrupt();
      await exited;
      rmSync(data, { recursive: true, force: true });
    },
  };
}
