// Removes a member when their subscription ends.
import { Refused } from "./lintel.js";
import { BadRequest } from "./webhooks.js";

/** @typedef {{ orgSlug: string, clerkId: string, endedAt: number }} Ending */

/**
 * Reads the billing provider's message, and returns null if it is about something else. Change this to fit your provider.
 * @param {unknown} body
 * @returns {Ending | null}
 */
export function endingOf(body) {
  const { type, timestamp, data } = /** @type {{ type?: unknown, timestamp?: unknown, data?: Record<string, unknown> }} */ (body ?? {});
  if (type !== "subscription.ended") return null;
  const endedAt = typeof timestamp === "string" ? Date.parse(timestamp) : NaN;
  if (typeof data?.orgSlug !== "string" || typeof data.clerkId !== "string" || Number.isNaN(endedAt)) {
    throw new BadRequest(400, "subscription.ended needs timestamp, data.orgSlug and data.clerkId.");
  }
  return { orgSlug: data.orgSlug, clerkId: data.clerkId, endedAt };
}

/**
 * It is safe to repeat. Each outcome is final; what may work on another try is thrown.
 * @param {import("./lintel.js").Lintel} lintel
 * @param {Ending} ending
 */
export async function removeSubscriber(lintel, { orgSlug, clerkId, endedAt }) {
  try {
    // A provider may send a message again days later, when the person has paid and come back.
    /** @type {{ user: { orgRoles: { joinedAt: string, org: { slug: string } }[] } }} */
    const { user } = await lintel.ask("query Memberships($clerkId: ID!) { user(id: $clerkId) { orgRoles { joinedAt org { slug } } } }", { clerkId });
    if (user.orgRoles.some(({ org, joinedAt }) => org.slug === orgSlug && Date.parse(joinedAt) > endedAt)) return "joined-since";

    const input = { orgId: orgSlug, userId: clerkId, reason: "The subscription ended." };
    await lintel.ask("mutation Remove($input: RemoveMemberInput!) { removeMember(input: $input) { previousRole } }", { input });
    return "removed";
  } catch (error) {
    if (error instanceof Refused && error.code === "NOT_FOUND") return "not-a-member";
    if (error instanceof Refused && error.reason === "LAST_OWNER") return "last-owner";
    throw error;
  }
}
