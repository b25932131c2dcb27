import { createContext } from "react";
import { useProvided } from "../ui/context";

/** Someone signed in, by Clerk or by `lintel dev`. */
export interface Session {
  /** A token that is good now. */
  token: () => Promise<string | null>;
  signOut: () => void;
  /** Signs out and stays at this address, so that the next sign-in comes back to it. */
  switchAccount: () => void;
  /** Runs a write. If it answers with Clerk's reverification hint, has the person confirm who they are and runs it again. */
  verified: (write: () => Promise<object>) => Promise<unknown>;
}

export const SessionContext = createContext<Session | null>(null);
export const useSession = () => useProvided(SessionContext);
