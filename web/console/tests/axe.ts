import { AxeBuilder } from "@axe-core/playwright";
import { expect, type Page } from "@playwright/test";

/** Fails the test on anything serious that axe finds in the page, or in the part that a selector names. */
export async function audit(page: Page, part = "html") {
  const { violations } = await new AxeBuilder({ page }).include(part).setLegacyMode().options({ preload: false, resultTypes: ["violations"] }).analyze();
  const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
  expect.soft(serious.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`)), page.url()).toEqual([]);
}
