import { Client, fetchExchange } from "@urql/core";
import { cacheExchange, type Data, type KeyingConfig } from "@urql/exchange-graphcache";
import { relayPagination } from "@urql/exchange-graphcache/extras";
import { persistedExchange } from "@urql/exchange-persisted";

// A type with no id, such as Grant, is stored inside its parent.
function keyOf({ __typename, kind, id }: Data): string | null {
  if (__typename === "Viewer") return "me";
  if (__typename !== "Resource" && __typename !== "ResourceRefValue") return typeof id === "string" ? id : null;
  if (typeof kind !== "string" || typeof id !== "string") throw new Error("Select kind and id on every Resource.");
  return `${kind}:${id}`;
}

// signedFetch is your fetch, which adds the Authorization header.
export function makeClient(url: string, signedFetch: typeof fetch): Client {
  const cache = cacheExchange({
    keys: new Proxy<KeyingConfig>({}, { get: () => keyOf }),
    // One for each list that you page through.
    resolvers: { Query: { users: relayPagination() } },
  });
  return new Client({ url, fetch: signedFetch, exchanges: [cache, persistedExchange({ enableForMutation: true }), fetchExchange] });
}
