// Starts Lintel and finds Chromium, for every package's browser tests. It imports only Node's own modules.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createServer, type AddressInfo } from "node:net";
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
  databaseUrl: string;
  /** Signs a person in, or up, and returns their session token. */
  token(email: string, name?: string): Promise<string>;
  /** Runs an operation as a person, and throws on any error. */
  ask<Data>(email: string, query: string, variables?: object): Promise<Data>;
  /** Runs an operator's command on its database, and returns what that prints. */
  command(...args: string[]): string;
  stop(): Promise<void>;
}

const binary = process.env.LINTEL_BIN ?? fileURLToPath(new URL("../../bin/lintel", import.meta.url));

/** Runs bin/lintel (or LINTEL_BIN) until it prints what `ready` matches. `found` is that pattern's first group. */
async function run(args: string[], ready: RegExp, env = process.env): Promise<{ found: string; stop: () => Promise<void> }> {
  if (!existsSync(binary)) throw new Error(`There is no ${binary}. Run \`make build\` first.`);
  const child = spawn(binary, args, { env });
  const exited = once(child, "exit");
  const interrupt = () => child.kill("SIGINT");
  process.once("exit", interrupt);

  let output = "";
  const found = await new Promise<string>((resolve, reject) => {
    const read = (chunk: Buffer) => {
      output += chunk.toString();
      const group = ready.exec(output)?.[1];
      if (group) resolve(group);
    };
    child.stdout.on("data", read);
    child.stderr.on("data", read);
    exited.then(() => {
      reject(new Error(`lintel stopped before it was ready:\n${output}`));
    }, reject);
  });
  async function stop() {
    process.off("exit", interrupt);
    interrupt();
    await exited;
  }
  return { found, stop };
}

async function freePort(): Promise<number> {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), "close");
  return port;
}

/** Runs `lintel serve` with its own origin allowed. It gets these settings, and none from this process's environment. */
export async function serveLintel(settings: Record<string, string>): Promise<{ url: string; stop: () => Promise<void> }> {
  const address = `127.0.0.1:${String(await freePort())}`;
  const url = `http://${address}`;
  const env = { LINTEL_ADDR: address, LINTEL_ORIGINS: url, LINTEL_SECRET: "s".repeat(32), ...settings };
  const { stop } = await run(["serve"], /"msg":"(listening)"/, env);
  return { url, stop };
}

/** Runs `lintel dev`, on a free port and with data of its own. */
export async function startLintel(policy = "default", ...flags: string[]): Promise<Lintel> {
  const data = mkdtempSync(join(tmpdir(), "lintel-browser-"));
  chmodSync(data, 0o755); // or, under root, the cluster is kept elsewhere and outlives the test
  const args = ["dev", "--policy", policy, "--addr", "127.0.0.1:0", "--data", join(data, "data"), ...flags];
  const { found: url, stop } = await run(args, /GraphQL\s+(http:\S+)\/graphql\n/);

  async function post<Answer>(path: string, body: object, headers = {}): Promise<Answer> {
    const response = await fetch(url + path, { method: "POST", body: JSON.stringify(body), headers: { "Content-Type": "application/json", ...headers } });
    if (!response.ok) throw new Error(`${path} answered ${String(response.status)}: ${await response.text()}`);
    return (await response.json()) as Answer;
  }
  const token = async (email: string, name?: string) => (await post<{ token: string }>("/dev/token", { email, name })).token;

  const databaseUrl = readFileSync(join(data, "data", "database-url"), "utf8").trim();
  return {
    url,
    databaseUrl,
    token,
    command: (...words) => execFileSync(binary, words, { env: { DATABASE_URL: databaseUrl }, encoding: "utf8", stdio: "pipe" }).trim(),
    async ask<Data>(email: string, query: string, variables?: object) {
      const answer = await post<{ data: Data; errors?: unknown }>("/graphql", { query, variables }, { Authorization: `Bearer ${await token(email)}` });
      if (answer.errors) throw new Error(JSON.stringify(answer.errors));
      return answer.data;
    },
    async stop() {
      await stop();
      rmSync(data, { recursive: true, force: true });
    },
  };
}
