// Follows viewerChanged with the graphql-ws client, across the expiry of a token. Usage: live.js SERVER_URL STAGE_URL
import assert from "node:assert/strict";
import { createClient } from "graphql-ws";
import WebSocket from "ws";

const [server, stage] = [String(process.argv[2]), String(process.argv[3])];

async function askStage(path: string): Promise<string> {
  const response = await fetch(stage + path, { method: "POST" });
  assert.ok(response.ok);
  return response.text();
}

let tokens = 0;
const closes: number[] = [];
const client = createClient({
  url: `${server.replace("http", "ws")}/graphql`,
  webSocketImpl: WebSocket,
  connectionParams: async () => ({ Authorization: `Bearer ${await askStage(tokens++ === 0 ? "/token/brief" : "/token")}` }),
  retryWait: () => Promise.resolve(),
  on: { closed: (event) => closes.push((event as WebSocket.CloseEvent).code) },
});
const events = client.iterate({ query: "subscription { viewerChanged { role } }" });

async function expectRole(role: string): Promise<void> {
  assert.deepEqual(await events.next(), { done: false, value: { data: { viewerChanged: { role } } } });
}

await expectRole("MEMBER");
assert.deepEqual({ tokens, closes }, { tokens: 1, closes: [] });

// Nothing has changed, so the next event can only be the first of a new subscription.
await expectRole("MEMBER");
assert.deepEqual({ tokens, closes }, { tokens: 2, closes: [4403] });

await askStage("/promote");
await expectRole("ADMIN");
await client.dispose();
console.log("subscribed again, and saw the change");
