import type { Page } from "@playwright/test";
import { audit } from "../axe";
import { confirm, dialog, expect, find, manage, row, settled, test } from "../fixtures";
import { tour } from "../tour";
import { makeCompany } from "./company";

test.use({ preset: "workspace" });

const title = (page: Page) => page.getByRole("heading", { level: 1 });
const button = (page: Page, name: string) => page.getByRole("button", { name, exact: true });
const addressBox = (page: Page) => dialog(page).getByLabel("Email addresses");
const outcomes = (page: Page) => page.getByRole("list", { name: "Outcomes" }).getByRole("listitem");
const clipboard = (page: Page) => page.evaluate(() => navigator.clipboard.readText());
const withClipboard = { permissions: ["clipboard-read", "clipboard-write"] };
const phone = { viewport: { width: 375, height: 740 } };

async function send(page: Page, addresses: string, action = "Invite") {
  await addressBox(page).fill(addresses);
  await dialog(page).getByRole("button", { name: action, exact: true }).click();
}

test.describe("an invitation's page", () => {
  test("tells another address nothing, and lets the invitee accept by keyboard, as a guest", async ({ lintel, open }) => {
    const { invite, member, project } = await makeCompany(lintel, "link");
    const page = await open(member, `/invitations/${await invite("gail@link.example.org", "PROJECT_VIEWER")}`, phone);
    await expect(title(page)).toHaveText("This invitation is not for this account");
    await expect(page.locator("body")).not.toContainText(/gail|olga|launch/);
    await audit(page);

    await button(page, "Use another account").click();
    await expect(page.getByText("To see your invitation")).toBeVisible();
    await page.getByLabel("Or any email address").fill("gail@link.example.org");
    await page.keyboard.press("Enter");
    await expect(title(page)).toHaveText("Join the project link-launch in link");
    await page.reload();
    await expect(page.getByRole("definition").first()).toHaveText("olga");
    await audit(page);
    expect(await page.locator("html").evaluate((html) => html.scrollWidth)).toBe(375);

    for (const key of ["Tab", "Tab", "Enter"]) await page.keyboard.press(key);
    await expect(title(page)).toHaveText("This invitation was accepted");
    await page.getByRole("link", { name: `Open ${project.id}` }).click();
    await expect(page.getByText("link, where you are a guest")).toBeVisible();
  });

  test("says when it is declined, withdrawn, expired, missing or someone else's", async ({ lintel, open }) => {
    const { invite, owner } = await makeCompany(lintel, "closed");
    const email = "nina@closed.example.org";
    const first = await invite(email, "WORKSPACE_MEMBER");
    const managers = await open(owner, `/invitations/${first}`);
    await expect(title(managers)).toHaveText("This invitation is for someone else");
    await expect(button(managers, "Accept")).toBeHidden();

    const page = await open(email, `/invitations/${first}`);
    const visit = (id: string) => page.goto(`${lintel.url}/console/invitations/${id}`);
    await button(page, "Decline").click();
    await expect(title(page)).toHaveText("This invitation was declined");

    const second = await invite(email, "WORKSPACE_MEMBER");
    await visit(second);
    await expect(title(page)).toHaveText("Join closed");
    await lintel.ask(owner, "mutation($id: ID!) { revokeInvitation(id: $id) { id } }", { id: second });
    await page.reload();
    await expect(title(page)).toHaveText("This invitation was withdrawn");

    for (const id of [crypto.randomUUID(), second.slice(0, 20)]) {
      await visit(id);
      await expect(title(page)).toHaveText("This invitation is not for this account");
    }

    await page.clock.setFixedTime(Date.now() + 400 * 24 * 3_600_000);
    await visit(await invite(email, "WORKSPACE_MEMBER"));
    await expect(title(page)).toHaveText("This invitation has expired");
    await expect(button(page, "Accept")).toBeHidden();
  });
});

test.describe("pasting many addresses", () => {
  test("gives each its own outcome, and keeps those that failed", async ({ lintel, open }) => {
    const { orgId, admin, member } = await makeCompany(lintel, "paste");
    const page = await open(admin, `/orgs/${orgId}/invitations`, withClipboard);
    await button(page, "Invite").click();
    await addressBox(page).fill(admin.toUpperCase());
    await expect(dialog(page)).toContainText("Your own address is left out.");
    await expect(dialog(page).getByRole("button", { name: "Invite" })).toBeDisabled();

    await send(page, `"Byron, Ada" <ada@paste.example.org>; ${member}\noops, ADA@paste.example.org, ${admin}, bo@paste.example.org`);
    await expect(addressBox(page)).toHaveValue(`${member}\noops`);
    await expect(outcomes(page)).toHaveText([/^ada@.*Invited as/, /^mia@.*already/, /^oops This is not an email address/, /^bo@.*Invited as/]);
    await expect(addressBox(page)).toBeFocused();
    await audit(page);
    await button(page, "Copy link for bo@paste.example.org").click();
    await expect(page.getByText("The link is copied.")).toBeVisible();
    await confirm(page, "Done");
    await expect(row(page, "@paste.example.org")).toHaveCount(2);

    const invitee = await open("bo@paste.example.org", (await clipboard(page)).replace(`${lintel.url}/console`, ""));
    await button(invitee, "Accept").click();
    await invitee.getByRole("link", { name: "Open paste" }).click();
    await expect(row(invitee, "bo@paste.example.org")).toContainText("(you)");
  });

  test("stops at a limit, and goes on from there", async ({ lintel, open }) => {
    const { orgId, admin } = await makeCompany(lintel, "limit");
    const page = await open(admin, `/orgs/${orgId}/invitations`);
    const limited = { data: { invite: null }, errors: [{ message: "Too many invitations.", extensions: { code: "RATE_LIMITED" } }] };
    await page.route("**/graphql", (route) => (route.request().postData()?.includes("two@") ? route.fulfill({ json: limited }) : route.continue()));
    await button(page, "Invite").click();
    await send(page, "one@limit.example.org, two@limit.example.org, three@limit.example.org");
    await expect(dialog(page).getByRole("alert")).toContainText("Stopped at the server’s limit. 1 more address was not tried.");
    await expect(outcomes(page)).toHaveText([/^one@.*Invited/, /^two@.*Too many/, /^three@.*Not tried/]);
    await expect(page.locator("tbody tr")).toHaveText([/^one@/]);

    await page.unrouteAll();
    await dialog(page).getByRole("button", { name: "Invite", exact: true }).click();
    await expect(addressBox(page)).toHaveValue("");
    await expect(page.locator("tbody tr")).toHaveCount(3);
  });
});

test("a lead shares with an admin from the picker, invites an outsider, resends and withdraws", async ({ lintel, open }) => {
  const { lead, admin, projectPath } = await makeCompany(lintel, "share");
  const page = await open(lead, projectPath, { ...withClipboard, colorScheme: "dark" });
  await button(page, "Share").click();
  await find(page, "Person", admin);
  await audit(page);
  await confirm(page, "Share");
  await expect(page.getByRole("table", { name: "Shares" })).toContainText("adam");

  await button(page, "Share").click();
  await page.getByRole("button", { name: /^Person / }).click();
  await expect(page.getByRole("menuitem", { disabled: true })).toHaveText([/^adam.*Already has a share/, /^lee.*Already has a share/]);
  await page.keyboard.press("Escape");
  await page.getByRole("radio", { name: "Choose a person" }).press("ArrowRight");
  await page.getByRole("radio", { name: "Choose a group" }).press("ArrowRight");
  await send(page, "gail@share.example.org");
  await expect(outcomes(page)).toHaveText([/Invited as/]);
  await audit(page, ".modal");
  await confirm(page, "Done");

  const expiry = row(page, "gail@").locator("time");
  const before = await expiry.getAttribute("datetime");
  await manage(page, "gail@", "Resend");
  await confirm(page, "Resend");
  await expect(expiry).not.toHaveAttribute("datetime", before ?? "");
  await manage(page, "gail@", "Copy link");
  await expect.poll(() => clipboard(page)).toMatch(/\/console\/invitations\/[0-9a-f-]{36}$/);
  await manage(page, "gail@", "Withdraw");
  await confirm(page, "Withdraw");
  await expect(page.getByText("No open invitations")).toBeVisible();
});

test("an admin suspends, reinstates, promotes and removes guests", async ({ lintel, open }) => {
  const { orgId, admin, admit, project } = await makeCompany(lintel, "host");
  const gail = await admit("gail@host.example.org", "PROJECT_VIEWER");
  const gus = await admit("gus@host.example.org", "PROJECT_EDITOR");
  const page = await open(admin, `/orgs/${orgId}/guests`);
  await expect(row(page, gail)).toContainText(project.id);
  await audit(page);
  for (const [action, status] of [["Suspend", "Suspended"], ["Reinstate", "Active"]] as const) {
    await manage(page, gail, action);
    await confirm(page, action);
    await expect(row(page, gail).getByRole("cell", { name: status, exact: true })).toBeVisible();
  }
  await manage(page, gus, "Remove");
  await confirm(page, "Remove");
  await expect(row(page, gus)).toBeHidden();
  await row(page, gail).getByRole("link", { name: project.id }).click();
  await expect(row(page, "gail")).toContainText("Guest");
  await page.goBack();

  await manage(page, gail, "Invite as a member");
  await dialog(page).getByRole("button", { name: "Invite", exact: true }).click();
  await confirm(page, "Done");
  const hers = await open(gail);
  await button(hers, "Accept host").click();
  await expect(hers.getByRole("table", { name: "Your organizations" })).toContainText("host");
  await page.reload();
  await expect(page.getByText("No guests")).toBeVisible();
});

test("a guest sees what was shared and nobody, and leaves a project and an org", async ({ lintel, open }) => {
  const gail = "gail@visiting.example.org";
  await (await makeCompany(lintel, "north")).admit(gail, "PROJECT_VIEWER");
  await (await makeCompany(lintel, "south")).invite(gail, "PROJECT_EDITOR");
  const page = await open(gail);
  await button(page, "Accept the project south-launch in south").click();
  const shares = page.getByRole("table", { name: "Shared with you as a guest" }).getByRole("link");
  await expect(shares).toHaveCount(2);
  await audit(page);
  expect((await tour(page)).filter((kind) => kind.includes("/orgs/"))).toEqual([]);

  await page.getByRole("link", { name: "Overview" }).click();
  await shares.filter({ hasText: "north" }).click();
  await button(page, "Leave").click();
  await confirm(page, "Leave");
  await page.getByRole("link", { name: "Overview" }).click();
  await expect(shares).toHaveText(["south-launch"]);
  await manage(page, "south", "Leave");
  await confirm(page, "Leave");
  await expect(shares).toHaveCount(0);
});

test("a member sees every colleague, with no refusal and no action", async ({ lintel, open }) => {
  const { orgId, member, owner } = await makeCompany(lintel, "plain");
  const page = await open(member);
  const listed = page.waitForResponse((response) => !!response.request().postData()?.includes("query OrgMembers"));
  await page.getByRole("link", { name: "Members", exact: true }).click();
  expect(await (await listed).json()).not.toHaveProperty("errors");
  await expect(page.getByRole("table").getByRole("link")).toHaveText(["olga", "adam", "lee", "mia"]);
  await expect(page.getByRole("main").getByRole("button", { name: /Manage|Invite|Add member/ })).toHaveCount(0);
  await expect(page.getByRole("link", { name: /Guests|Invitations/ })).toHaveCount(0);

  await page.getByRole("link", { name: "olga" }).click();
  await expect(page.getByRole("table", { name: "Roles" })).toContainText("plain");
  await expect(page.getByText(owner)).toBeVisible();
  await page.goto(`${lintel.url}/console/roles/check?org=${orgId}&permission=members.read`);
  await settled(page);
  await expect(page.getByRole("heading", { name: "Allowed", exact: true })).toBeVisible();
  await expect(page.getByRole("heading", { name: "Who can" })).toBeHidden();
});
