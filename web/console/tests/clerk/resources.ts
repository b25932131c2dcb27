// What Clerk's Frontend API sends, with only the fields that its browser scripts need.

export interface Account {
  id: string;
  email: string;
  hasSecondFactor: boolean;
}

export const sessionId = "sess_browser";

const off = { enabled: false, required: false, used_for_first_factor: false, used_for_second_factor: false, first_factors: [], second_factors: [], verifications: [] };

/** A production instance that signs people in by email address and password. */
export const environment = {
  object: "environment",
  auth_config: { object: "auth_config", id: "aac_1", single_session_mode: true, reverification: true },
  display_config: {
    object: "display_config",
    id: "display_config_1",
    instance_environment_type: "production",
    application_name: "Lintel",
    preferred_sign_in_strategy: "password",
    theme: { general: { color: "#0f766e" } },
  },
  user_settings: {
    attributes: {
      email_address: { ...off, enabled: true, required: true, used_for_first_factor: true },
      password: { ...off, enabled: true, required: true },
      authenticator_app: { ...off, enabled: true, used_for_second_factor: true, second_factors: ["totp"] },
      phone_number: off,
      username: off,
      web3_wallet: off,
      passkey: off,
    },
    social: {},
    sign_in: { second_factor: { required: false } },
    sign_up: { mode: "restricted", captcha_enabled: false },
  },
  organization_settings: { enabled: false },
};

export function session(account: Account, jwt: string, factorAges: number[]) {
  const now = Date.now();
  const times = { created_at: now, updated_at: now };
  return {
    object: "session",
    id: sessionId,
    status: "active",
    ...times,
    last_active_at: now,
    expire_at: now + 86_400_000,
    abandon_at: now + 86_400_000,
    factor_verification_age: factorAges,
    last_active_token: { object: "token", jwt },
    public_user_data: { identifier: account.email },
    user: {
      object: "user",
      id: account.id,
      ...times,
      password_enabled: true,
      two_factor_enabled: account.hasSecondFactor,
      totp_enabled: account.hasSecondFactor,
      primary_email_address_id: "idn_1",
      email_addresses: [{ object: "email_address", id: "idn_1", email_address: account.email, linked_to: [] }],
      organization_memberships: [],
    },
  };
}

/** The step that a sign-in or a reverification has reached. */
export type Step = "needs_first_factor" | "needs_second_factor" | "complete";

export function progress(account: Account, status: Step) {
  return {
    status,
    supported_first_factors: [{ strategy: "password" }],
    supported_second_factors: account.hasSecondFactor ? [{ strategy: "totp" }] : null,
    first_factor_verification: null,
    second_factor_verification: null,
  };
}
