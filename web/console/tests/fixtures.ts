import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test as base, expect, type BrowserContextOptions, type Page } from "@playwright/test";
import { startLintel, type Lintel } from "../../e2e/harness";

export { expect };

export const people = {
  owner: "owner@example.com",
  admin: "admin@example.com",
  orgOwner: "org-owner@acme.example.com",
  orgAdmin: "org-admin@acme.example.com",
  manager: "manager@acme.example.com",
  member: "org-member@acme.example.com",
};

interface Fixtures {
  /** Opens the console in a browser of its own. The test fails on any error, CSP violation or outside request there. */
  open: (email: string | null, path?: string, options?: BrowserContextOptions) => Promise<Page>;
  /** The errors seen so far. A test that causes one on purpose takes it out. */
  problems: string[];
}

/** Writes a preset to a file, with each key of `edits` replaced by its value. */
function writeEdited(folder: string, preset: string, edits: Record<string, string>) {
  let text = readFileSync(new URL(`../../../internal/policy/presets/${preset}.yaml`, import.meta.url), "utf8");
  for (const [old, next] of Object.entries(edits)) {
    expect(text).toContain(old);
    text = text.replace(old, next);
  }
  const file = join(folder, "policy.yaml");
  writeFileSync(file, text);
  return file;
}

export const test = base.extend<Fixtures, { preset: string; policyEdits: Record<string, string> | null; lintel: Lintel }>({
  preset: ["default", { option: true, scope: "worker" }],
  policyEdits: [null, { option: true, scope: "worker" }],
  lintel: [async ({ preset, policyEdits }, provide) => {
    const folder = mkdtempSync(join(tmpdir(), "lintel-policy-"));
    const lintel = await startLintel(policyEdits ? writeEdited(folder, preset, policyEdits) : preset);
    await provide(lintel);
    await lintel.stop();
    rmSync(folder, { recursive: true });
  }, { scope: "worker", timeout: 180_000 }],

  problems: async ({}, provide) => { // eslint-disable-line no-empty-pattern -- Playwright reads the pattern
    await provide([]);
  },
  open: async ({ browser, lintel, problems }, provide) => {
    await provide(async (email, path = "/", options) => {
      const page = await browser.newPage(options);
      // Chromium reports a CSP violation as a console error.
      page.on("console", (message) => { if (message.type() === "error") problems.push(message.text()); });
      page.on("pageerror", (error) => problems.push(error.message));
      page.on("request", (request) => { if (!request.url().startsWith(lintel.url)) problems.push(`An outside request: ${request.url()}`); });
      await page.goto(`${lintel.url}/console${path}`);
      if (email) {
        await page.getByLabel("Or any email address").fill(email);
        await page.getByRole("button", { name: "Sign in" }).click();
        await expect(page.getByLabel("Or any email address")).toBeHidden();
      }
      await settled(page);
      return page;
    });
    const seen = [...problems];
    await Promise.all(browser.contexts().map((context) => context.close()));
    expect(seen).toEqual([]);
  },
});

/** Waits until the page has a heading and nothing is loading. */
export async function settled(page: Page) {
  await page.waitForFunction(() => document.querySelector("h1") && !document.querySelector(".skeleton, [aria-busy=true]"));
}

export const appNav = (page: Page) => page.getByTestId("nav-label");
export const row = (page: Page, text: string) => page.getByRole("row").filter({ hasText: text });
export const dialog = (page: Page) => page.locator(".modal");

export async function choose(page: Page, field: string, option: string) {
  await page.getByRole("button", { name: new RegExp(`${field}$`) }).click();
  await page.getByRole("option", { name: option, exact: true }).click();
}

export async function find(page: Page, field: string, text: string) {
  await page.getByRole("button", { name: new RegExp(`^${field} `) }).click();
  await page.getByRole("searchbox", { name: "Search", exact: true }).fill(text);
  await page.getByRole("menuitem", { name: text }).click();
}

/** Picks an action from the menu in a row. */
export async function manage(page: Page, text: string, action: string) {
  await row(page, text).getByRole("button", { name: "Manage" }).click();
  await page.getByRole("menuitem", { name: action }).click();
}

export async function confirm(page: Page, action: string) {
  await dialog(page).getByRole("button", { name: action, exact: true }).click();
  await expect(dialog(page)).toBeHidden();
}

export async function orgId(lintel: Lintel, name = "Acme") {
  const { orgs } = await lintel.ask<{ orgs: { nodes: { id: string }[] } }>(people.owner, "query($name: String) { orgs(search: $name) { nodes { id } } }", { name });
  return orgs.nodes[0]?.id ?? "";
}

/** Signs someone up and, given a role, puts them in Acme. Tests share a server, so each changes only people of its own. */
export async function newcomer(lintel: Lintel, email: string, role?: string) {
  const userId = (await lintel.ask<{ viewer: { id: string } }>(email, "{ viewer { id } }")).viewer.id;
  if (role) await lintel.ask(people.owner, "mutation($input: ChangeRoleInput!) { changeRole(input: $input) { role } }", { input: { userId, role, orgId: await orgId(lintel) } });
  return email;
}
