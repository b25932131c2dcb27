// Counts each org's members from Lintel's events.

/**
 * The fields that a webhook's `data` and a row of the `events` query share.
 * @typedef {{ action: string, orgId: string | null, membership: "BEGAN" | "ENDED" | null, target: { id: string } | null }} Event
 * @typedef {{ events: { nodes: Event[], pageInfo: { hasNextPage: boolean, endCursor: string | null } } }} EventsPage
 */

const eventsQuery = `query Events($after: String) {
  events(first: 200, after: $after) { nodes { action orgId membership target { id } } pageInfo { hasNextPage endCursor } }
}`;

export class Seats {
  /**
   * Who is in each org. A counter would go wrong when an event comes twice, and a set does not.
   * @type {Map<string, Set<string>>}
   */
  #members = new Map();

  /** @param {Event} event */
  apply({ action, orgId, membership, target }) {
    // A guest takes no seat.
    if (!orgId || action.startsWith("guest.")) return;
    // An org's memberships end with it, and have no events of their own.
    if (action === "org.deleted") this.#members.delete(orgId);
    else if (target && membership === "BEGAN") this.#members.set(orgId, (this.#members.get(orgId) ?? new Set()).add(target.id));
    else if (target && membership === "ENDED") this.#members.get(orgId)?.delete(target.id);
  }

  /** @param {string} orgId */
  count(orgId) {
    return this.#members.get(orgId)?.size ?? 0;
  }

  /**
   * Applies every event so far.
   * @param {import("./lintel.js").Lintel} lintel
   */
  async load(lintel) {
    /** @type {EventsPage["events"]["pageInfo"]} */
    let page = { hasNextPage: true, endCursor: null };
    while (page.hasNextPage) {
      /** @type {EventsPage} */
      const { events } = await lintel.ask(eventsQuery, { after: page.endCursor });
      for (const event of events.nodes) this.apply(event);
      page = events.pageInfo;
    }
  }
}
