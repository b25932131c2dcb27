import { createClient as createSocket } from "graphql-ws";
import { createContext, useEffect, useMemo, useReducer, useState, type ReactNode } from "react";
import { Client, fetchExchange, Provider } from "urql";
import { useSession } from "../session/session";
import { useProvided } from "../ui/context";

interface Freshness {
  /** Goes up whenever what is on screen may be out of date. */
  version: number;
  refresh: () => void;
  /** Whether the socket is up. */
  live: boolean;
}

const FreshnessContext = createContext<Freshness | null>(null);
export const useFreshness = () => useProvided(FreshnessContext);

/**
 * Connects to the API. There is no cache, since any write can change what the viewer may see:
 * the queries on screen run again after a write, on a change of rights, and on coming back to the tab.
 */
export function ApiProvider({ children }: { children: ReactNode }) {
  const { token } = useSession();
  const [version, refresh] = useReducer((n: number) => n + 1, 0);
  const [live, setLive] = useState(false);

  const client = useMemo(() => new Client({
    url: "/graphql",
    exchanges: [fetchExchange],
    preferGetMethod: false,
    fetch: async (url, init) => {
      const headers = new Headers(init?.headers);
      headers.set("Authorization", `Bearer ${(await token()) ?? ""}`);
      return fetch(url, { ...init, headers });
    },
  }), [token]);

  useEffect(() => {
    const socket = createSocket({
      url: `${location.origin.replace(/^http/, "ws")}/graphql`,
      // A throw here would end the client for good. With no token the server closes the socket, and it tries again.
      connectionParams: async () => ({ Authorization: `Bearer ${(await token().catch(() => null)) ?? ""}` }),
      retryAttempts: Infinity,
      shouldRetry: () => true,
      retryWait: (tries) => new Promise((resolve) => setTimeout(resolve, Math.min(500 * 2 ** tries, 15_000) * (0.5 + Math.random()))),
      on: { connected: () => setLive(true), closed: () => setLive(false) },
    });
    const ended = () => setLive(false);
    const unsubscribe = socket.subscribe({ query: "subscription { viewerChanged { id } }" }, { next: refresh, error: ended, complete: ended });
    window.addEventListener("focus", refresh);
    return () => {
      window.removeEventListener("focus", refresh);
      unsubscribe();
    };
  }, [token]);

  const freshness = useMemo(() => ({ version, refresh, live }), [version, live]);
  return <Provider value={client}><FreshnessContext value={freshness}>{children}</FreshnessContext></Provider>;
}
