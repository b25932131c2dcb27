/** An error that Lintel gave. Its message is fit to show. */
export class LintelError extends Error {
  override name = "LintelError";

  constructor(
    message: string,
    /** Such as FORBIDDEN. */
    readonly code?: string,
    /** Such as SUSPENDED. */
    readonly reason?: string,
  ) {
    super(message);
  }
}

export function asError(cause: unknown): Error {
  return cause instanceof Error ? cause : new Error("Lintel cannot be reached.");
}

/** Whether Lintel turned the caller away. An outage is not a refusal. */
export function isRefusal(error: Error): boolean {
  return error instanceof LintelError && (error.code === "FORBIDDEN" || error.code === "UNAUTHENTICATED");
}

/** Whether the same request could succeed later, with no change in the caller's rights. */
export function isTemporary(error: Error): boolean {
  if (!(error instanceof LintelError)) return true;
  return !["FORBIDDEN", "NOT_FOUND", "BAD_USER_INPUT"].includes(error.code ?? "");
}

/** How many milliseconds to wait after so many failures in a row. The jitter spreads out the clients of a server that restarts. */
export function retryDelay(failures: number): number {
  return Math.min(250 * 2 ** failures, 15_000) * (1 + Math.random());
}
