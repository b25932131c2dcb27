import { appNav, choose, confirm, dialog, expect, find, manage, newcomer, orgId, people, row, test } from "./fixtures";

test("an admin changes a role, and the nav in a second browser follows without a reload", async ({ lintel, open }) => {
  const email = await newcomer(lintel, "rising@example.com", "ORG_MEMBER");
  const theirs = await open(email);
  await expect(appNav(theirs)).toHaveText(["Home"]);
  await expect(theirs.getByText("Live", { exact: true })).toBeVisible();
  let loads = 0;
  theirs.on("load", () => loads++);

  const admin = await open(people.admin, `/orgs/${await orgId(lintel)}/members`);
  await manage(admin, email, "Change role");
  await dialog(admin).getByText("Manager", { exact: true }).click();
  await expect(admin.getByRole("region", { name: "Gains" }).getByRole("listitem")).toHaveText(["Invite people", "Suspend and remove members", "Read reports", "Give and take roles"]);
  await expect(admin.getByRole("region", { name: "Loses" })).toContainText("No permissions");
  await admin.getByLabel("Reason").fill("Leads the team now");
  await confirm(admin, "Change role");

  await expect(appNav(theirs)).toHaveText(["Home", "Team", "Reports"]);
  expect(loads).toBe(0);
  await row(admin, email).getByRole("link").click();
  await expect(admin.getByRole("table", { name: "Roles" }).getByRole("row", { name: "Acme" })).toContainText("Manager");
  await expect(admin.getByRole("list", { name: "Events" }).getByRole("listitem").first()).toContainText("Leads the team now");
});

test("a role with an end lies on top of the standing one, and can be taken early", async ({ lintel, open }) => {
  const email = await newcomer(lintel, "cover@example.com", "ORG_MEMBER");
  const page = await open(people.orgAdmin, `/orgs/${await orgId(lintel)}/members`);
  await manage(page, email, "Change role");
  await dialog(page).getByText("Manager", { exact: true }).click();
  await choose(page, "Ends", "In a week");
  await confirm(page, "Add role");
  await expect(row(page, email)).toContainText(/Manager until .*Org member/);

  await manage(page, email, "Take “Manager”");
  await expect(page.getByRole("region", { name: "Loses" })).toContainText("Give and take roles");
  await confirm(page, "Take role");
  await expect(row(page, email)).not.toContainText("Manager");
});

test("a manager never sees an org admin, and is offered only what they may do", async ({ lintel, open }) => {
  const page = await open(people.manager, `/orgs/${await orgId(lintel)}/members`);
  await expect(row(page, people.member)).toBeVisible();
  await expect(row(page, people.orgAdmin)).toHaveCount(0);
  await expect(row(page, people.manager).getByRole("button")).toHaveCount(0);
  await expect(page.getByRole("link", { name: /^(People|Audit log)$/ })).toHaveCount(0);
  await manage(page, people.member, "Change role");
  await expect(page.getByRole("radio")).toHaveCount(1);
  await page.keyboard.press("Escape");

  await page.getByRole("searchbox").fill(people.orgAdmin);
  await expect(page.getByText("Nobody to show")).toBeVisible();
  const { viewer } = await lintel.ask<{ viewer: { id: string } }>(people.orgAdmin, "{ viewer { id } }");
  await page.goto(`${lintel.url}/console/people/${viewer.id}`);
  await expect(page.getByRole("alert")).toContainText("beyond your reach");
});

test("View As changes the nav while admin actions still work, and scripts cannot read its cookie", async ({ lintel, open }) => {
  const email = await newcomer(lintel, "paused@example.com");
  const theirs = await open(email);
  const page = await open(people.admin, "/people?search=paused");
  await expect(appNav(page)).toHaveText(["Home", "Team", "Reports", "Admin"]);
  await page.getByRole("button", { name: "Account:" }).click();
  await page.getByRole("menuitem", { name: "View as" }).click();
  await page.getByRole("menuitemradio", { name: "Org member" }).click();
  await expect(page.getByText("Viewing as Org member")).toBeVisible();
  await expect(appNav(page)).toHaveText(["Home"]);

  expect(await page.context().cookies()).toMatchObject([{ name: "lintel_view_as", httpOnly: true }]);
  expect(await page.evaluate(() => document.cookie)).toBe("");

  await page.reload();
  await manage(page, email, "Suspend");
  await confirm(page, "Suspend");
  await expect(theirs.getByRole("alert")).toContainText("Your account is suspended.");
  await manage(page, email, "Reinstate");
  await confirm(page, "Reinstate");
  await expect(theirs.getByRole("heading", { name: "Overview" })).toBeVisible();
  await expect(appNav(page)).toHaveText(["Home"]);

  await page.getByRole("button", { name: "Exit preview" }).click();
  await expect(appNav(page)).toHaveText(["Home", "Team", "Reports", "Admin"]);
});

test("filters and the page number are kept in the address", async ({ lintel, open }) => {
  for (let i = 0; i < 27; i++) await newcomer(lintel, `crowd${i}@example.com`);
  const page = await open(people.admin, "/people");
  await page.getByRole("searchbox").fill("crowd");
  await choose(page, "Role", "Member");
  await expect(page.getByText("27 results · Page 1")).toBeVisible();
  await page.getByRole("button", { name: "Next" }).click();
  await expect(row(page, "crowd")).toHaveCount(2);

  await page.reload();
  await expect(page.getByRole("searchbox")).toHaveValue("crowd");
  await expect(page.getByText("27 results · Page 2")).toBeVisible();
  await page.getByRole("button", { name: "Previous" }).click();
  await expect(row(page, "crowd")).toHaveCount(25);
});

test("a name that looks like markup stays text", async ({ lintel, open }) => {
  const markup = `<img src=x onerror="console.error('ran')">`;
  const email = await newcomer(lintel, "markup@example.com");
  const page = await open(people.admin, "/people?search=markup@");
  await manage(page, email, "Rename");
  await dialog(page).getByLabel("Name", { exact: true }).fill(markup);
  await page.getByLabel("Reason").fill(markup);
  await confirm(page, "Rename");
  await page.getByRole("link", { name: markup }).click();
  await expect(page.getByRole("heading", { level: 1 })).toHaveText(markup);
  await expect(page.locator("q")).toHaveText(markup);
  await expect(page.locator("main img")).toHaveCount(0);
});

test("a change that someone else got to first is refused, and keeps what was typed", async ({ lintel, open }) => {
  const email = await newcomer(lintel, "contested@example.com", "ORG_MEMBER");
  const page = await open(people.orgOwner, `/orgs/${await orgId(lintel)}/members`);
  await manage(page, email, "Change role");
  await newcomer(lintel, email, "ORG_ADMIN");
  await dialog(page).getByText("Manager", { exact: true }).click();
  await page.getByLabel("Reason").fill("Agreed on Monday");
  await dialog(page).getByRole("button", { name: "Change role" }).click();
  await expect(dialog(page).getByRole("alert")).toContainText("no longer what you saw");
  await expect(page.getByLabel("Reason")).toHaveValue("Agreed on Monday");
});

test("a role can be changed with the keyboard alone", async ({ lintel, open }) => {
  const email = await newcomer(lintel, "keys@example.com");
  const page = await open(people.owner, "/people?search=keys@");
  const menu = row(page, email).getByRole("button");
  await menu.press("Enter");
  await expect(page.getByRole("menuitem", { name: "Change role" })).toBeFocused();
  await page.keyboard.press("Enter");
  await expect(page.getByRole("dialog", { name: "Change keys’s role" })).toBeFocused();
  for (const key of ["Tab", "Space", "Tab", "Tab", "Enter"]) await page.keyboard.press(key);
  await expect(row(page, email)).toContainText("Admin");
  await expect(menu).toBeFocused();
});

test("the console says why someone can, or what it would take", async ({ open }) => {
  const page = await open(people.admin, "/roles/check");
  await find(page, "Person", people.orgAdmin);
  await choose(page, "Permission", "Read reports");
  await expect(page.getByRole("heading", { name: "Not allowed" })).toBeVisible();
  await expect(page.getByRole("definition")).toContainText("Admin on the platform");
  await find(page, "Organization", "Acme");
  await expect(page.getByRole("definition")).toContainText("Org admin in Acme, which inherits it from Manager");
  await expect(row(page, people.manager)).toBeVisible();
  await expect(row(page, people.member)).toHaveCount(0);
});

test("the audit log is filtered by event and by person", async ({ lintel, open }) => {
  const email = await newcomer(lintel, "audited@example.com", "MANAGER");
  const page = await open(people.owner, "/audit");
  const events = page.getByRole("list", { name: "Events" }).getByRole("listitem");
  await find(page, "Done to", email);
  await expect(events).toHaveText([/Role changed.*in Acme/, /Account created/]);
  await choose(page, "Event", "Account created");
  await expect(events).toHaveText([/Account created/]);
});

test("where the policy has no keys.manage, an admin sees the keys, is told how to make one, and can suspend an account", async ({ lintel, open }) => {
  const secret = lintel.command("key", "create", "--name", "cron", "--role", "MEMBER");
  const page = await open(people.owner, "/service-accounts");
  const account = page.getByRole("listitem", { name: "cron" });
  await expect(page.getByText("give a role keys.manage in the policy, or else use lintel key create")).toBeVisible();
  await expect(account.getByRole("row").last()).toContainText(new RegExp(`${secret.slice(0, 15)}.*Active`));
  await expect(page.getByRole("button", { name: /New service account|Issue key|Manage the key/ })).toHaveCount(0);
  for (const [action, badges] of [["Suspend", 1], ["Reinstate", 0]] as const) {
    await account.getByRole("button", { name: "Manage cron" }).click();
    await expect(page.getByRole("menuitem", { name: "Delete" })).toHaveCount(0);
    await page.getByRole("menuitem", { name: action }).click();
    await confirm(page, action);
    await expect(account.getByText("Suspended")).toHaveCount(badges);
  }
});

test("an outage is shown as one, and trying again mends it", async ({ open, problems }) => {
  const page = await open(people.admin);
  await page.route("**/graphql", (route) => route.abort());
  await page.getByRole("navigation").getByRole("link", { name: "People" }).click();
  await expect(page.getByRole("alert")).toContainText("could not be reached");
  await page.unroute("**/graphql");
  await page.getByRole("button", { name: "Try again" }).click();
  await expect(row(page, people.admin).first()).toBeVisible();
  expect(new Set(problems.splice(0))).toEqual(new Set(["Failed to load resource: net::ERR_FAILED"]));
});

test("a dialog that is sent during an outage keeps what was typed", async ({ lintel, open, problems }) => {
  const email = await newcomer(lintel, "patient@example.com", "ORG_MEMBER");
  const page = await open(people.admin, `/orgs/${await orgId(lintel)}/members`);
  await manage(page, email, "Change role");
  await dialog(page).getByText("Manager", { exact: true }).click();
  await page.getByLabel("Reason").fill("Worth the wait");
  await page.route("**/graphql", (route) => route.abort());
  const refetch = page.waitForEvent("requestfailed", (request) => request.postData()?.includes("OneOrg") ?? false);
  await dialog(page).getByRole("button", { name: "Change role" }).click();
  await refetch;
  await expect(dialog(page).getByRole("alert")).toContainText("could not be reached");
  await page.unroute("**/graphql");
  await expect(page.getByLabel("Reason")).toHaveValue("Worth the wait");
  await confirm(page, "Change role");
  await expect(row(page, email)).toContainText("Manager");
  expect(new Set(problems.splice(0))).toEqual(new Set(["Failed to load resource: net::ERR_FAILED"]));
});
