import type { Page } from "@playwright/test";
import type { Lintel } from "../../../e2e/harness";
import { confirm, dialog, expect, manage, orgId, people, row } from "../fixtures";
import { test, type Visit } from "./fixtures";
import { authenticatorCode, password } from "./frontendApi";

const prompt = (page: Page) => page.locator(".cl-modalContent");
const submit = (page: Page) => dialog(page).getByRole("button", { name: "Change role", exact: true }).click();

/** Adds the member with grantRole, since the policy of an earlier test may still guard changeRole. */
async function membersPage(lintel: Lintel, email: string) {
  const { viewer } = await lintel.ask<{ viewer: { id: string } }>(email, "{ viewer { id } }");
  const input = { userId: viewer.id, role: "ORG_MEMBER", orgId: await orgId(lintel) };
  await lintel.ask(people.owner, "mutation($input: GrantRoleInput!) { grantRole(input: $input) { role } }", { input });
  return `/orgs/${input.orgId}/members`;
}

/** Signs in, comes back an hour later, and submits the dialog that makes someone a manager. */
async function promoteLater({ page, clerk, signIn }: Visit, email: string) {
  await signIn();
  clerk.letAnHourPass();
  await page.reload();
  await manage(page, email, "Change role");
  await dialog(page).getByText("Manager", { exact: true }).click();
  await page.getByLabel("Reason").fill("Leads the team now");
  await submit(page);
}

for (const [way, proxyUrl] of [["directly", ""], ["through a proxy", "https://app.example.invalid/__clerk"]] as const) {
  test(`Clerk, reached ${way}, signs someone in at the page that they asked for, and out again`, async ({ visit }) => {
    const { page, signIn } = await visit("/people", { proxyUrl });
    await signIn();
    await expect(row(page, people.manager)).toBeVisible();

    await page.getByRole("button", { name: "Account:" }).click();
    await page.getByRole("menuitem", { name: "Sign out" }).click();
    await expect(page.getByLabel("Email address")).toBeVisible();
  });
}

test("an invitation's link is kept through Clerk's sign-in, and through a change of account", async ({ lintel, visit }) => {
  const input = { orgId: await orgId(lintel), email: "linked@example.com", role: "ORG_MEMBER" };
  const { invite } = await lintel.ask<{ invite: { id: string } }>(people.owner, "mutation($input: InviteInput!) { invite(input: $input) { id } }", { input });
  const { page, signIn } = await visit(`/invitations/${invite.id}`);
  await signIn();
  await expect(page.getByRole("heading", { name: "This invitation is for someone else" })).toBeVisible();
  await page.getByRole("button", { name: "Use another account" }).click();
  await expect(page.getByLabel("Email address")).toBeVisible();
  await expect(page.getByText("To see your invitation")).toBeVisible();
  expect(new URL(page.url()).pathname).toBe(`/console/invitations/${invite.id}`);
});

test("Clerk's prompt works above a dialog, which keeps what was typed if the prompt is closed", async ({ lintel, visit }) => {
  const email = "prompted@example.com";
  const visited = await visit(await membersPage(lintel, email));
  const { page } = visited;
  const field = prompt(page).getByLabel("Password", { exact: true });
  await promoteLater(visited, email);

  await field.click();
  await page.keyboard.press("Escape");
  await expect(prompt(page)).toBeHidden();
  await expect(dialog(page).getByRole("alert")).toHaveText("Nothing was changed, because you did not confirm that it is you.");
  await expect(page.getByLabel("Reason")).toHaveValue("Leads the team now");

  await submit(page);
  await field.click();
  await page.keyboard.type(password);
  await page.keyboard.press("Tab");
  await expect(prompt(page).locator(":focus")).toHaveCount(1);
  await expect(field).not.toBeFocused();
  await prompt(page).getByRole("button", { name: "Continue" }).click();
  await expect(dialog(page)).toBeHidden();
  await expect(row(page, email)).toContainText("Manager");
  await expect(page.locator("html")).not.toHaveCSS("overflow", "hidden");
  await expect(page.locator("body")).not.toHaveCSS("overflow", "hidden");
});

test("issuing a key prompts too, and then shows the secret", async ({ visit }) => {
  const { page, clerk, signIn } = await visit("/service-accounts");
  await signIn();
  clerk.letAnHourPass();
  await page.reload();
  await page.getByRole("button", { name: "New service account" }).click();
  await dialog(page).getByLabel("Name").fill("Prompted");
  await confirm(page, "Create");
  await page.getByRole("listitem", { name: "Prompted" }).getByRole("button", { name: "Issue key" }).click();
  await dialog(page).getByRole("button", { name: "Issue key" }).click();
  await prompt(page).getByLabel("Password", { exact: true }).fill(password);
  await prompt(page).getByRole("button", { name: "Continue" }).click();
  await expect(dialog(page).locator(".secret")).toHaveText(/^lintel_\w{40,}$/);
  await dialog(page).getByText("I have stored the secret").click();
  await confirm(page, "Done");
});

test("strict_mfa asks for both factors, by keyboard alone", async ({ lintel, visit }) => {
  const email = "twice@example.com";
  const visited = await visit(await membersPage(lintel, email), { reverification: "strict_mfa", hasSecondFactor: true });
  const { page } = visited;
  await promoteLater(visited, email);

  await expect(prompt(page).getByLabel("Password", { exact: true })).toBeFocused();
  await page.keyboard.type(password);
  await page.keyboard.press("Enter");
  await expect(prompt(page).getByLabel("Enter verification code")).toBeFocused();
  await page.keyboard.type(authenticatorCode);
  await expect(dialog(page)).toBeHidden();
  await expect(row(page, email)).toContainText("Manager");
});

test("strict_mfa tells someone with no second factor to add one, and does not prompt", async ({ lintel, visit }) => {
  const email = "unmoved@example.com";
  const visited = await visit(await membersPage(lintel, email), { reverification: "strict_mfa" });
  await promoteLater(visited, email);
  await expect(dialog(visited.page).getByRole("alert")).toContainText("Add one to your account");
  await expect(prompt(visited.page)).toHaveCount(0);
});
