// One request, or one socket. Nothing here tries again.
import { createClient } from "graphql-ws/client";
import { LintelError } from "./errors.js";

const requestTimeout = 20_000;
const pingInterval = 25_000;
const socketTimeout = 10_000;

export interface Answer<Data> {
  data?: Data | null;
  errors?: readonly { message: string; extensions?: { code?: string; reason?: string } }[];
}

export interface Endpoint {
  /** The address of /graphql. */
  url: string;
  credentials: "include" | "omit";
  headers: () => Promise<Record<string, string>>;
}

/** Gives an answer's data, or throws its first error. */
export function dataOf<Data>({ data, errors }: Answer<Data>): Data {
  const first = errors?.[0];
  if (first) throw new LintelError(first.message, first.extensions?.code, first.extensions?.reason);
  if (!data) throw new Error("Lintel sent no data.");
  return data;
}

/** Runs a query or a mutation, and throws its first error. */
export async function post<Data>(endpoint: Endpoint, query: string, variables?: object): Promise<Data> {
  const headers = { "Content-Type": "application/json", ...(await endpoint.headers()) };
  const body = JSON.stringify({ query, variables });
  const timeout = new AbortController();
  const timer = setTimeout(() => {
    timeout.abort();
  }, requestTimeout);
  try {
    const response = await fetch(endpoint.url, { method: "POST", credentials: endpoint.credentials, headers, body, signal: timeout.signal });
    if (!response.headers.get("Content-Type")?.includes("json")) throw new Error(`Lintel answered ${String(response.status)}.`);
    return dataOf((await response.json()) as Answer<Data>);
  } catch (cause) {
    throw timeout.signal.aborted ? new Error("Lintel did not answer in time.") : cause;
  } finally {
    clearTimeout(timer);
  }
}

/** Runs a subscription on a socket of its own, and returns the function that closes it. onEnd is called however it ends. */
export function subscribe<Data>(endpoint: Endpoint, query: string, onAnswer: (answer: Answer<Data>) => void, onEnd: () => void): () => void {
  let pongTimer: ReturnType<typeof setTimeout> | undefined;
  const stopWaitingForPong = () => {
    clearTimeout(pongTimer);
  };
  const client = createClient({
    url: endpoint.url.replace(/^http/, "ws"),
    // With no token Lintel closes the socket, as it does for any bad one.
    connectionParams: () => endpoint.headers().catch(() => ({})),
    retryAttempts: 0,
    connectionAckWaitTimeout: socketTimeout,
    // After a device sleeps or changes network, a dead socket can look open. Only a ping finds that out.
    keepAlive: pingInterval,
    on: {
      ping: (received) => {
        if (received) return;
        pongTimer = setTimeout(() => {
          client.terminate();
        }, socketTimeout);
      },
      pong: (received) => {
        if (received) stopWaitingForPong();
      },
      closed: stopWaitingForPong,
    },
  });
  return client.subscribe<Data>({ query }, { next: onAnswer, error: onEnd, complete: onEnd });
}
