// Sends GraphiQL's operations: subscriptions over a socket, and the rest by POST.
import type { Fetcher, FetcherParams, Observable } from "@graphiql/toolkit";
import { type ExecutionResult, getOperationAST, OperationTypeNode, parse } from "graphql";
import { createClient } from "graphql-ws";
import { signedInAs } from "./dev";

/** With no email it adds no token, and the caller is whoever the Headers tab or Clerk's cookie says. */
export function fetcherFor(email: string): Fetcher {
  return (params, options) => {
    const headers = async () => {
      const all = new Headers(email ? await signedInAs(email) : {});
      for (const [name, value] of Object.entries(options?.headers ?? {})) all.set(name, String(value));
      return all;
    };
    const operation = operationOf(params);
    const send = operation?.operation === OperationTypeNode.SUBSCRIPTION ? watch : post;
    return send(operation ? { ...params, operationName: operation.name?.value } : params, headers);
  };
}

/** GraphiQL reads the editor after a pause, so just after a change its name for a lone operation may be the last one's. */
function operationOf({ query, operationName }: FetcherParams) {
  try {
    const document = parse(query);
    return getOperationAST(document) ?? getOperationAST(document, operationName);
  } catch {
    return null; // the server says what is wrong with it
  }
}

async function post(params: FetcherParams, getHeaders: () => Promise<Headers>): Promise<ExecutionResult> {
  const headers = await getHeaders();
  headers.set("Content-Type", "application/json");
  const response = await fetch("/graphql", { method: "POST", headers, body: JSON.stringify(params) });
  if (!response.headers.get("Content-Type")?.includes("json")) {
    throw new Error(`The server answered ${String(response.status)}: ${await response.text()}`);
  }
  return (await response.json()) as ExecutionResult;
}

/** Each subscription has its own socket, since a socket keeps the headers that it opened with. */
function watch(params: FetcherParams, getHeaders: () => Promise<Headers>): Observable<ExecutionResult> {
  const subscribe = (observer: { next(result: ExecutionResult): void; error(error: unknown): void; complete(): void }) => {
    const client = createClient({
      url: `${location.origin.replace(/^http/, "ws")}/graphql`,
      connectionParams: async () => Object.fromEntries(await getHeaders()),
      retryAttempts: 2,
    });
    const unsubscribe = client.subscribe(params, {
      next: (result) => {
        observer.next(result as ExecutionResult);
      },
      error: (error) => {
        observer.error(error instanceof CloseEvent ? new Error(error.reason || "The connection was lost.") : error);
      },
      complete: () => {
        observer.complete();
      },
    });
    return { unsubscribe };
  };
  return { subscribe } as Observable<ExecutionResult>;
}
