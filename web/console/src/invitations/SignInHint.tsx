import { useMatch } from "react-router";

/** Tells someone who followed an invitation's link why they are asked to sign in. */
export function SignInHint() {
  return useMatch("/invitations/:id") && <p className="hint">To see your invitation, sign in with the address that was invited.</p>;
}
