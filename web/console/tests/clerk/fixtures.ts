import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, type Page } from "@playwright/test";
import { chromium, serveLintel } from "../../../e2e/harness";
import { people, test as base } from "../fixtures";
import { authenticatorCode, FrontendApi, jwtKey, password } from "./frontendApi";

const instanceHost = "clerk.example.invalid";

interface Setup {
  reverification?: "strict" | "strict_mfa";
  hasSecondFactor?: boolean;
  proxyUrl?: string;
}

export interface Visit {
  page: Page;
  clerk: FrontendApi;
  /** Fills in Clerk's own form, as the platform's admin. */
  signIn: () => Promise<void>;
}

/** Writes the default policy, with changeRole under sessions.reverify, and with keys.manage for platform admins. */
function writePolicy(folder: string, reverification: string) {
  const preset = readFileSync(new URL("../../../../internal/policy/presets/default.yaml", import.meta.url), "utf8");
  const file = join(folder, "policy.yaml");
  writeFileSync(file, `${preset.replace("audit.read, reports.read,", "audit.read, keys.manage, reports.read,")}\nsessions: {reverify: [changeRole], reverification: ${reverification}}\n`);
  return file;
}

const subjectOf = (token: string) => (JSON.parse(Buffer.from(token.split(".")[1] ?? "", "base64url").toString()) as { sub: string }).sub;

const launchOptions = chromium();
launchOptions.args.push("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1");

/**
 * `visit` opens the console of a `lintel serve` that runs on the database of `lintel dev`, with Clerk's real scripts.
 * The test fails on any error or CSP violation there, and on a request that is for neither Lintel nor the mock.
 */
export const test = base.extend<{ visit: (path: string, setup?: Setup) => Promise<Visit> }>({
  launchOptions: [launchOptions, { scope: "worker" }],
  visit: async ({ page, lintel, problems }, provide) => {
    const folder = mkdtempSync(join(tmpdir(), "lintel-policy-"));
    const servers: { stop: () => Promise<void> }[] = [];
    page.on("console", (message) => { if (message.type() === "error") problems.push(message.text()); });
    page.on("pageerror", (error) => problems.push(error.message));

    await provide(async (path, { reverification = "strict", hasSecondFactor = false, proxyUrl = "" } = {}) => {
      const server = await serveLintel({
        DATABASE_URL: lintel.databaseUrl,
        LINTEL_POLICY: writePolicy(folder, reverification),
        CLERK_PUBLISHABLE_KEY: `pk_live_${btoa(`${instanceHost}$`)}`,
        CLERK_PROXY_URL: proxyUrl,
        CLERK_JWT_KEY: jwtKey,
      });
      servers.push(server);
      const clerkUrl = proxyUrl || `https://${instanceHost}`;
      const account = { id: subjectOf(await lintel.token(people.admin)), email: people.admin, hasSecondFactor };
      const clerk = new FrontendApi(clerkUrl, server.url, account);
      await page.context().route((url) => url.origin !== server.url, (route) => {
        if (route.request().url().startsWith(`${clerkUrl}/`)) return clerk.serve(route);
        problems.push(`An outside request: ${route.request().url()}`);
        return route.abort();
      });
      await page.goto(`${server.url}/console${path}`);
      return { page, clerk, signIn: () => signIn(page, hasSecondFactor) };
    });

    const seen = [...problems];
    await page.close();
    await Promise.all(servers.map((server) => server.stop()));
    rmSync(folder, { recursive: true });
    expect(seen).toEqual([]);
  },
});

async function signIn(page: Page, hasSecondFactor: boolean) {
  const proceed = page.getByRole("button", { name: "Continue", exact: true });
  await page.getByLabel("Email address").fill(people.admin);
  await proceed.click();
  await expect(page.getByRole("heading", { name: "Enter your password" })).toBeVisible();
  await page.getByLabel("Password", { exact: true }).fill(password);
  await proceed.click();
  if (hasSecondFactor) await page.getByLabel("Enter verification code").fill(authenticatorCode);
  await expect(page.getByRole("button", { name: /Account:|Use another account/ })).toBeVisible();
}
