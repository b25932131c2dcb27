import { audit } from "./axe";
import { dialog, expect, manage, people, test } from "./fixtures";
import { tour } from "./tour";

for (const colorScheme of ["light", "dark"] as const) {
  test(`axe finds nothing serious in ${colorScheme}`, async ({ lintel, open }) => {
    test.slow();
    await audit(await open(null, "/", { colorScheme }));
    const page = await open(people.owner, "/", { colorScheme });
    await page.getByRole("button", { name: "Account:" }).click();
    await page.getByRole("menuitem", { name: "View as" }).click();
    await audit(page);
    await page.getByRole("menuitemradio", { name: "Manager" }).click();
    await expect(page.getByText("Viewing as Manager")).toBeVisible();
    expect(await tour(page, () => audit(page))).toEqual(expect.arrayContaining(["/console/orgs/:id/settings", "/console/people/:id", "/console/resource", "/console/service-accounts"]));

    await page.goto(`${lintel.url}/console/people`);
    await manage(page, "member@example.com", "Change role");
    await dialog(page).getByText("Admin", { exact: true }).click();
    await audit(page);
  });
}

test("at phone width no page scrolls sideways, and the menu is a drawer", async ({ open }) => {
  const page = await open(people.owner, "/", { viewport: { width: 375, height: 740 } });
  await page.getByRole("button", { name: "Open the menu" }).click();
  await page.getByRole("dialog").getByRole("link", { name: "People" }).click();
  await expect(page.getByRole("dialog")).toBeHidden();
  await tour(page, async () => {
    const widest = await page.locator("html, .card > * > .table, .card > .table").evaluateAll((all) =>
      Math.max(...all.filter((box) => !box.closest(".matrix")).map((box) => box.getBoundingClientRect().left + box.scrollWidth)));
    expect.soft(widest, page.url()).toBeLessThanOrEqual(375);
  });
});
