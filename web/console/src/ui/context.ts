import { use, type Context } from "react";

/** Reads a context that has no default. */
export function useProvided<Value>(context: Context<Value | null>): Value {
  const value = use(context);
  if (value === null) throw new Error("A component was used outside its provider.");
  return value;
}
