import type { Role } from "./names.js";

export interface NavItem {
  label: string;
  href: string;
  icon: string | null;
  /** Two levels are fetched, so the items of the second have no `children`. */
  children?: NavItem[];
}

export interface Org {
  id: string;
  name: string;
  slug: string;
}

export interface Viewer {
  id: string;
  user: { name: string | null; email: string | null };
  activeOrg: Org | null;
  /** The viewer's memberships. */
  orgRoles: { org: Org; role: Role; status: "ACTIVE" | "SUSPENDED" }[];
  role: Role;
  /** The previewed role, else `role`. It is for display only. */
  effectiveRole: Role;
  isViewingAs: boolean;
  /** The roles that the viewer may preview. */
  availableRoles: Role[];
  nav: NavItem[];
  /** The path where the effective role lands. */
  home: string;
}

export const viewerFields = `
  id role effectiveRole isViewingAs availableRoles home
  user { name email }
  activeOrg { id name slug }
  orgRoles { role status org { id name slug } }
  nav { label href icon children { label href icon } }
`;
