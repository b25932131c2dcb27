import { AxeBuilder } from "@axe-core/playwright";
import { expect, type Page, test } from "@playwright/test";
import type { Lintel } from "../../../web/e2e/harness";
import { change } from "./people";
import { serve } from "./serve";

let app: string;
let lintel: Lintel;
let stop: () => Promise<void>;
let trouble: string[];

test.beforeAll(async () => {
  ({ app, lintel, stop } = await serve("../react"));
});

test.afterAll(() => stop());

test.beforeEach(({ page }) => {
  trouble = [];
  page.on("pageerror", (error) => trouble.push(error.message));
  page.on("request", (request) => {
    if (![app, lintel.url].includes(new URL(request.url()).origin)) trouble.push(request.url());
  });
});

test.afterEach(() => {
  expect(trouble).toEqual([]);
});

const links = (page: Page) => page.getByRole("navigation").getByRole("link");
const heading = (page: Page) => page.getByRole("heading", { level: 1 });

async function signIn(page: Page, email: string) {
  await page.goto(app);
  await expect(heading(page)).toHaveText("Home");
  await page.getByLabel("Signed in as").selectOption(email);
}

test("each person gets their own nav and permissions", async ({ page }) => {
  await signIn(page, "manager@acme.example.com");
  await expect(links(page)).toHaveText(["Home", "Team", "Reports"]);
  await expect(page.getByText("You can invite people.")).toBeVisible();
  await page.getByLabel("Signed in as").selectOption("org-member@acme.example.com");
  await expect(links(page)).toHaveText(["Home"]);
  await expect(page.getByText("You cannot invite people.")).toBeVisible();
  await page.getByLabel("Signed in as").selectOption("");
  await expect(heading(page)).toHaveText(/Sign in to begin|You cannot open this page/);
  await expect(links(page)).toHaveCount(0);
});

test("the guard opens, redirects or refuses as the policy says", async ({ page }) => {
  await signIn(page, "manager@acme.example.com");
  await page.goto(`${app}/reports`);
  await expect(heading(page)).toHaveText("Reports");
  await page.goto(`${app}/admin/users`);
  await expect(page).toHaveURL(`${app}/home`);
  await page.goto(`${app}/unlisted`);
  await expect(heading(page)).toHaveText("You cannot open this page");
});

test("the guard shows nothing while it waits, and an outage is not a refusal", async ({ page }) => {
  await signIn(page, "admin@example.com");
  await expect(page.getByText("You can invite people.")).toBeVisible();
  let release = () => {};
  const held = new Promise<void>((resolve) => (release = resolve));
  await page.route(`${lintel.url}/graphql`, (route) => held.then(() => route.abort()));
  await links(page).getByText("Admin").click();
  await expect(page.getByRole("main")).toHaveText("Loading…");
  release();
  await expect(page.getByRole("alert")).toHaveText("Failed to fetch");
  await expect(page).toHaveURL(`${app}/admin`);
});

test("a first request that failed is made again, even where sockets are blocked", async ({ page }) => {
  await signIn(page, "manager@acme.example.com");
  await page.routeWebSocket(/\/graphql$/, (socket) => socket.close({ code: 1013 }));
  await page.route(`${lintel.url}/graphql`, (route) => route.abort());
  await page.reload();
  await expect(page.getByRole("alert").first()).toHaveText("Failed to fetch");
  await page.unroute(`${lintel.url}/graphql`);
  await expect(links(page)).toHaveText(["Home", "Team", "Reports"], { timeout: 20_000 });
});

test("View As changes the nav but not what is allowed, by a cookie that scripts cannot read", async ({ page, context }) => {
  await signIn(page, "admin@example.com");
  await page.getByLabel("View as").selectOption({ label: "Org member" });
  await expect(links(page)).toHaveText(["Home"]);
  await page.goto(`${app}/admin`);
  await expect(page.getByText("Viewing as Org member.")).toBeVisible();
  await expect(page.getByText("You can invite people.")).toBeVisible();
  await expect(page).toHaveURL(`${app}/admin`);
  expect(await context.cookies()).toMatchObject([{ name: "lintel_view_as" }]);
  expect(await page.evaluate(() => document.cookie)).toBe("");
  for (const colorScheme of ["light", "dark"] as const) {
    await page.emulateMedia({ colorScheme });
    expect((await new AxeBuilder({ page }).analyze()).violations).toEqual([]);
  }
  await page.getByRole("button", { name: "Stop viewing" }).click();
  await expect(links(page)).toHaveText(["Home", "Team", "Reports", "Admin"]);
});

test("a demoted manager loses the nav and the open page, with no reload", async ({ page }) => {
  await signIn(page, "manager@globex.example.com");
  await links(page).getByText("Reports").click();
  await expect(heading(page)).toHaveText("Reports");
  page.on("load", () => trouble.push("the page was loaded again"));
  await change(lintel, "manager@globex.example.com", "changeRole", "role: ORG_MEMBER");
  await expect(links(page)).toHaveText(["Home"]);
  await expect(page).toHaveURL(`${app}/home`);
  await expect(page.getByText("You cannot invite people.")).toBeVisible();
});

test("someone in two orgs chooses one, and the choice outlasts a reload", async ({ page }) => {
  const email = "org-member@initech.example.com";
  await lintel.ask(email, 'mutation { createOrg(input: {name: "Side Project"}) { id } }');
  await signIn(page, email);
  await page.getByLabel("Organization").selectOption({ label: "Side Project" });
  await expect(links(page)).toHaveText(["Home", "Team", "Reports"]);
  await expect(page.getByText("You can invite people.")).toBeVisible();
  await page.getByLabel("Organization").selectOption({ label: "Initech" });
  await expect(links(page)).toHaveText(["Home"]);
  await page.reload();
  await expect(page.getByText("of Initech.")).toBeVisible();
  await expect(page.getByText("You cannot invite people.")).toBeVisible();
});

test("markup in a name stays text, and a suspension takes all away", async ({ page }) => {
  const name = "<img src=x onerror=alert(1)>";
  await change(lintel, "manager@initech.example.com", "updateUser", `name: "${name}"`);
  await signIn(page, "manager@initech.example.com");
  await expect(page.getByText(`Hello, ${name} of Initech.`)).toBeVisible();
  await change(lintel, "manager@initech.example.com", "setUserStatus", "status: SUSPENDED");
  await expect(page.getByRole("alert")).toContainText("suspended");
  await expect(links(page)).toHaveCount(0);
});
