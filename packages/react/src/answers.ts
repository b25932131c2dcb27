// What the public hooks are built on.
import { useEffect, useMemo, useState, useSyncExternalStore } from "react";
import { asError, isTemporary, retryDelay } from "./errors.js";
import { useSession } from "./provider.js";
import type { State } from "./session.js";

const stateOnServer: State = {};

export function useSessionState(): State {
  const session = useSession();
  return useSyncExternalStore(
    session.subscribe,
    () => session.state,
    () => stateOnServer,
  );
}

interface Outcome<Data> {
  data?: Data;
  error?: Error;
}

/**
 * Runs a query, and again whenever the viewer's rights may have changed. A null query asks nothing.
 * The last answer is kept meanwhile, but never one that was for another person, org or variables.
 */
export function useAnswer<Data>(query: string | null, variables: object): Outcome<Data> {
  const session = useSession();
  const state = useSessionState();
  const variablesText = JSON.stringify(variables);
  const viewerId = state.viewer?.id;
  const orgId = state.viewer?.activeOrg?.id;
  // An answer belongs to this very object, so going back to an earlier question does not bring back its old answer.
  const question = useMemo(() => ({ session, query, variablesText, viewerId, orgId }), [session, query, variablesText, viewerId, orgId]);
  const [last, setLast] = useState<{ question: object; outcome: Outcome<Data> }>();

  useEffect(() => {
    const { session, query, variablesText } = question;
    if (query === null || state.viewer === undefined) return;
    let wanted = true;
    let retryTimer: ReturnType<typeof setTimeout> | undefined;
    const ask = async (failures: number) => {
      const outcome: Outcome<Data> = await session.request<Data>(query, JSON.parse(variablesText) as object).then(
        (data) => ({ data }),
        (cause: unknown) => ({ error: asError(cause) }),
      );
      if (!wanted) return;
      setLast({ question, outcome });
      if (outcome.error && isTemporary(outcome.error)) retryTimer = setTimeout(() => void ask(failures + 1), retryDelay(failures + 1));
    };
    void ask(0);
    return () => {
      wanted = false;
      clearTimeout(retryTimer);
    };
  }, [question, state]);

  return last?.question === question ? last.outcome : { error: state.error };
}
