import type { Page } from "@playwright/test";
import type { Lintel } from "../../e2e/harness";
import { expect, settled, test } from "./fixtures";

/** Follows one link of each kind that the console offers, until none is new. It returns the kinds. */
export async function tour(page: Page, atEach?: () => Promise<void>): Promise<string[]> {
  const kindOf = (href: string) => href.replace(/[0-9a-f-]{36}/g, ":id").replace(/\?.*/, "");
  const seen = new Set<string>();
  const waiting: string[] = [];
  for (let href: string | undefined = "/console"; href; href = waiting.shift()) {
    seen.add(kindOf(href));
    await page.evaluate((to) => {
      history.pushState(null, "", to);
      dispatchEvent(new PopStateEvent("popstate"));
      // React draws a new route in slices, which may outlast a frame. The browser is idle only after the last.
      return new Promise((resolve) => requestAnimationFrame(() => requestIdleCallback(() => resolve(null))));
    }, href);
    await settled(page);
    await expect(page.getByRole("alert"), `at ${href}`).toHaveCount(0);
    // Role keys are in capitals with underscores, and people see only labels.
    expect(await page.locator("body").textContent(), `at ${href}`).not.toMatch(/[A-Z]{3,}_[A-Z]{3,}/);
    await atEach?.();
    for (const next of await page.locator("a[href^='/console/']").evaluateAll((links) => links.map((link) => link.getAttribute("href") ?? ""))) {
      if (!seen.has(kindOf(next))) waiting.push(next);
      seen.add(kindOf(next));
    }
  }
  return [...seen];
}

async function oneOfEachRole(lintel: Lintel) {
  const all = (await (await fetch(`${lintel.url}/dev/people`)).json()) as { email: string; role: string; place: string }[];
  return new Map(all.toReversed().map((person) => [`${person.role} ${String(person.place === "platform")}`, person.email])).values();
}

/** Declares the test that every page opens, for every role of the file's preset. */
export function everyPageOpens() {
  test("every page that is offered opens, for every role", async ({ lintel, open }) => {
    test.slow();
    for (const email of await oneOfEachRole(lintel)) {
      await test.step(email, async () => {
        const page = await open(email);
        expect(await tour(page)).toEqual(expect.arrayContaining(["/console/roles/matrix", "/console/roles/check"]));
        await page.getByRole("button", { name: "Account:" }).click();
        await page.getByRole("menuitem", { name: "Your profile" }).click();
        await expect(page.getByRole("table", { name: "Roles" })).toContainText("Platform");
        await page.close();
      });
    }
  });
}
