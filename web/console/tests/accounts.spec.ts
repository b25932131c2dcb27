import type { Page } from "@playwright/test";
import type { Lintel } from "../../e2e/harness";
import { audit } from "./axe";
import { choose, confirm, dialog, expect, find, manage, newcomer, orgId, people, row, test } from "./fixtures";

test.use({
  policyEdits: {
    "audit.read, reports.read,": "audit.read, keys.manage, reports.read,",
    "[org.manage, audit.read,": "[org.manage, keys.manage, audit.read,",
    "  folder: {creator: FOLDER_OWNER}": "  folder: {creator: FOLDER_OWNER}\n  ledger: {managed: true}",
  },
});

const account = (page: Page, name: string) => page.getByRole("listitem", { name });
const events = (page: Page) => page.getByRole("list", { name: "Events" }).getByRole("listitem");

async function askWithKey(lintel: Lintel, secret: string, query: string, variables?: object) {
  const headers = { "Content-Type": "application/json", Authorization: `Bearer ${secret}` };
  const response = await fetch(`${lintel.url}/graphql`, { method: "POST", headers, body: JSON.stringify({ query, variables }) });
  return { status: response.status, ...((await response.json()) as { data?: unknown; errors?: unknown }) };
}

/** Makes an account with a key through the API. */
async function newAccount(lintel: Lintel, input: { name: string; role: string; orgId?: string }, lastsMs?: number) {
  const { made } = await lintel.ask<{ made: { id: string } }>(people.owner,
    "mutation($input: CreateServiceAccountInput!) { made: createServiceAccount(input: $input) { id } }", { input });
  const expiresAt = lastsMs && new Date(Date.now() + lastsMs);
  const { issued } = await lintel.ask<{ issued: { secret: string } }>(people.owner,
    "mutation($input: IssueApiKeyInput!) { issued: issueApiKey(input: $input) { secret } }", { input: { userId: made.id, expiresAt } });
  return { id: made.id, secret: issued.secret };
}

test("a key's secret is shown once, works, shows its last use, and fails once it is revoked", async ({ lintel, open }) => {
  await newAccount(lintel, { name: "Peer", role: "ADMIN" });
  const page = await open(people.admin, "/service-accounts", { permissions: ["clipboard-read", "clipboard-write"] });
  await expect(account(page, "Peer").getByRole("table")).toBeVisible();
  await expect(account(page, "Peer").getByRole("button")).toHaveCount(0);
  await page.getByRole("button", { name: "New service account" }).click();
  await expect(dialog(page).locator(".radio")).toHaveText([/^Member/]);
  await dialog(page).getByLabel("Name").fill("Nightly job");
  await confirm(page, "Create");
  const issue = account(page, "Nightly job").getByRole("button", { name: "Issue key" });
  await issue.click();
  await choose(page, "Ends", "In 90 days");
  await dialog(page).getByRole("button", { name: "Issue key" }).click();

  const secret = await dialog(page).locator(".secret").innerText();
  await page.keyboard.press("Escape");
  await page.mouse.click(5, 5);
  await expect(dialog(page).getByRole("button", { name: "Done" })).toBeDisabled();
  await dialog(page).getByRole("button", { name: "Copy" }).click();
  await expect(dialog(page).getByRole("status")).toHaveText("Copied.");
  expect(await page.evaluate(() => navigator.clipboard.readText())).toBe(secret);
  await audit(page, ".modal");
  await dialog(page).getByText("I have stored the secret").click();
  await confirm(page, "Done");
  await expect(issue).toBeFocused();
  const kept = await page.evaluate(() => JSON.stringify([document.documentElement.outerHTML, location.href, history.state, localStorage, sessionStorage, document.cookie]));
  expect(kept).not.toContain(secret);

  const cells = account(page, "Nightly job").getByRole("cell");
  const inNinetyDays = new Date(Date.now() + 90 * 86_400_000).toLocaleDateString("en-US", { dateStyle: "medium" });
  await expect(cells).toContainText([secret.slice(0, 15), "Active", "", inNinetyDays, "Not yet"]);
  const whoAmI = () => askWithKey(lintel, secret, "{ viewer { user { name } } }");
  expect(await whoAmI()).toEqual({ status: 200, data: { viewer: { user: { name: "Nightly job" } } } });
  await page.reload();
  await expect(cells.nth(4)).toHaveText(/\d:\d\d/);

  await manage(page, secret.slice(0, 15), "Revoke");
  await page.getByLabel("Reason").fill("Left on a laptop");
  await confirm(page, "Revoke");
  await expect(cells.nth(1)).toHaveText("Revoked");
  expect(await whoAmI()).toMatchObject({ status: 401, errors: [{ extensions: { reason: "KEY_REVOKED" } }] });

  await account(page, "Nightly job").getByRole("link").click();
  await expect(events(page)).toHaveText([
    /Key revoked · Nightly job \(service account\) · lintel_.*Left on a laptop/, /Key issued.*Ends: \w{3} \d/, /Service account created/,
  ]);
});

test("an org admin makes an account of the org, suspends it and deletes it, and a manager is offered none of it", async ({ lintel, open }) => {
  const name = "<b>Sync</b>";
  const acme = await orgId(lintel);
  const page = await open(people.orgAdmin, `/orgs/${acme}/service-accounts`);
  await page.getByRole("button", { name: "New service account" }).click();
  await expect(dialog(page).locator(".radio")).toHaveText([/^Manager/, /^Org member/]);
  await dialog(page).getByLabel("Name").fill(name);
  await dialog(page).getByText("Manager", { exact: true }).click();
  await confirm(page, "Create");
  await expect(account(page, name)).toContainText(/Manager.*no key yet/);

  const menu = account(page, name).getByRole("button", { name: "Manage" });
  await menu.click();
  await expect(page.getByRole("menuitem")).toHaveText(["Change role", "Rename", "Suspend", "Delete"]);
  await page.getByRole("menuitem", { name: "Suspend" }).click();
  await confirm(page, "Suspend");
  await expect(account(page, name)).toContainText("Suspended");
  await menu.click();
  await page.getByRole("menuitem", { name: "Delete" }).click();
  await confirm(page, "Delete");
  await expect(account(page, name)).toHaveCount(0);
  await page.getByRole("navigation", { name: "Organization" }).getByRole("link", { name: "Audit log" }).click();
  await expect(events(page).first()).toContainText(`Service account deleted · ${name} (service account)`);

  const manager = await open(people.manager, `/orgs/${acme}/service-accounts`);
  await expect(manager).toHaveURL(/members$/);
  await expect(manager.getByRole("link", { name: "Service accounts" })).toHaveCount(0);
});

test("an org's account is told from a person in shares, in who can and on its own page, which fits a phone", async ({ lintel, open }) => {
  const acme = await orgId(lintel);
  await newAccount(lintel, { name: "Indexer", role: "MANAGER", orgId: acme }, 3000);
  const page = await open(people.orgAdmin, "/resource?kind=folder&id=folder-1");
  await page.getByRole("button", { name: "Share" }).click();
  await find(page, "Person", "Indexer");
  await confirm(page, "Share");
  await expect(row(page, "Indexer")).toContainText("Service account");

  await page.goto(`${lintel.url}/console/roles/check?permission=reports.read&org=${acme}`);
  await expect(row(page, "Indexer")).toContainText("Service account");
  await row(page, "Indexer").getByRole("link").click();
  await expect(page.getByText("Service account of Acme")).toBeVisible();
  await expect(page.getByRole("table", { name: "Roles" }).getByRole("link")).toHaveText(["Acme", "folder-1"]);
  await expect(page.getByRole("table", { name: "Roles" })).not.toContainText("Platform");
  await expect(page.getByRole("alert")).toHaveCount(0);

  await page.setViewportSize({ width: 375, height: 740 });
  await page.getByRole("link", { name: "Open service accounts" }).click();
  await expect(async () => {
    await page.reload();
    await expect(account(page, "Indexer")).toContainText("Expired", { timeout: 5000 });
  }).toPass();
  expect(await page.locator("html").evaluate((html) => html.scrollWidth)).toBeLessThanOrEqual(375);
});

test("the audit log names a key's account, and words a change of metadata and an expiry", async ({ lintel, open }) => {
  const { secret } = await newAccount(lintel, { name: "Billing", role: "ADMIN" });
  const acme = await orgId(lintel);
  const { viewer } = await lintel.ask<{ viewer: { id: string } }>(await newcomer(lintel, "brief@example.com", "ORG_MEMBER"), "{ viewer { id } }");
  const input = { userId: viewer.id, orgId: acme, role: "MANAGER", expiresAt: new Date(Date.now() + 3000) };
  expect(await askWithKey(lintel, secret, "mutation($input: GrantRoleInput!) { grantRole(input: $input) { role } }", { input })).not.toHaveProperty("errors");
  await lintel.ask(people.owner, "mutation($input: UpdateOrgInput!) { updateOrg(input: $input) { id } }", { input: { orgId: acme, metadata: { plan: "team" } } });

  const page = await open(people.owner, "/audit");
  await expect(events(page).filter({ hasText: "Organization metadata edited" })).toContainText("Metadata changed: Yes");
  await find(page, "Done by", "Billing");
  await expect(events(page)).toHaveText([/Role added · brief.*By Billing \(service account\) in Acme/]);

  await expect.poll(() => lintel.ask(people.owner, '{ auditLog(action: "role.expired") { nodes { role } } }'), { timeout: 60_000 })
    .toEqual({ auditLog: { nodes: [{ role: "ORG_MEMBER" }] } });
  await page.goto(`${lintel.url}/console/audit`);
  await choose(page, "Event", "Role expired");
  await expect(events(page)).toHaveText([/Role expired · brief.*By the system in Acme.*Manager.*Org member/]);
});

test("a managed kind is not offered for creating, moving or deleting", async ({ lintel, open }) => {
  const { secret } = await newAccount(lintel, { name: "Books", role: "ADMIN" });
  const acme = await orgId(lintel);
  const input = { kind: "ledger", id: "2027", orgId: acme };
  expect(await askWithKey(lintel, secret, "mutation($input: CreateResourceInput!) { createResource(input: $input) { id } }", { input })).not.toHaveProperty("errors");

  const page = await open(people.orgOwner, "/resource?kind=ledger&id=2027");
  await expect(page.getByText("which alone may move or delete it")).toBeVisible();
  await expect(page.getByRole("button", { name: "Manage 2027" })).toHaveCount(0);
  await page.getByRole("link", { name: "See all its resources" }).click();
  await page.getByRole("button", { name: "New resource" }).click();
  await dialog(page).getByRole("button", { name: /Kind$/ }).click();
  await expect(page.getByRole("option")).toHaveText(["Folder"]);
});
