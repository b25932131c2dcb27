import { confirm, dialog, expect, manage, row, test } from "../fixtures";
import { everyPageOpens } from "../tour";

test.use({ preset: "locations" });
everyPageOpens();

test("a person is given a second standing role", async ({ open }) => {
  const page = await open("admin@example.com", "/people");
  await manage(page, "partner@example.com", "Change role");
  await dialog(page).getByText("Staff", { exact: true }).click();
  await page.getByText("Keep their other roles").click();
  await confirm(page, "Add role");
  await expect(row(page, "partner@example.com").locator(".badge")).toHaveText(["Staff", "Partner"]);
});
