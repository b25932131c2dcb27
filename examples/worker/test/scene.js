// A real Lintel on its own Postgres, set up for the worker as README.md says.
import { execFile } from "node:child_process";
import { randomBytes, randomUUID } from "node:crypto";
import { chmodSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { Webhook } from "standardwebhooks";
import { Lintel } from "../src/lintel.js";
import { freePort, start, stopAll } from "./processes.js";

const binary = process.env.LINTEL_BIN ?? fileURLToPath(new URL("../../../bin/lintel", import.meta.url));
const main = fileURLToPath(new URL("../src/main.js", import.meta.url));
const folder = mkdtempSync(join(tmpdir(), "lintel-worker-"));
chmodSync(folder, 0o755); // or, under root, the cluster is kept elsewhere and outlives the test

export const newSecret = () => `whsec_${randomBytes(24).toString("base64")}`;

export async function tearDown() {
  await stopAll();
  rmSync(folder, { recursive: true, force: true });
}

export async function setUp() {
  const data = join(folder, "data");
  const { found: lintelUrl } = await start(binary, ["dev", "--addr", "127.0.0.1:0", "--data", data], /GraphQL\s+(http:\S+)\/graphql\n/);
  const env = { DATABASE_URL: readFileSync(join(data, "database-url"), "utf8").trim() };
  /** @param {string[]} args */
  const command = async (...args) => (await promisify(execFile)(binary, args, { env })).stdout.trim();

  const port = await freePort();
  const endpoint = `http://127.0.0.1:${port}/webhooks/lintel`;
  const settings = {
    PORT: String(port),
    LINTEL_URL: lintelUrl,
    LINTEL_KEY: await command("key", "create", "--name", "billing", "--role", "ADMIN"),
    LINTEL_WEBHOOK_SECRET: await command("webhook", "add", endpoint),
    BILLING_WEBHOOK_SECRET: newSecret(),
  };

  return {
    settings,
    endpoint,
    command,

    /** Signs a person in, or up. @param {string} email */
    async person(email) {
      const response = await fetch(`${lintelUrl}/dev/token`, { method: "POST", body: JSON.stringify({ email }) });
      const api = new Lintel(lintelUrl, /** @type {{ token: string }} */ (await response.json()).token);
      /** @type {{ viewer: { user: { clerkId: string } } }} */
      const { viewer } = await api.ask("{ viewer { user { clerkId } } }");
      return { api, clerkId: viewer.user.clerkId };
    },

    /** @param {Partial<typeof settings>} [changes] */
    async startWorker(changes) {
      const { found, stop, output } = await start(process.execPath, [main], /Listening on port (\d+)\./, { ...settings, ...changes });
      return { url: `http://127.0.0.1:${found}`, stop, output };
    },
  };
}

/**
 * Sends a signed webhook. A body that is not text is sent as JSON.
 * @param {string} url
 * @param {string} secret
 * @param {object | string} message
 */
export async function deliver(url, secret, message, sentAt = new Date()) {
  const id = randomUUID();
  const body = typeof message === "string" ? message : JSON.stringify(message);
  const headers = {
    "webhook-id": id,
    "webhook-timestamp": String(Math.floor(sentAt.getTime() / 1000)),
    "webhook-signature": new Webhook(secret).sign(id, sentAt, body),
  };
  const response = await fetch(url, { method: "POST", headers, body });
  const { outcome } = /** @type {{ outcome?: string }} */ (await response.json());
  return { status: response.status, outcome, retryAfter: response.headers.get("Retry-After") };
}
