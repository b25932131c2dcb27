// A mock of Clerk's Frontend API for one browser. It also serves Clerk's real scripts, from node_modules.
import { generateKeyPairSync, sign } from "node:crypto";
import { fileURLToPath } from "node:url";
import type { Route } from "@playwright/test";
import { environment, progress, session, sessionId, type Account, type Step } from "./resources";

export const password = "correct horse battery";
export const authenticatorCode = "424242";

const keys = generateKeyPairSync("rsa", { modulusLength: 2048 });
export const jwtKey = keys.publicKey.export({ type: "spki", format: "pem" }).toString();

const encode = (part: object) => Buffer.from(JSON.stringify(part)).toString("base64url");
const refusal = (code: string, message: string, field: string) =>
  ({ status: 422, json: { errors: [{ code, message, long_message: message, meta: { param_name: field } }] } });

export class FrontendApi {
  /** Minutes since each factor was verified, or -1 for never. */
  private ages = { first: -1, second: -1 };
  private signInStep: Step | null = null;
  private level = "";

  /** `url` is where the browser finds it, and `app` is the origin that calls it. */
  constructor(private readonly url: string, private readonly app: string, private readonly account: Account) {}

  /** Makes it an hour since the person last proved who they are. The browser sees that in its next token. */
  letAnHourPass() {
    this.ages = { first: 60, second: this.account.hasSecondFactor ? 60 : -1 };
  }

  async serve(route: Route) {
    const request = route.request();
    const address = new URL(request.url());
    const path = (address.origin + address.pathname).slice(this.url.length);
    const headers = { "Access-Control-Allow-Origin": this.app, "Access-Control-Allow-Credentials": "true" };
    const script = /^\/npm\/(@clerk\/(?:clerk-js|ui))@[^/]+(\/dist\/[\w.-]+\.js)$/.exec(path);
    if (script) {
      const file = new URL(`../../node_modules/${script.slice(1).join("")}`, import.meta.url);
      return route.fulfill({ headers, path: fileURLToPath(file) });
    }
    const method = address.searchParams.get("_method") ?? request.method();
    return route.fulfill({ headers, ...this.answer(`${method} ${path}`, new URLSearchParams(request.postData() ?? "")) });
  }

  private answer(call: string, form: URLSearchParams): { status?: number; json: object } {
    if (form.has("password") && form.get("password") !== password) return refusal("form_password_incorrect", "Password is incorrect.", "password");
    if (form.has("code") && form.get("code") !== authenticatorCode) return refusal("form_code_incorrect", "Incorrect code", "code");
    const sessionPath = `/v1/client/sessions/${sessionId}`;
    switch (call) {
      case "GET /v1/environment":
        return { json: environment };
      case "GET /v1/client":
        return this.withClient(this.client());
      case "POST /v1/client/sign_ins":
        if (form.get("identifier") !== this.account.email) return refusal("form_identifier_not_found", "No such account.", "identifier");
        return this.signInReaches(form.has("password") ? this.passFirstFactor() : "needs_first_factor");
      case "POST /v1/client/sign_ins/sia_1/attempt_first_factor":
        return this.signInReaches(this.passFirstFactor());
      case "POST /v1/client/sign_ins/sia_1/attempt_second_factor":
        return this.signInReaches(this.passSecondFactor());
      case `POST ${sessionPath}/touch`:
        return this.withClient(this.session());
      case `POST ${sessionPath}/tokens`:
        return { json: { object: "token", jwt: this.token() } };
      case `POST ${sessionPath}/verify`:
        this.level = form.get("level") ?? "";
        return this.verificationReaches(this.level === "second_factor" && this.account.hasSecondFactor ? "needs_second_factor" : "needs_first_factor");
      case `POST ${sessionPath}/verify/attempt_first_factor`:
        return this.verificationReaches(this.passFirstFactor());
      case `POST ${sessionPath}/verify/attempt_second_factor`:
        return this.verificationReaches(this.passSecondFactor());
      case "DELETE /v1/client/sessions":
        this.signInStep = null;
        return this.withClient(this.client());
      default:
        throw new Error(`The mock Frontend API has no answer to ${call}.`);
    }
  }

  private passFirstFactor(): Step {
    this.ages.first = 0;
    return this.account.hasSecondFactor ? "needs_second_factor" : "complete";
  }

  private passSecondFactor(): Step {
    this.ages.second = 0;
    return "complete";
  }

  private signInReaches(step: Step) {
    this.signInStep = step;
    return this.withClient(this.signIn(step));
  }

  private verificationReaches(step: Step) {
    return this.withClient({ object: "session_verification", id: "sv_1", level: this.level, session: this.session(), ...progress(this.account, step) });
  }

  private withClient(response: object) {
    return { json: { response, client: this.client() } };
  }

  private signIn(step: Step) {
    const created = step === "complete" ? sessionId : null;
    return { object: "sign_in_attempt", id: "sia_1", identifier: this.account.email, created_session_id: created, ...progress(this.account, step) };
  }

  private client() {
    const step = this.signInStep;
    const isSignedIn = step === "complete";
    return {
      object: "client",
      id: "client_1",
      sessions: isSignedIn ? [this.session()] : [],
      last_active_session_id: isSignedIn ? sessionId : null,
      sign_in: step && !isSignedIn ? this.signIn(step) : null,
      sign_up: null,
      created_at: Date.now(),
      updated_at: Date.now(),
    };
  }

  private session() {
    return session(this.account, this.token(), [this.ages.first, this.ages.second]);
  }

  private token() {
    const now = Math.floor(Date.now() / 1000);
    const claims = {
      v: 2, iss: this.url, azp: this.app, sub: this.account.id, sid: sessionId, sts: "active",
      iat: now, nbf: now - 10, exp: now + 600, fva: [this.ages.first, this.ages.second],
    };
    const signed = `${encode({ alg: "RS256", typ: "JWT", kid: "ins_1" })}.${encode(claims)}`;
    return `${signed}.${sign("sha256", Buffer.from(signed), keys.privateKey).toString("base64url")}`;
  }
}
