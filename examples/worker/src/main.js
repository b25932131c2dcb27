// Reads the settings, and serves the worker's routes.
import { createServer } from "node:http";
import { Webhook } from "standardwebhooks";
import { endingOf, removeSubscriber } from "./billing.js";
import { Lintel, TryLater } from "./lintel.js";
import { Seats } from "./seats.js";
import { BadRequest, readWebhook } from "./webhooks.js";

/** @param {string} name */
function setting(name) {
  const value = process.env[name];
  if (value) return value;
  console.error(`Set ${name}. README.md says to what.`);
  process.exit(2);
}

const lintel = new Lintel(setting("LINTEL_URL"), setting("LINTEL_KEY"));
const lintelSigner = new Webhook(setting("LINTEL_WEBHOOK_SECRET"));
const billingSigner = new Webhook(setting("BILLING_WEBHOOK_SECRET"));
const seats = new Seats();

/** @param {import("node:http").IncomingMessage} request */
async function route(request) {
  const line = `${request.method} ${request.url}`;
  if (line === "POST /webhooks/lintel") {
    const { data } = /** @type {{ data: import("./seats.js").Event }} */ (await readWebhook(request, lintelSigner));
    seats.apply(data);
    return {};
  }
  if (line === "POST /webhooks/billing") {
    const ending = endingOf(await readWebhook(request, billingSigner));
    if (!ending) return { outcome: "ignored" };
    const outcome = await removeSubscriber(lintel, ending);
    if (outcome === "last-owner") console.error(`${ending.clerkId} stays in ${ending.orgSlug} as its last owner. Hand the org over, or delete it.`);
    else console.log(`${ending.clerkId} in ${ending.orgSlug}: ${outcome}`);
    return { outcome };
  }
  const orgId = /^GET \/seats\/([0-9a-f-]{36})$/.exec(line)?.[1];
  if (orgId) return { seats: seats.count(orgId) };
  throw new BadRequest(404, "There is nothing here.");
}

const server = createServer({ requestTimeout: 30_000 }, (request, response) => {
  /** @param {number} status @param {object} body */
  const answer = (status, body, headers = {}) => response.writeHead(status, { "Content-Type": "application/json", ...headers }).end(JSON.stringify(body));
  route(request).then((body) => answer(200, body), (/** @type {unknown} */ error) => {
    if (error instanceof BadRequest) return answer(error.status, { error: error.message });
    console.error(String(error));
    // The sender keeps a message that failed and sends it again, so the worker needs no queue.
    if (error instanceof TryLater) return answer(503, { error: error.message }, { "Retry-After": error.retryAfter });
    return answer(500, { error: "The worker failed. See its log." });
  });
});

// Lintel holds its deliveries until the worker listens, so no event falls between the two.
await seats.load(lintel);
server.listen(Number(process.env.PORT ?? 3000), process.env.HOST ?? "127.0.0.1", () => {
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  console.log(`Listening on port ${port}.`);
});
