import { graphql } from "../gql";
import type { HeldFragment } from "../gql/graphql";

export const Held = graphql(`fragment Held on Grant { role expiresAt group { id name } }`);

export type Grant = HeldFragment;

/** A grant that comes through a group is changed at the group, and never at the person. */
export const isDirect = (grant: Grant) => !grant.group;

export const grantKey = ({ role, group }: Grant) => `${role} ${group?.id ?? ""}`;

export const isCustom = (role: string) => role.startsWith("custom:");

/** What a form starts with, from roles that are highest first: the lowest of the policy's, since an org's own adds to one of those. */
export const defaultRole = (roles: string[]) => roles.findLast((role) => !isCustom(role)) ?? roles.at(-1);
