export { LintelError } from "./errors.js";
export { type Scope, useActiveOrg, useCan, useNav, useRoute, useViewAs, useViewer } from "./hooks.js";
export type { Permission, Register, ResourceKind, Role } from "./names.js";
export { LintelProvider, type LintelProviderProps } from "./provider.js";
export type { NavItem, Org, Viewer } from "./viewer.js";
