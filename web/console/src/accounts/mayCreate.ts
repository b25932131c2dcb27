import type { Offers } from "../api/scope";
import { useWorld } from "../api/viewer";

/** Whether to offer making an account or a key. On the platform both also take a platform admin, which is the rule on `users`. */
export function useMayCreate(offers: Offers, operation: "createServiceAccount" | "issueApiKey") {
  const { platform } = useWorld();
  return offers.may(operation) && (!!offers.scope.orgId || platform.may("users"));
}
