// Written by `lintel policy types`. Do not edit.

/** Every role's key, highest level first. */
export type Role =
  | "OWNER"
  | "ADMIN"
  | "ORG_OWNER"
  | "FOLDER_OWNER"
  | "ORG_ADMIN"
  | "FOLDER_ADMIN"
  | "MANAGER"
  | "FOLDER_EDIT"
  | "MEMBER"
  | "ORG_MEMBER"
  | "FOLDER_VIEW";

/** The roles held on the platform. */
export type PlatformRole =
  | "OWNER"
  | "ADMIN"
  | "MEMBER";

/** The roles held in an org. */
export type OrgRole =
  | "ORG_OWNER"
  | "ORG_ADMIN"
  | "MANAGER"
  | "ORG_MEMBER";

/** The roles held at a resource. */
export type ResourceRole =
  | "FOLDER_OWNER"
  | "FOLDER_ADMIN"
  | "FOLDER_EDIT"
  | "FOLDER_VIEW";

/** The kinds of resource. */
export type ResourceKind =
  | "folder";

/** What `viewer.can` takes. */
export type Permission =
  | "roles.manage"
  | "members.manage"
  | "invites.manage"
  | "orgs.create"
  | "org.manage"
  | "org.delete"
  | "resources.create"
  | "audit.read"
  | "reports.read"
  | "billing.manage"
  | "files.read"
  | "files.write";

/** What `viewer.permissions` lists, beside Permission, for a right to the user's own rows only. */
export type OwnPermission = never;

// This gives the names to the hooks of @lintel/react.
import type {} from "@lintel/react";

declare module "@lintel/react" {
  interface Register {
    role: Role;
    permission: Permission;
    resourceKind: ResourceKind;
  }
}
