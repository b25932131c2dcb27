import { AxeBuilder } from "@axe-core/playwright";
import { test as base, expect, type Page } from "@playwright/test";
import { readdirSync } from "node:fs";
import { type Lintel, startLintel } from "../../e2e/harness";

/** Every test fails on a script error, a breach of the content security policy, or a request to another host. */
const test = base.extend<{ trouble: string[] }>({
  trouble: [
    async ({ page }, run) => {
      const trouble: string[] = [];
      await page.exposeFunction("breach", (text: string) => trouble.push(text));
      await page.addInitScript(`addEventListener("securitypolicyviolation", (e) => breach(e.effectiveDirective + " " + e.blockedURI))`);
      page.on("pageerror", (error) => trouble.push(error.message));
      page.on("request", (request) => {
        if (!request.isNavigationRequest() && new URL(request.url()).host !== new URL(page.url()).host) trouble.push(request.url());
      });
      await run(trouble);
      expect(trouble).toEqual([]);
    },
    { auto: true },
  ],
});

const result = (page: Page) => page.getByRole("region", { name: "Result Window" });
const editor = (page: Page) => page.getByRole("region", { name: "Query Editor" });

async function execute(page: Page) {
  await editor(page).locator(".CodeMirror").waitFor();
  await page.getByRole("button", { name: /^Execute query/ }).click();
}

async function openTab(page: Page, name: string) {
  await editor(page).locator(".CodeMirror").waitFor();
  await page.getByRole("tab").getByRole("button", { name, exact: true }).click();
  await expect(editor(page)).toContainText(` ${name}`);
}

async function runTab(page: Page, name: string) {
  await openTab(page, name);
  await execute(page);
}

async function write(page: Page, query: string) {
  await editor(page).locator(".CodeMirror").click();
  await page.keyboard.press("ControlOrMeta+a");
  await page.keyboard.insertText(query);
}

async function rename(lintel: Lintel, email: string, name: string) {
  const { viewer } = await lintel.ask<{ viewer: { id: string } }>(email, "{ viewer { id } }");
  const input = { userId: viewer.id, name };
  await lintel.ask("owner@example.com", "mutation($input: UpdateUserInput!) { updateUser(input: $input) { id } }", { input });
}

const presets = readdirSync(new URL("../../../internal/policy/presets", import.meta.url)).flatMap((file) => /^(.+)\.yaml$/.exec(file)?.[1] ?? []);

for (const preset of presets) {
  test(`each example does what it says under the preset ${preset}`, async ({ page }) => {
    const lintel = await startLintel(preset);
    try {
      await page.goto(`${lintel.url}/playground`);
      for (const [tab, answer] of Object.entries({
        Viewer: `"email": "${await page.getByLabel("Run as").inputValue()}"`,
        ChangeRole: '"name": "Sam Sample"',
        ViewAs: '"effectiveRole"',
        Live: '"viewerChanged": {',
      })) {
        await runTab(page, tab);
        await expect(result(page)).toContainText(answer);
        await expect(result(page)).not.toContainText('"errors"');
      }
      await openTab(page, "Ceiling");
      const caller = /Run as (\S+@\S+)\./.exec(await editor(page).innerText())?.[1];
      await page.getByLabel("Run as").selectOption(caller ?? "nobody is named");
      await runTab(page, "Ceiling");
      await expect(result(page)).toContainText('"reason": "CEILING"');
    } finally {
      await lintel.stop();
    }
  });
}

test.describe("under the default preset", () => {
  let lintel: Lintel;
  test.beforeAll(async () => {
    lintel = await startLintel();
  });
  test.afterAll(() => lintel.stop());
  test.beforeEach(({ page }) => page.goto(`${lintel.url}/playground`));

  test("a query runs as the person picked, and both outlast a reload", async ({ page }) => {
    await page.getByLabel("Run as").selectOption("manager@acme.example.com");
    await write(page, "query Mine { viewer { role } }");
    await execute(page);
    await expect(result(page)).toContainText('"role": "MANAGER"');
    await expect.poll(() => page.evaluate(() => Object.entries(localStorage).find(([key]) => key.endsWith("tabState"))?.join())).toContain("Mine");
    expect(await page.evaluate(() => JSON.stringify(localStorage))).not.toContain("Bearer");

    await page.reload();
    await expect(page.getByLabel("Run as")).toHaveValue("manager@acme.example.com");
    await page.getByLabel("Run as").selectOption("");
    await runTab(page, "Mine");
    await expect(result(page)).toContainText('"viewer": null');
  });

  test("the ViewAs example starts a preview", async ({ page }) => {
    await runTab(page, "ViewAs");
    await expect(result(page)).toContainText('"isViewingAs": true');
  });

  test("introspection passes the limits, and fills the docs, hints and lint", async ({ page }) => {
    await page.getByRole("button", { name: "Show Documentation Explorer" }).click();
    await page.getByRole("link", { name: "Query", exact: true }).first().click();
    await expect(page.getByText("The caller, or null when signed out.")).toBeVisible();
    await write(page, "{ nonsense viewer { a");
    await page.keyboard.press("Control+Space");
    await expect(page.locator(".CodeMirror-hints")).toContainText("availableRoles");
    await expect(page.locator(".CodeMirror-lint-mark-error").first()).toBeVisible();
  });

  test("a subscription hears a change, shows markup as text, and ends when another person is picked", async ({ page }) => {
    const name = "<img src=x onerror=alert(1)>";
    await page.getByLabel("Run as").selectOption("member@example.com");
    const opened = page.waitForEvent("websocket");
    await runTab(page, "Live");
    await expect(result(page)).toContainText('"role": "MEMBER"');
    await rename(lintel, "member@example.com", name);
    await expect(result(page)).toContainText(name);
    await expect(page.locator("img")).toHaveCount(0);

    const closed = (await opened).waitForEvent("close");
    await page.getByLabel("Run as").selectOption("");
    await closed;
    await execute(page);
    await expect(result(page)).toContainText("Sign in first");
  });

  test("outside dev there is no picker, and the Headers tab signs in with a token that is not stored", async ({ page }) => {
    await page.route("**/playground/config.json", (route) => route.fulfill({ json: { dev: false } }));
    await page.reload();
    await page.getByRole("button", { name: "Headers", exact: true }).click();
    await expect(page.getByLabel("Run as")).toHaveCount(0);
    await page.getByRole("region", { name: "Headers" }).locator(".CodeMirror:visible").click();
    await page.keyboard.insertText(JSON.stringify({ Authorization: `Bearer ${await lintel.token("admin@example.com")}` }));
    await execute(page);
    await expect(result(page)).toContainText('"email": "admin@example.com"');
    await runTab(page, "ViewAs");
    await expect(result(page)).toContainText('"viewAs"');
    await expect.poll(() => page.evaluate(() => JSON.stringify(localStorage))).toContain("graphiql:queries");
    expect(await page.evaluate(() => JSON.stringify(localStorage))).not.toContain("Bearer");
  });

  test("GraphiQL's dialog keeps to the policy, and an inline script is stopped", async ({ page, trouble }) => {
    await page.getByRole("button", { name: "Open settings dialog" }).click();
    await expect(page.getByRole("dialog")).toBeVisible();
    await page.evaluate(() => {
      document.head.append(Object.assign(document.createElement("script"), { text: "document.title = 'ran'" }));
    });
    await expect.poll(() => trouble).toEqual(["script-src-elem inline"]);
    await expect(page).toHaveTitle("Lintel playground");
    trouble.length = 0;
  });

  test("the bar has no axe findings, in light or dark", async ({ page }) => {
    await expect(page.getByLabel("Run as")).toBeVisible();
    for (const colorScheme of ["light", "dark"] as const) {
      await page.emulateMedia({ colorScheme });
      expect((await new AxeBuilder({ page }).include("header").analyze()).violations).toEqual([]);
    }
  });
});
