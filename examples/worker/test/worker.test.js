import assert from "node:assert/strict";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { after, before, describe, test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { listen } from "./processes.js";
import { deliver, newSecret, setUp, tearDown } from "./scene.js";

/** Tries a check until it passes, for at most a minute. @param {() => unknown} check */
async function eventually(check) {
  for (const deadline = Date.now() + 60_000; ; await setTimeout(100)) {
    try {
      await check();
      return;
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}

describe("the worker, with a real Lintel", { timeout: 300_000 }, () => {
  /** @type {Awaited<ReturnType<typeof setUp>>} */
  let scene;
  /** @type {Awaited<ReturnType<typeof scene.startWorker>>} */
  let worker;
  /** @type {import("../src/lintel.js").Lintel} */
  let staff;

  before(async () => {
    scene = await setUp();
    staff = (await scene.person("owner@example.com")).api;
    worker = await scene.startWorker();
  });
  after(tearDown);

  /** @param {string} orgId @param {string} userId @param {Date} [expiresAt] */
  const join = (orgId, userId, expiresAt) =>
    staff.ask("mutation($input: GrantRoleInput!) { grantRole(input: $input) { role } }", { input: { orgId, userId, role: "ORG_MEMBER", expiresAt } });

  /** Makes an org with an owner and one member. @param {string} slug */
  async function newOrg(slug) {
    const owner = await scene.person(`owner@${slug}.example.com`);
    const member = await scene.person(`member@${slug}.example.com`);
    /** @type {{ createOrg: { id: string } }} */
    const { createOrg } = await owner.api.ask("mutation($slug: String!) { createOrg(input: {name: $slug, slug: $slug}) { id } }", { slug });
    await join(slug, member.clerkId);
    return { id: createOrg.id, slug, owner, member };
  }

  /** @param {string} orgId */
  async function members(orgId) {
    /** @type {{ orgRoles: { totalCount: number } }} */
    const { orgRoles } = await staff.ask("query($orgId: ID) { orgRoles(orgId: $orgId) { totalCount } }", { orgId });
    return orgRoles.totalCount;
  }

  /** @param {string} orgId */
  const seats = async (orgId) => /** @type {{ seats: number }} */ (await (await fetch(`${worker.url}/seats/${orgId}`)).json()).seats;

  /** Waits until Lintel and the worker both give the count. @param {string} orgId @param {number} count */
  const bothCount = (orgId, count) => eventually(async () => assert.deepEqual([await members(orgId), await seats(orgId)], [count, count]));

  async function everyOrgAgrees() {
    /** @type {{ orgs: { nodes: { id: string }[] } }} */
    const { orgs } = await staff.ask("{ orgs { nodes { id } } }");
    assert.ok(orgs.nodes.length >= 2);
    for (const { id } of orgs.nodes) assert.equal(await seats(id), await members(id));
  }

  /** @param {string} orgSlug @param {string} clerkId */
  const ended = (orgSlug, clerkId) => ({ type: "subscription.ended", timestamp: new Date(), data: { orgSlug, clerkId } });
  /** @param {object | string} message */
  const bill = (message, to = worker) => deliver(`${to.url}/webhooks/billing`, scene.settings.BILLING_WEBHOOK_SECRET, message);

  test("it counts the members who joined before its endpoint was added", () => eventually(everyOrgAgrees));

  test("seats follow an invitation, leaving, an expiry and the org's deletion", async () => {
    const org = await newOrg("roads");
    await bothCount(org.id, 2);

    const guest = await scene.person("guest@example.com");
    /** @type {{ invite: { id: string } }} */
    const { invite } = await org.owner.api.ask('mutation { invite(input: {orgId: "roads", email: "guest@example.com", role: MANAGER}) { id } }');
    await guest.api.ask("mutation($id: ID!) { acceptInvitation(id: $id) { role } }", invite);
    await bothCount(org.id, 3);
    await guest.api.ask('mutation { leaveOrg(orgId: "roads") { id } }');
    await bothCount(org.id, 2);

    await join(org.slug, guest.clerkId, new Date(Date.now() + 3_600_000));
    await bothCount(org.id, 3);
    await join(org.slug, guest.clerkId, new Date(Date.now() + 3000));
    await bothCount(org.id, 2);

    await org.owner.api.ask('mutation { deleteOrg(orgId: "roads") }');
    await eventually(async () => assert.equal(await seats(org.id), 0));
  });

  test("an ended subscription removes the member once, and spares them after they come back", async () => {
    const org = await newOrg("lapsed");
    await bothCount(org.id, 2);
    const message = ended(org.slug, org.member.clerkId);
    assert.equal((await bill(message)).outcome, "removed");
    assert.equal((await bill(message)).outcome, "not-a-member");
    await bothCount(org.id, 1);

    await join(org.slug, org.member.clerkId);
    assert.equal((await bill(message)).outcome, "joined-since");
    await bothCount(org.id, 2);
  });

  test("the last owner stays, and the log asks for a person", async () => {
    const org = await newOrg("owned");
    assert.deepEqual(await bill(ended(org.slug, org.owner.clerkId)), { status: 200, outcome: "last-owner", retryAfter: null });
    await eventually(() => assert.match(worker.output(), /stays in owned as its last owner/));
    await bothCount(org.id, 2);
  });

  test("an unknown person or org, another type and a malformed message change nothing", async () => {
    const org = await newOrg("steady");
    assert.equal((await bill(ended(org.slug, "user_nobody"))).outcome, "not-a-member");
    assert.equal((await bill(ended("nowhere", org.member.clerkId))).outcome, "not-a-member");
    assert.equal((await bill({ ...ended(org.slug, org.member.clerkId), type: "invoice.paid" })).outcome, "ignored");
    assert.equal((await bill({ type: "subscription.ended", data: { orgSlug: org.slug } })).status, 400);
    assert.equal((await bill("{")).status, 400);
    await bothCount(org.id, 2);
  });

  test("a bad signature, an old one and an oversized body are refused on both routes", async () => {
    const org = await newOrg("guarded");
    await bothCount(org.id, 2);
    for (const { path, secret, message } of [
      { path: "billing", secret: scene.settings.BILLING_WEBHOOK_SECRET, message: ended(org.slug, org.member.clerkId) },
      { path: "lintel", secret: scene.settings.LINTEL_WEBHOOK_SECRET, message: { data: { action: "org.deleted", orgId: org.id } } },
    ]) {
      const url = `${worker.url}/webhooks/${path}`;
      assert.equal((await fetch(url, { method: "POST", body: JSON.stringify(message) })).status, 401);
      assert.equal((await deliver(url, newSecret(), message)).status, 401);
      assert.equal((await deliver(url, secret, message, new Date(Date.now() - 3_600_000))).status, 401);
      assert.equal((await deliver(url, secret, { ...message, padding: "x".repeat(1 << 20) })).status, 413);
    }
    assert.deepEqual([await members(org.id), await seats(org.id)], [2, 2]);
  });

  test("after a 429, a 503 or a lost connection the provider is asked to send again, and that works", async (t) => {
    const org = await newOrg("patient");
    /** @type {429 | 503 | "hang up" | undefined} */
    let fault;
    // It stands between the worker and Lintel, and fails the mutation.
    const proxy = createServer(async (request, response) => {
      const body = await text(request);
      if (fault && body.includes("removeMember")) return fault === "hang up" ? response.destroy() : response.writeHead(fault, { "Retry-After": "7" }).end();
      const headers = { "Content-Type": "application/json", Authorization: request.headers.authorization ?? "" };
      const answer = await fetch(`${scene.settings.LINTEL_URL}/graphql`, { method: "POST", headers, body });
      return response.writeHead(answer.status).end(await answer.text());
    });
    t.after(() => proxy.close().closeAllConnections());
    const behind = await scene.startWorker({ PORT: "0", LINTEL_URL: `http://127.0.0.1:${await listen(proxy)}` });

    const message = ended(org.slug, org.member.clerkId);
    for (fault of /** @type {const} */ ([429, 503, "hang up"])) {
      assert.deepEqual(await bill(message, behind), { status: 503, outcome: undefined, retryAfter: fault === "hang up" ? "5" : "7" });
    }
    assert.equal(await members(org.id), 2);
    fault = undefined;
    assert.equal((await bill(message, behind)).outcome, "removed");
    await bothCount(org.id, 1);
  });

  test("a revoked key is a failure, so that the provider keeps the message", async () => {
    const org = await newOrg("locked");
    const key = await scene.command("key", "create", "--name", "billing");
    const locked = await scene.startWorker({ PORT: "0", LINTEL_KEY: key });
    await scene.command("key", "revoke", key);
    assert.equal((await bill(ended(org.slug, org.member.clerkId), locked)).status, 500);
    await eventually(() => assert.match(locked.output(), /revoked/));
    assert.equal(await members(org.id), 2);
  });

  test("the counts are right after a restart on a feed of several pages, and after every event comes again", async () => {
    const org = await newOrg("away");
    await worker.stop();
    const renames = Array.from({ length: 210 }, (_, i) => `Away ${i}`);
    for (const name of renames) await staff.ask('mutation($name: String) { updateOrg(input: {orgId: "away", name: $name}) { id } }', { name });
    await join(org.slug, (await scene.person("late@example.com")).clerkId);
    worker = await scene.startWorker();
    await bothCount(org.id, 3);
    await everyOrgAgrees();

    assert.match(await scene.command("webhook", "replay", scene.endpoint), /behind by \d{3}/);
    await eventually(async () => assert.match(await scene.command("webhook", "list"), /up to date/));
    await everyOrgAgrees();
  });
});
