import { ClerkProvider, useAuth } from "@clerk/expo";
import { tokenCache } from "@clerk/expo/token-cache";
import { LintelProvider } from "@lintel/react";
import { ActivityIndicator, Button, ScrollView, Text } from "react-native";
import { App } from "./App";
import { SignIn } from "./SignIn";

// Set these in .env.local, beside package.json.
const url: unknown = process.env.EXPO_PUBLIC_LINTEL_URL;
const publishableKey: unknown = process.env.EXPO_PUBLIC_CLERK_PUBLISHABLE_KEY;

export function WithClerk() {
  return (
    <ScrollView contentContainerStyle={{ padding: 24, paddingTop: 72, gap: 16 }}>
      {typeof url === "string" && typeof publishableKey === "string" ? (
        <ClerkProvider publishableKey={publishableKey} tokenCache={tokenCache}>
          <Connected url={url} />
        </ClerkProvider>
      ) : (
        <Text>Set EXPO_PUBLIC_LINTEL_URL and EXPO_PUBLIC_CLERK_PUBLISHABLE_KEY in .env.local.</Text>
      )}
    </ScrollView>
  );
}

function Connected({ url }: { url: string }) {
  const { isLoaded, userId, getToken, signOut } = useAuth();
  if (!isLoaded) return <ActivityIndicator />;
  if (!userId) return <SignIn />;
  return (
    <LintelProvider url={url} userId={userId} getToken={getToken} viewAsBy="header">
      <App />
      <Button title="Sign out" onPress={() => void signOut()} />
    </LintelProvider>
  );
}
