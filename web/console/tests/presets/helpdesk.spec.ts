import { expect, test } from "../fixtures";
import { everyPageOpens } from "../tour";

test.use({ preset: "helpdesk" });
everyPageOpens();

test("a policy with no orgs and no resources offers neither", async ({ open }) => {
  const page = await open("owner@example.com");
  await expect(page.getByRole("navigation", { name: "Console" }).getByRole("link")).toHaveText(["Overview", "People", "Service accounts", "Roles", "Audit log"]);
});
