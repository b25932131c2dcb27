import type { TypedDocumentNode } from "@graphql-typed-document-node/core";
import { useMemo, useState } from "react";
import { useClient, useQuery, type AnyVariables, type CombinedError } from "urql";
import { useSession } from "../session/session";
import { useToast } from "../ui/Toasts";
import { useFreshness } from "./client";

export interface Answer<Data> {
  data: Data | undefined;
  /** The first error, in words fit to show. Fields beside a denied one are still in data. */
  problem: string | undefined;
  /** That error's code, such as FORBIDDEN. */
  code: string | undefined;
  fetching: boolean;
}

function describe(error: CombinedError): string {
  return error.graphQLErrors[0]?.message ?? "The server could not be reached. Check your connection and try again.";
}

function codeOf(error?: CombinedError): string | undefined {
  const code = error?.graphQLErrors[0]?.extensions.code;
  return typeof code === "string" ? code : undefined;
}

const isOutage = (error?: CombinedError) => Boolean(error?.networkError) || codeOf(error) === "SERVICE_UNAVAILABLE";

/** A write that failed, in the server's own words. The code is empty if the server gave none. */
export class Refusal extends Error {
  readonly code: string;
  /** The error's extensions, such as its reason. */
  readonly details: Record<string, unknown>;
  constructor(error: CombinedError) {
    super(describe(error));
    this.code = codeOf(error) ?? "";
    this.details = error.graphQLErrors[0]?.extensions ?? {};
  }
}

export const messageOf = (error: unknown) => (error instanceof Error ? error.message : String(error));

/** Runs a query and keeps it fresh. It waits while variables is null. */
export function useData<Data, Variables extends AnyVariables>(query: TypedDocumentNode<Data, Variables>, variables: NoInfer<Variables> | null): Answer<Data> {
  const { version } = useFreshness();
  const context = useMemo(() => ({ version }), [version]);
  const [{ data, error, fetching }] = useQuery<Data>({ query, variables: variables ?? {}, context, pause: variables === null });
  // An outage brings no data at all. The last answer to the same question then stays, so an open dialog keeps what was typed.
  const question = JSON.stringify(variables);
  const [last, setLast] = useState<{ question: string; data: Data }>();
  if (data && !fetching && data !== last?.data) setLast({ question, data });
  if (variables === null) return { data: undefined, problem: undefined, code: undefined, fetching: false };
  const kept = (fetching || isOutage(error)) && last?.question === question ? last.data : undefined;
  return { data: data ?? kept, problem: error && describe(error), code: codeOf(error), fetching };
}

/** Returns a function that runs a mutation, or throws a Refusal. It leaves the screen as it is, for a caller that has many to run. */
export function useMutate() {
  const client = useClient();
  const { verified } = useSession();
  return async <Data, Variables extends AnyVariables>(mutation: TypedDocumentNode<Data, Variables>, variables: NoInfer<Variables>) => {
    const last: { data?: Data; error?: CombinedError } = {};
    await verified(async () => {
      const { data, error } = await client.mutation(mutation, variables);
      Object.assign(last, { data, error });
      return { clerk_error: error?.graphQLErrors[0]?.extensions.clerk_error };
    });
    if (last.error) throw new Refusal(last.error);
    return last.data;
  };
}

/** Returns a function that runs a mutation, refreshes the screen, and announces `done`. */
export function useWrite() {
  const mutate = useMutate();
  const { refresh } = useFreshness();
  const toast = useToast();
  return async <Data, Variables extends AnyVariables>(mutation: TypedDocumentNode<Data, Variables>, variables: NoInfer<Variables>, done?: string) => {
    const data = await mutate(mutation, variables).finally(refresh);
    if (done) toast(done);
    return data;
  };
}

/** useWrite for a press with no dialog to show a refusal in. */
export function useQuickWrite() {
  const write = useWrite();
  const toast = useToast();
  return <Data, Variables extends AnyVariables>(mutation: TypedDocumentNode<Data, Variables>, variables: NoInfer<Variables>, done?: string, then?: () => unknown) => {
    write(mutation, variables, done).then(then, (error: unknown) => toast(messageOf(error), "bad"));
  };
}
