import { appNav, choose, confirm, dialog, expect, find, manage, newcomer, orgId, people, row, test } from "./fixtures";

test("an org admin invites someone, who accepts", async ({ lintel, open }) => {
  const page = await open(people.orgAdmin, `/orgs/${await orgId(lintel)}/invitations`);
  await page.getByRole("button", { name: "Invite", exact: true }).click();
  await expect(dialog(page).locator(".radio")).toHaveText([/^Manager/, /^Org member/]);
  await dialog(page).getByLabel("Email").fill("guest@example.com, mistake@example.com");
  await dialog(page).getByText("Manager", { exact: true }).click();
  await dialog(page).getByRole("button", { name: "Invite" }).click();
  await confirm(page, "Done");
  await manage(page, "mistake@example.com", "Withdraw");
  await confirm(page, "Withdraw");
  await expect(row(page, "@example.com")).toHaveText([/^guest@/]);

  const guest = await open("guest@example.com");
  await expect(guest.getByText("Join Acme as “Manager”")).toBeVisible();
  await guest.getByRole("button", { name: "Accept" }).click();
  await expect(appNav(guest)).toHaveText(["Home", "Team", "Reports"]);
  await page.getByRole("navigation", { name: "Organization" }).getByRole("link", { name: "Members" }).click();
  await expect(row(page, "guest@example.com")).toContainText("Manager");
});

test("a member founds an org, switches to it, renames it and deletes it", async ({ lintel, open }) => {
  const page = await open(await newcomer(lintel, "founder@example.com", "ORG_MEMBER"), "/orgs");
  await page.getByRole("button", { name: "New organization" }).click();
  await dialog(page).getByLabel("Name").fill("Umbrella");
  await confirm(page, "Create");
  await expect(row(page, "founder@example.com")).toContainText("Org owner");
  for (const [org, nav] of [["Acme", ["Home"]], ["Umbrella", ["Home", "Team", "Reports"]]] as const) {
    await page.getByRole("button", { name: "Active organization" }).click();
    await page.getByRole("menuitemradio", { name: org }).click();
    await expect(page.getByRole("heading", { level: 1 })).toHaveText(org);
    await expect(appNav(page)).toHaveText(nav);
  }

  await page.getByRole("link", { name: "Settings" }).click();
  await page.getByRole("button", { name: "Edit" }).click();
  await dialog(page).getByLabel("Name").fill("Parasol");
  await confirm(page, "Save");
  await expect(page.getByRole("heading", { level: 1 })).toHaveText("Parasol");
  await page.getByRole("button", { name: "Delete" }).click();
  await expect(page.getByRole("button", { name: "Delete for good" })).toBeDisabled();
  await page.getByLabel("to confirm").fill("umbrella");
  await confirm(page, "Delete for good");
  await expect(page.getByRole("table").getByRole("link")).toHaveText(["Acme"]);
});

test("an owner cannot leave until they hand over", async ({ lintel, open }) => {
  const page = await open("org-owner@globex.example.com", `/orgs/${await orgId(lintel, "Globex")}/settings`);
  await expect(page.getByText("You are its only owner.")).toBeVisible();
  await expect(page.getByRole("button", { name: "Leave" })).toBeHidden();

  await page.getByRole("button", { name: "Hand over" }).click();
  await page.getByRole("button", { name: /^New owner / }).click();
  await expect(page.getByRole("menuitem", { disabled: true })).toHaveText([/org-owner@globex.example.com · Already an owner/]);
  await page.getByRole("menuitem", { name: "manager@globex.example.com" }).click();
  await confirm(page, "Hand over");
  await expect(page.getByRole("button", { name: "Hand over" })).toBeHidden();
  await page.getByRole("button", { name: "Leave" }).click();
  await confirm(page, "Leave");
  await expect(page.getByText("You are in no organization")).toBeVisible();
});

test("staff are not offered to suspend or remove an org's last owner", async ({ lintel, open }) => {
  const page = await open(people.admin, `/orgs/${await orgId(lintel)}/members`);
  await row(page, people.orgAdmin).getByRole("button", { name: "Manage" }).click();
  await expect(page.getByRole("menuitem")).toHaveText(["Change role", "Rename", "Suspend", "Remove"]);
  await page.keyboard.press("Escape");
  await row(page, people.orgOwner).getByRole("button", { name: "Manage" }).click();
  await expect(page.getByRole("menuitem")).toHaveText(["Rename"]);
});

test("someone who manages a folder and does not own it can share it, and not move or delete it", async ({ lintel, open }) => {
  const email = await newcomer(lintel, "deputy@example.com", "ORG_MEMBER");
  const { viewer } = await lintel.ask<{ viewer: { id: string } }>(email, "{ viewer { id } }");
  const input = { userId: viewer.id, role: "FOLDER_ADMIN", resource: { kind: "folder", id: "folder-1" } };
  await lintel.ask(people.orgAdmin, "mutation($input: GrantRoleInput!) { grantRole(input: $input) { role } }", { input });
  const page = await open(email, "/resource?kind=folder&id=folder-1");
  await expect(page.getByRole("button", { name: "Share" })).toBeVisible();
  await expect(page.getByRole("button", { name: "Manage folder-1" })).toBeHidden();
});

test("members are ordered by joining or by name, and show when they joined", async ({ lintel, open }) => {
  for (const name of ["zoe", "abe", "mia"]) await newcomer(lintel, `${name}@ordered.example.com`, "ORG_MEMBER");
  const page = await open(people.orgAdmin, `/orgs/${await orgId(lintel)}/members?search=ordered`);
  const names = page.getByRole("table").getByRole("link");
  await expect(names).toHaveText(["zoe", "abe", "mia"]);
  const joined = await row(page, "zoe@").locator("time").getAttribute("datetime");
  expect(Date.now() - Date.parse(joined ?? "")).toBeLessThan(180_000);
  await choose(page, "Order", "By name");
  await expect(names).toHaveText(["abe", "mia", "zoe"]);
  await page.reload();
  await expect(names).toHaveText(["abe", "mia", "zoe"]);
});

test("a folder is made, shared, moved, unshared and deleted", async ({ lintel, open }) => {
  const reader = await newcomer(lintel, "reader@example.com", "ORG_MEMBER");
  const page = await open(people.orgAdmin, `/orgs/${await orgId(lintel)}/resources`);
  await page.getByRole("button", { name: "New resource" }).click();
  await dialog(page).getByLabel("ID").fill("../plans?q=1%");
  await confirm(page, "Create");
  await page.getByRole("button", { name: "Share" }).click();
  await find(page, "Person", reader);
  await confirm(page, "Share");

  const theirs = await open(reader, "/resources");
  await expect(row(theirs, "../plans?q=1%")).toContainText("Can view");
  await manage(page, "reader", "Take “Can view”");
  await confirm(page, "Take role");
  await expect(theirs.getByText("Nothing here for you")).toBeVisible();

  await page.getByRole("button", { name: "Manage ../plans" }).click();
  await page.getByRole("menuitem", { name: "Move" }).click();
  await page.getByRole("button", { name: "Move to" }).click();
  await page.getByRole("option", { name: "Folder" }).click();
  await page.getByLabel("Folder ID").fill("folder-1");
  await confirm(page, "Move");
  await expect(page.getByRole("link", { name: "folder-1" })).toBeVisible();
  await page.getByRole("button", { name: "Manage ../plans" }).click();
  await page.getByRole("menuitem", { name: "Delete" }).click();
  await confirm(page, "Delete");
  await expect(page.getByRole("table").getByRole("link")).toHaveText(["folder-1"]);
});

test("a policy without groups or an org's own roles shows nothing of them", async ({ lintel, open }) => {
  const page = await open(people.orgOwner, `/orgs/${await orgId(lintel)}/members`);
  const tabs = page.getByRole("navigation", { name: "Organization" });
  await expect(page.getByRole("table", { name: "Members" })).toBeVisible();
  await expect(page.getByRole("main")).not.toContainText(/group/i);
  await expect(tabs).not.toContainText("Roles");
  await tabs.getByRole("link", { name: "Audit log" }).click();
  await page.getByRole("button", { name: /Event$/ }).click();
  await expect(page.getByRole("listbox")).not.toContainText(/group|Role created/i);
});
