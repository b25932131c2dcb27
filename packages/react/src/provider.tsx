"use client";

import { createContext, type ReactElement, type ReactNode, useContext, useEffect, useInsertionEffect, useMemo, useRef } from "react";
import { Session, type Settings } from "./session.js";

const SessionContext = createContext<Session | null>(null);

export interface LintelProviderProps extends Settings {
  children?: ReactNode;
}

/** Connects the hooks below it to Lintel, over one socket. */
export function LintelProvider({ url, userId, getToken, viewAsBy, orgId, children }: LintelProviderProps): ReactElement {
  // On Expo, Clerk makes a new getToken at each render, and that is no reason to connect again.
  const latestGetToken = useRef(getToken);
  // This kind of effect runs before those of the children, which send the first requests.
  useInsertionEffect(() => {
    latestGetToken.current = getToken;
  });
  const session = useMemo(
    () => new Session({ url, userId, viewAsBy, orgId, getToken: () => latestGetToken.current() }),
    [url, userId, viewAsBy, orgId],
  );
  // The viewer stays live on a screen that uses no hook, so that the next screen does not start from an old one.
  useEffect(() => session.subscribe(() => undefined), [session]);
  return <SessionContext.Provider value={session}>{children}</SessionContext.Provider>;
}

export function useSession(): Session {
  const session = useContext(SessionContext);
  if (!session) throw new Error("Lintel's hooks need a LintelProvider above them.");
  return session;
}
