import { expect, people, test } from "./fixtures";

test("the picker signs a demo person in, keeps their token fresh, and signs them out", async ({ open }) => {
  const page = await open(null);
  await page.clock.install();
  await page.getByRole("button", { name: /^Admin/ }).click();
  await expect(page.getByText(", Admin on the platform.")).toBeVisible();

  const renewed = page.waitForRequest("**/dev/token");
  await page.clock.setSystemTime(Date.now() + 3_600_000);
  await page.getByRole("navigation").getByRole("link", { name: "People" }).click();
  expect((await renewed).postDataJSON()).toEqual({ email: people.admin });

  await page.getByRole("button", { name: "Account:" }).click();
  await page.getByRole("menuitem", { name: "Sign out" }).click();
  await page.reload();
  await expect(page.getByRole("heading", { name: "Who do you want to be?" })).toBeVisible();
});

test("the content security policy stops a script that is written into the page", async ({ open, problems }) => {
  const page = await open(people.member);
  await page.evaluate(() => document.body.append(Object.assign(document.createElement("script"), { textContent: "document.title = 'ran'" })));
  await expect.poll(() => problems).toEqual([expect.stringContaining("Content Security Policy")]);
  await expect(page).toHaveTitle("Overview · Lintel");
  problems.length = 0;
});

test("outside dev there is no picker, and Clerk's SDK is loaded only with a key", async ({ open, problems }) => {
  const page = await open(people.admin);
  const loadsClerk = () => page.evaluate(() => performance.getEntriesByType("resource").some(({ name }) => name.includes("Clerk")));
  async function reloadWith(clerkPublishableKey: string) {
    await page.route("**/config.json", (route) => route.fulfill({ json: { dev: false, clerkPublishableKey } }));
    await page.reload();
  }
  expect(await loadsClerk()).toBe(false);
  await reloadWith("");
  await expect(page.getByRole("heading", { name: "Sign-in is not set up" })).toBeVisible();
  expect(problems).toEqual([]);

  // This server's policy names no instance, so the browser refuses Clerk's script before any request is sent.
  await reloadWith(`pk_live_${btoa("clerk.invalid$")}`);
  await expect(page.getByRole("heading", { name: "Sign-in is unavailable" })).toBeVisible({ timeout: 60_000 });
  expect(await loadsClerk()).toBe(true);
  await page.close();
  expect(problems.splice(0).join()).toContain("https://clerk.invalid/");
});
