// The hooks of @lintel/react in StrictMode, on the page in probe/.
import { expect, type Page, test, type WebSocketRoute } from "@playwright/test";
import type { Lintel } from "../../../web/e2e/harness";
import { change } from "./people";
import type { Commit, Props } from "./probe/main";
import { serve } from "./serve";

let app: string;
let lintel: Lintel;
let stop: () => Promise<void>;

test.beforeAll(async () => {
  ({ app, lintel, stop } = await serve("probe"));
});

test.afterAll(() => stop());

const allowed = { can: true, route: true, loading: false };
const refused = { can: false, route: false, loading: false };
const commits = (page: Page) => page.evaluate(() => window.commits);
const allowsAny = (commit: Commit) => commit.can || commit.route;

async function show(page: Page, props: Omit<Props, "url">) {
  if (!page.url().startsWith(app)) await page.goto(app);
  await page.evaluate(
    (all) => {
      window.show(all);
    },
    { url: lintel.url, ...props },
  );
}

async function reaches(page: Page, expected: Partial<Commit>) {
  await expect.poll(async () => (await commits(page)).at(-1)).toMatchObject(expected);
}

/** Makes a member the owner of a second org, and returns that org's id. */
async function addOrg(email: string, name: string) {
  const mutation = "mutation ($name: String!) { createOrg(input: {name: $name}) { id } }";
  return (await lintel.ask<{ createOrg: { id: string } }>(email, mutation, { name })).createOrg.id;
}

/** Passes the page's sockets on to Lintel, and lists those that Lintel has sent an event on. */
async function watchSockets(page: Page) {
  const sockets: { page: WebSocketRoute; server: WebSocketRoute }[] = [];
  await page.routeWebSocket(/\/graphql$/, (socket) => {
    const server = socket.connectToServer();
    server.onMessage((message) => {
      socket.send(message);
      const isListed = sockets.some((listed) => listed.server === server);
      if (!isListed && message.includes("viewerChanged")) sockets.push({ page: socket, server });
    });
  });
  return sockets;
}

test("nothing of one person's is given to the next, or after signing out", async ({ page }) => {
  const manager = "manager@acme.example.com";
  const member = "org-member@acme.example.com";
  await show(page, { userId: undefined });
  await reaches(page, { viewer: "loading", loading: true });
  for (const next of [member, null]) {
    await show(page, { userId: manager });
    await reaches(page, { viewer: manager, ...allowed });
    await show(page, { userId: next });
    await reaches(page, { viewer: next ?? "nobody", ...refused, error: undefined });
  }
  const others = (await commits(page)).filter((commit) => commit.userId !== manager);
  expect(others.filter((commit) => allowsAny(commit) || commit.viewer === manager)).toEqual([]);
});

test("no answer for one org is given in the next, even where sockets are blocked", async ({ page }) => {
  const userId = "org-member@globex.example.com";
  const own = await addOrg(userId, "Own");
  await page.routeWebSocket(/\/graphql$/, (socket) => socket.close({ code: 1013 }));
  await show(page, { userId });
  await reaches(page, { orgs: ["Globex", "Own"] });
  await page.evaluate((id) => window.setActiveOrg(id), own);
  await reaches(page, { org: "Own", ...allowed });
  await page.evaluate(() => window.setActiveOrg("globex"));
  await reaches(page, { org: "Globex", ...refused });
  expect((await commits(page)).filter((commit) => commit.org !== "Own" && allowsAny(commit))).toEqual([]);
  await expect(page.evaluate(() => window.setActiveOrg("acme"))).rejects.toThrow("LintelError");

  const suspend = "mutation ($user: ID!) { setUserStatus(input: {userId: $user, orgId: \"globex\", status: SUSPENDED}) { id } }";
  const { viewer } = await lintel.ask<{ viewer: { id: string } }>(userId, "{ viewer { id } }");
  await lintel.ask("owner@example.com", suspend, { user: viewer.id });
  await reaches(page, { orgs: ["Own"], org: "Own", ...allowed });
});

test("the orgId prop wins over the saved org, and another's org allows nothing", async ({ page }) => {
  const userId = "org-member@initech.example.com";
  const own = await addOrg(userId, "Mine");
  await lintel.ask(userId, 'mutation { setActiveOrg(orgId: "initech") { id } }');
  await show(page, { userId, orgId: own });
  await reaches(page, { org: "Mine", ...allowed });
  await show(page, { userId, orgId: "acme" });
  await reaches(page, { viewer: "nobody", ...refused });
  expect((await commits(page)).at(-1)?.error).toBeTruthy();
  await show(page, { userId });
  await reaches(page, { org: "Initech", ...refused });
  expect((await commits(page)).filter((commit) => commit.org !== "Mine" && allowsAny(commit))).toEqual([]);
});

test("one socket serves StrictMode and every new getToken, and it closes with the provider", async ({ page }) => {
  const closed: boolean[] = [];
  page.on("websocket", (socket) => {
    if (!socket.url().endsWith("/graphql")) return;
    const index = closed.push(false) - 1;
    socket.on("close", () => (closed[index] = true));
  });
  const userId = "manager@initech.example.com";
  await show(page, { userId });
  await reaches(page, allowed);
  const before = (await commits(page)).length;
  await show(page, { userId });
  await change(lintel, userId, "changeRole", "role: ORG_MEMBER");
  await reaches(page, refused);
  expect((await commits(page)).slice(before).filter((commit) => commit.loading)).toEqual([]);
  expect(closed).toEqual([false]);
  await page.evaluate(() => {
    window.show(null);
  });
  await expect.poll(() => closed).toEqual([true]);
});

test("a question that fails allows nothing, and is asked again", async ({ page }) => {
  const sockets = await watchSockets(page);
  await page.route(`${lintel.url}/graphql`, (route) => (route.request().postData()?.includes("query Viewer") ? route.continue() : route.abort()));
  await show(page, { userId: "manager@acme.example.com" });
  await expect.poll(() => sockets.length).toBe(1);
  await reaches(page, { ...refused, error: "Failed to fetch" });
  await page.unroute(`${lintel.url}/graphql`);
  await reaches(page, { ...allowed, error: undefined });
});

test("the viewer stays live after a close that graphql-ws would give up on", async ({ page }) => {
  const userId = "manager@globex.example.com";
  const sockets = await watchSockets(page);
  await show(page, { userId });
  await reaches(page, allowed);
  await expect.poll(() => sockets.length).toBe(1);
  await sockets[0]?.page.close({ code: 4500 });
  await change(lintel, userId, "changeRole", "role: ORG_MEMBER");
  await reaches(page, refused);
});

test("a socket that goes silent is replaced", async ({ page }) => {
  const userId = "org-admin@globex.example.com";
  await page.clock.install();
  const sockets = await watchSockets(page);
  await show(page, { userId });
  await reaches(page, allowed);
  await expect.poll(() => sockets.length).toBe(1);
  sockets[0]?.server.onMessage(() => undefined);
  sockets[0]?.server.onClose(() => undefined);
  await change(lintel, userId, "changeRole", "role: ORG_MEMBER");
  await page.clock.runFor(36_000);
  await reaches(page, refused);
});

test("a request that hangs becomes an error", async ({ page }) => {
  await page.clock.install();
  await page.routeWebSocket(/\/graphql$/, (socket) => socket.close({ code: 1013 }));
  await page.route(`${lintel.url}/graphql`, () => undefined);
  const sent = page.waitForRequest(`${lintel.url}/graphql`);
  await show(page, { userId: "manager@acme.example.com" });
  await sent;
  await expect(async () => {
    await page.clock.runFor(20_000);
    expect((await commits(page)).at(-1)).toMatchObject({ viewer: "loading", ...refused, error: "Lintel did not answer in time." });
  }).toPass();
});
