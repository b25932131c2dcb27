// What the Expo app asks of @lintel/react, run in Node: like a native app, it has no origin and keeps no cookies.
import { expect, test } from "@playwright/test";
import WebSocket from "ws";
import { type Lintel, startLintel } from "../../../web/e2e/harness";
import { Session } from "../../../packages/react/dist/session.js";
import { change } from "./people";

Object.assign(globalThis, { WebSocket });

let lintel: Lintel;
let stop: () => void;
test.beforeAll(async () => {
  lintel = await startLintel();
});
test.afterEach(() => {
  stop();
});
test.afterAll(() => lintel.stop());

function open(getToken: () => Promise<string>) {
  const session = new Session({ url: lintel.url, userId: "someone", getToken, viewAsBy: "header" });
  stop = session.subscribe(() => undefined);
  return { session, nav: expect.poll(() => session.state.viewer?.nav.map((item) => item.label)) };
}

test("View As works by header, on requests and on the socket", async () => {
  const email = "org-admin@acme.example.com";
  const { session, nav } = open(() => lintel.token(email));
  await nav.toEqual(["Home", "Team", "Reports"]);
  await expect(session.viewAs("ADMIN")).rejects.toMatchObject({ code: "FORBIDDEN" });
  await session.viewAs("ORG_MEMBER");
  await nav.toEqual(["Home"]);
  await change(lintel, email, "updateUser", 'name: "Heard Live"');
  await expect.poll(() => session.state.viewer).toMatchObject({ user: { name: "Heard Live" }, role: "ORG_ADMIN", effectiveRole: "ORG_MEMBER" });
  await session.viewAs(null);
  await nav.toEqual(["Home", "Team", "Reports"]);
});

test("nav stays live past an expired token and a getToken that fails", async () => {
  const email = "manager@globex.example.com";
  let calls = 0;
  // The first call is for the POST and the second for the socket, whose token is soon out of date.
  const { nav } = open(async () => {
    if (++calls === 3) throw new Error("offline");
    const response = await fetch(`${lintel.url}/dev/token`, { method: "POST", body: JSON.stringify({ email, seconds: calls === 2 ? 1 : 60 }) });
    return ((await response.json()) as { token: string }).token;
  });
  await nav.toEqual(["Home", "Team", "Reports"]);
  await expect.poll(() => calls).toBeGreaterThan(3);
  await change(lintel, email, "changeRole", "role: ORG_MEMBER");
  await nav.toEqual(["Home"]);
});
