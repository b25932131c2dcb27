import { confirm, dialog, expect, newcomer, row, test } from "../fixtures";

test.use({ policyEdits: { "multiple_roles: false": "multiple_roles: false\nguests: true", "    permissions: [orgs.create]": "    permissions: [orgs.create, resources.create]" } });

test("a folder outside any org is shared by address at once, with no invitation", async ({ lintel, open }) => {
  const ada = await newcomer(lintel, "ada@example.org");
  await lintel.ask("solo@example.org", "mutation { createResource(input: {kind: \"folder\", id: \"diary\"}) { id } }");
  const page = await open("solo@example.org", "/resource?kind=folder&id=diary");
  await page.getByRole("button", { name: "Share" }).click();
  await dialog(page).getByLabel("Email addresses").fill(`${ada}, unknown@example.org`);
  await dialog(page).getByRole("button", { name: "Share", exact: true }).click();
  await expect(dialog(page).getByLabel("Email addresses")).toHaveValue("unknown@example.org");
  await confirm(page, "Done");
  await expect(row(page, "ada")).toContainText("Can view");
  await expect(page.getByRole("heading", { name: "Open invitations" })).toBeHidden();
});
