import { expect, test } from "../fixtures";
import { everyPageOpens } from "../tour";

test.use({ preset: "academy" });
everyPageOpens();

test("a retired role is marked as one", async ({ open }) => {
  const page = await open("learner@example.com", "/roles");
  await expect(page.getByRole("button", { name: "Retired" })).toHaveText([/Agency/, /Agency admin/i]);
});
