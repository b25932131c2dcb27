import { ClerkProvider, SignInButton, useAuth, UserButton } from "@clerk/react";
import { LintelProvider } from "@lintel/react";
import { App } from "./App";
import { lintelUrl } from "./settings";

export function WithClerk({ publishableKey }: { publishableKey: string }) {
  return (
    <ClerkProvider publishableKey={publishableKey}>
      <Connected />
    </ClerkProvider>
  );
}

function Connected() {
  const { isLoaded, userId, getToken } = useAuth();
  if (!isLoaded) return <p role="status">Loading…</p>;
  return (
    <LintelProvider url={lintelUrl} userId={userId} getToken={getToken} viewAsBy="cookie">
      <App account={userId ? <UserButton /> : <SignInButton mode="modal" />} />
    </LintelProvider>
  );
}
