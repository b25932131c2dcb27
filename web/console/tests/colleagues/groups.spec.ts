import type { Page } from "@playwright/test";
import type { Lintel } from "../../../e2e/harness";
import { audit } from "../axe";
import { choose, confirm, dialog, expect, find, manage, row, settled, test } from "../fixtures";
import { makeCompany, type Made } from "./company";

test.use({ preset: "workspace" });

const button = (page: Page, name: string) => page.getByRole("button", { name, exact: true });
const link = (page: Page, name: string) => page.getByRole("link", { name, exact: true });
const list = (page: Page, name: string) => page.getByRole("list", { name, exact: true });
const pickRole = (page: Page, label: string) => dialog(page).locator(".radio").filter({ hasText: label }).click();

async function fromMenu(page: Page, menu: string, action: string) {
  await button(page, menu).click();
  await page.getByRole("menuitem", { name: action }).click();
}

/** makeCompany, with ways for its owner to make groups and roles. */
async function organize(lintel: Lintel, name: string) {
  const company = await makeCompany(lintel, name);
  const { owner, orgId } = company;
  const idOf = async (email: string) => (await lintel.ask<{ viewer: Made }>(email, "{ viewer { id } }")).viewer.id;
  async function group(name: string, members: string[] = [], role?: string) {
    const made = await lintel.ask<{ createGroup: Made }>(owner, "mutation($input: CreateGroupInput!) { createGroup(input: $input) { id } }", { input: { orgId, name } });
    const groupId = made.createGroup.id;
    const userIds = await Promise.all(members.map(idOf));
    if (members.length > 0) await lintel.ask(owner, "mutation($input: GroupMembersInput!) { addGroupMembers(input: $input) { id } }", { input: { groupId, userIds } });
    if (role) await lintel.ask(owner, "mutation($input: GroupRoleInput!) { grantGroupRole(input: $input) { id } }", { input: { groupId, role } });
    return groupId;
  }
  /** The role gets its label after its key, so that a page which shows the label must have looked it up. */
  async function role(slug: string, label: string, permissions: string[], base = "WORKSPACE_MEMBER") {
    await lintel.ask(owner, "mutation($input: CreateRoleInput!) { createRole(input: $input) { key } }", { input: { orgId, label: slug, base, permissions } });
    await lintel.ask(owner, "mutation($input: UpdateRoleInput!) { updateRole(input: $input) { key } }", { input: { orgId, role: `custom:${slug}`, label } });
    return `custom:${slug}`;
  }
  return { ...company, idOf, group, role };
}

test("an admin makes a group, fills it, gives it a role, moves it and deletes it", async ({ lintel, open }) => {
  const { orgId, admin, group, role } = await organize(lintel, "tree");
  await group("Staff", [], await role("a", "Auditor", ["audit.read"]));
  await role("b", "Organizer", ["org.manage"]);
  const page = await open(admin, `/orgs/${orgId}/groups`);
  await button(page, "New group").click();
  await dialog(page).getByRole("textbox", { name: "Name" }).fill("<b>Desk</b>");
  await find(page, "Inside", "Staff");
  await confirm(page, "Create");
  await expect(row(page, "Auditor").getByRole("link")).toHaveText("Staff");
  await expect(row(page, "Auditor").getByRole("button")).toHaveCount(0);

  await button(page, "Add member").click();
  await page.getByRole("button", { name: /^Person / }).click();
  await expect(page.getByRole("menuitem", { name: "olga" })).toBeDisabled();
  await page.getByRole("menuitem", { name: "mia" }).click();
  await confirm(page, "Add");
  await button(page, "Give a role").click();
  await pickRole(page, "Organizer");
  await confirm(page, "Give role");
  await expect(row(page, "Organizer")).toContainText("This group");
  await audit(page, "main");

  await page.getByRole("navigation", { name: "Organization" }).getByRole("link", { name: "Groups" }).click();
  await expect(list(page, "In Staff")).toContainText(/<b>Desk<\/b>1 member/);
  await expect(list(page, "In Staff")).toContainText("Auditor through Staff");
  await audit(page, "main");
  await link(page, "<b>Desk</b>").click();
  await fromMenu(page, "Manage <b>Desk</b>", "Rename");
  await dialog(page).getByRole("textbox", { name: "Name" }).fill("Desk");
  await confirm(page, "Rename");
  await fromMenu(page, "Manage Desk", "Move");
  await page.getByRole("button", { name: /^Move to / }).click();
  await expect(page.getByRole("menuitem", { name: "Desk" })).toBeDisabled();
  await page.getByRole("menuitem", { name: "The top level" }).click();
  await confirm(page, "Move");
  await expect(row(page, "Auditor")).toBeHidden();
  await manage(page, "Organizer", "Take");
  await confirm(page, "Take role");
  await manage(page, "mia", "Remove from group");
  await confirm(page, "Remove");
  await expect(page.getByRole("row")).toHaveCount(0);
  await fromMenu(page, "Manage Desk", "Delete");
  await confirm(page, "Delete");
  await expect(list(page, "Groups").getByRole("link")).toHaveText(["Staff"]);

  await link(page, "Audit log").last().click();
  await expect(list(page, "Events")).toContainText("Group deleted · Desk");
  await expect(list(page, "Events")).toContainText("Role given to a group · Staff");
  await expect(list(page, "Events")).toContainText("Role edited · Organizer");
  await expect(list(page, "Events")).not.toContainText(/custom:|WORKSPACE_/);
});

test("many groups are paged and searched, and a member is offered no change", async ({ lintel, open }) => {
  const { orgId, owner, member, group } = await organize(lintel, "many");
  const parentId = await group("Region");
  for (const batch of [0, 1, 2, 3, 4, 5, 6, 7, 8, 9]) {
    const fields = Array.from({ length: 10 }, (_, i) => `g${i}: createGroup(input: {orgId: $orgId, parentId: $parentId, name: "Shop ${batch * 10 + i}"}) { id }`);
    await lintel.ask(owner, `mutation($orgId: ID!, $parentId: ID) { ${fields.join(" ")} }`, { orgId, parentId });
  }
  const page = await open(member, `/orgs/${orgId}/groups`);
  await button(page, "Next").click();
  await expect(list(page, "Groups").getByRole("link")).toHaveText(["Region", "Shop 99"]);
  await page.getByRole("searchbox").fill("shop 42");
  await expect(list(page, "Groups").getByRole("link")).toHaveText(["Region", "Shop 42"]);
  await expect(button(page, "New group")).toBeHidden();
  await link(page, "Shop 42").click();
  await expect(page.getByText("Nobody whom you can see")).toBeVisible();
  await expect(page.getByRole("main").getByRole("button")).toHaveCount(0);
});

test("a lead shares with a group and with everyone, and takes a share back", async ({ lintel, open }) => {
  const { lead, member, projectPath, group } = await organize(lintel, "teams");
  await group("Design", [member]);
  const page = await open(lead, projectPath);
  for (const [name, label] of [["Everyone", "Can view"], ["Design", "Can edit"]] as const) {
    await button(page, "Share").click();
    await dialog(page).getByText("Choose a group").click();
    await find(page, "Group", name);
    await pickRole(page, label);
    await confirm(page, "Share");
    await expect(row(page, name)).toContainText(label);
  }
  const hers = await open(member, projectPath);
  await expect(hers.getByText("Can edit")).toBeVisible();
  await manage(page, "Design", "Take");
  await confirm(page, "Take role");
  await expect(hers.getByText("Can view")).toBeVisible();
  await expect(button(hers, "Leave")).toBeHidden();
  await expect(button(page, "Leave")).toBeVisible();
});

test("a role through a group names the group, and is not changed at the person", async ({ lintel, open }) => {
  const { orgId, owner, member, group, role, idOf } = await organize(lintel, "through");
  await group("Finance", [member], await role("a", "Payer", ["billing.manage"]));
  await role("b", "Auditor", ["audit.read"]);
  const page = await open(owner, `/orgs/${orgId}/members`);
  await expect(row(page, "mia")).toContainText("Payer through Finance");
  await row(page, "mia").getByRole("button", { name: "Manage" }).click();
  await expect(page.getByRole("menuitem")).toHaveText(["Change role", "Rename", "Suspend", "Remove"]);
  await page.getByRole("menuitem", { name: "Change role" }).click();
  await pickRole(page, "Auditor");
  await expect(dialog(page).getByRole("region", { name: "Loses" })).toContainText("No permissions");
  await confirm(page, "Change role");
  await expect(row(page, "mia")).toContainText("Auditor");

  await button(page, "Invite").click();
  await expect(dialog(page).getByRole("radio", { name: /^Workspace member/ })).toBeChecked();
  await confirm(page, "Cancel");
  await row(page, "mia").getByRole("link", { name: "mia" }).click();
  await expect(page.getByRole("table", { name: "Roles" })).toContainText("Payer through Finance");
  await page.goto(`${lintel.url}/console/roles/check?person=${await idOf(member)}&org=${orgId}&permission=billing.manage`);
  await expect(page.getByText("Payer in through, through the group Finance")).toBeVisible();

  await page.getByRole("button", { name: "Account:" }).click();
  await page.getByRole("menuitem", { name: "View as" }).click();
  await page.getByRole("menuitemradio", { name: "Payer" }).click();
  await expect(page.getByText("Viewing as Payer")).toBeVisible();
});

test("the role editor says why a permission cannot be added, and a role in use is moved before it is deleted", async ({ lintel, open }) => {
  const { orgId, admin, admit, invite, group, role } = await organize(lintel, "editor");
  await role("a", "Payer", ["billing.manage"]);
  const page = await open(admin, `/orgs/${orgId}/roles`);
  const box = (label: string) => dialog(page).locator(".checkbox").filter({ hasText: label });
  await button(page, "New role").click();
  await dialog(page).getByRole("textbox", { name: "Name" }).fill("Writer");
  await expect(box("Manage billing")).toContainText("you lack the permission billing.manage");
  await expect(box("Manage billing").getByRole("checkbox")).toBeDisabled();
  await choose(page, "Based on", "Can edit (Project)");
  await expect(dialog(page).getByRole("region", { name: "From the base" })).toContainText("Open a project and read what is in it.");
  await expect(box("Edit projects")).toContainText("The base has it already.");
  await choose(page, "Based on", "Workspace member (Organization)");
  await box("Edit projects").click();
  await settled(page);
  await audit(page, ".modal");
  await confirm(page, "Create");
  await expect(row(page, "custom:writer")).toContainText("Edit projects");

  const invitee = await open("nina@editor.example.org", `/invitations/${await invite("nina@editor.example.org", "custom:writer")}`);
  await expect(invitee.getByRole("definition").filter({ hasText: /^Writer$/ })).toBeVisible();
  await admit("wes@editor.example.com", "custom:writer");
  await group("Docs", [], "custom:writer");
  await manage(page, "custom:writer", "Edit");
  await dialog(page).getByRole("textbox", { name: "Name" }).fill("Author");
  await box("Edit projects").click();
  await confirm(page, "Save");
  await expect(row(page, "custom:writer")).toContainText(/Author.*Nothing/);

  await manage(page, "custom:writer", "Delete");
  await button(page, "Delete").click();
  await expect(dialog(page)).toContainText("1 person or service account, 1 group and 1 open invitation");
  await choose(page, "Move them to", "Workspace member");
  await confirm(page, "Move and delete");
  await expect(row(page, "custom:")).toHaveText([/^Payer/]);
  await expect(row(page, "Payer").getByRole("button")).toHaveCount(0);
  await link(page, "Members").last().click();
  await expect(row(page, "wes")).toContainText("Workspace member");
});
