import { expect, test } from "@playwright/test";
import { matchesSearch } from "../src/ui/search";

test("a list that the browser filters ignores case, accents, spacing and word order", () => {
  const searches = ["", "cafe", "GROSSMANN café", "cafegroß", "cafe bau", "müller"];
  expect(searches.filter((search) => matchesSearch("Café Großmann", search))).toEqual(["", "cafe", "GROSSMANN café", "cafegroß"]);
});
