import { expect, row, test } from "../fixtures";
import { everyPageOpens } from "../tour";

test.use({ preset: "schools" });
everyPageOpens();

test("labels follow the browser's language", async ({ open }) => {
  const page = await open("manager@acme.example.com", "/", { locale: "es" });
  await page.getByRole("link", { name: "Members", exact: true }).click();
  await expect(row(page, "teacher@acme.example.com")).toContainText("Docente");
});
