import { ClerkFailed, ClerkLoaded, ClerkLoading, ClerkProvider, SignIn, useAuth, useClerk, useReverification } from "@clerk/react";
import { isReverificationCancelledError } from "@clerk/react/errors";
import { useMemo, type ReactNode } from "react";
import { SignInHint } from "../invitations/SignInHint";
import { Gate } from "../shell/Gate";
import { Loading } from "../ui/states";
import { SessionContext, type Session } from "./session";
import { useClerkAboveDialogs } from "./topLayer";

interface Props {
  publishableKey: string;
  /** Where Clerk's Frontend API is proxied, or empty. */
  proxyUrl: string;
  children: ReactNode;
}

/** Signs people in with Clerk. It is a bundle of its own, which `lintel dev` never loads. */
export default function ClerkSession({ publishableKey, proxyUrl, children }: Props) {
  useClerkAboveDialogs();
  return (
    <ClerkProvider publishableKey={publishableKey} proxyUrl={proxyUrl} afterSignOutUrl="/console/" telemetry={false}>
      <ClerkLoading><Loading /></ClerkLoading>
      <ClerkFailed><Gate title="Sign-in is unavailable"><p>Clerk could not be reached. Reload the page to try again.</p></Gate></ClerkFailed>
      <ClerkLoaded><SignedIn>{children}</SignedIn></ClerkLoaded>
    </ClerkProvider>
  );
}

/** Clerk's own message for a closed prompt is written for developers. */
function rewordCancelled(error: unknown): never {
  throw isReverificationCancelledError(error) ? new Error("Nothing was changed, because you did not confirm that it is you.") : error;
}

const thisPage = () => location.pathname + location.search;

function SignedIn({ children }: { children: ReactNode }) {
  const { isSignedIn, sessionId } = useAuth();
  const clerk = useClerk();
  const verified = useReverification((write: () => Promise<object>) => write());
  const fixed = useMemo(() => ({
    token: async () => (await clerk.session?.getToken()) ?? null,
    signOut: () => void clerk.signOut(),
    switchAccount: () => void clerk.signOut({ redirectUrl: thisPage() }),
  }), [clerk]);
  const session = useMemo<Session>(() => ({ ...fixed, verified: (write) => verified(write).catch(rewordCancelled) }), [fixed, verified]);
  if (!isSignedIn) {
    return <main className="gate sign-in"><SignInHint /><SignIn routing="hash" forceRedirectUrl={thisPage()} signUpForceRedirectUrl={thisPage()} /></main>;
  }
  return <SessionContext key={sessionId} value={session}>{children}</SessionContext>;
}
