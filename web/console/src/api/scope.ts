import { graphql } from "../gql";
import type { Mutation, Query, ResourceRef } from "../gql/graphql";
import { useData } from "./hooks";

/** The platform, unless it has an org or a resource. */
export interface Scope { orgId?: string; resource?: ResourceRef }

export type Operation = keyof Query | keyof Mutation;

/** What the server says that the viewer can use at one scope. */
export interface Offers {
  scope: Scope;
  /** The scope in words, to end a sentence: "in Acme". */
  where: string;
  /** Whether the server has answered yet. */
  known: boolean;
  may: (operation: Operation) => boolean;
  givableRoles: string[];
}

export function offersOf(scope: Scope, where: string, viewer?: { operations: string[]; givableRoles: string[] } | null): Offers {
  return { scope, where, known: !!viewer, may: (operation) => viewer?.operations.includes(operation) ?? false, givableRoles: viewer?.givableRoles ?? [] };
}

const OffersAt = graphql(`
  query OffersAt($orgId: ID, $resource: ResourceRef) {
    viewer { operations(orgId: $orgId, resource: $resource) givableRoles(orgId: $orgId, resource: $resource) }
  }
`);

/** Offers nothing until the server has answered, or while scope is null. */
export function useOffers(scope: Scope | null, where = ""): Offers {
  return offersOf(scope ?? {}, where, useData(OffersAt, scope).data?.viewer);
}

export const resourcePath = ({ kind, id }: ResourceRef) => `/resource?${new URLSearchParams({ kind, id }).toString()}`;
