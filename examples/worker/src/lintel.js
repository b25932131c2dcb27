// Calls Lintel's GraphQL API with a service account's key.

/** Lintel answered and said no. Asking again gives the same answer until something else changes. */
export class Refused extends Error {
  /** @param {{ message: string, extensions?: { code?: string, reason?: string } }} error */
  constructor({ message, extensions }) {
    super(message);
    this.code = extensions?.code;
    this.reason = extensions?.reason;
  }
}

/** Lintel is busy or out of reach. The same call may work later. */
export class TryLater extends Error {
  /** @param {string} message @param {string | null} [retryAfter] */
  constructor(message, retryAfter) {
    super(message);
    this.retryAfter = retryAfter ?? "5";
  }
}

export class Lintel {
  #url;
  #key;

  /** @param {string} url @param {string} key */
  constructor(url, key) {
    this.#url = new URL("/graphql", url);
    this.#key = key;
  }

  /**
   * @template Data
   * @param {string} query
   * @param {object} [variables]
   * @returns {Promise<Data>}
   */
  async ask(query, variables) {
    const response = await fetch(this.#url, {
      method: "POST",
      headers: { "Content-Type": "application/json", Authorization: `Bearer ${this.#key}` },
      body: JSON.stringify({ query, variables }),
      signal: AbortSignal.timeout(10_000),
    }).catch(() => {
      throw new TryLater("Lintel could not be reached.");
    });
    if (response.status === 429 || response.status >= 500) {
      await response.body?.cancel();
      throw new TryLater(`Lintel answered ${response.status}.`, response.headers.get("Retry-After"));
    }
    const { data, errors } = /** @type {{ data: Data, errors?: { message: string }[] }} */ (await response.json());
    if (errors?.[0]) throw new Refused(errors[0]);
    return data;
  }
}
