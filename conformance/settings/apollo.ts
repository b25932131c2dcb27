import { ApolloClient, HttpLink, InMemoryCache } from "@apollo/client";
import { PersistedQueryLink } from "@apollo/client/link/persisted-queries";
import { relayStylePagination } from "@apollo/client/utilities";
import { typePolicies } from "@lintel/react/apollo";

async function sha256(query: string): Promise<string> {
  const hash = await crypto.subtle.digest("SHA-256", new TextEncoder().encode(query));
  return Array.from(new Uint8Array(hash), (byte) => byte.toString(16).padStart(2, "0")).join("");
}

// signedFetch is your fetch, which adds the Authorization header.
export function makeClient(uri: string, signedFetch: typeof fetch): ApolloClient {
  const cache = new InMemoryCache({
    typePolicies: {
      ...typePolicies,
      // For each list that you page through by its edges, name every argument but first and after.
      Query: { fields: { users: relayStylePagination(["search", "role", "status"]) } },
    },
  });
  const persisted = new PersistedQueryLink({ sha256, useGETForHashedQueries: true });
  return new ApolloClient({ cache, link: persisted.concat(new HttpLink({ uri, fetch: signedFetch })) });
}
