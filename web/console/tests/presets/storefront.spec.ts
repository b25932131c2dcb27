import { dialog, expect, manage, test } from "../fixtures";
import { everyPageOpens } from "../tour";

test.use({ preset: "storefront" });
everyPageOpens();

test("a role from a claim manages people, and a higher role can lose permissions", async ({ open }) => {
  const page = await open("super-admin@example.com", "/people");
  await manage(page, "sales-rep@example.com", "Change role");
  await expect(dialog(page).getByText("Super admin")).toHaveCount(0);
  const losses = page.getByRole("region", { name: "Loses" });
  await dialog(page).getByText("Designer").click();
  await expect(losses.getByRole("listitem")).toHaveText(["Create quotes (own only)", "Manage quotes", "Read quotes (own only)", "Update quotes (own only)"]);
  await dialog(page).getByText("Admin", { exact: true }).click();
  await expect(losses).toContainText("No permissions");
});
