export { LintelProvider, useCan, useNav, useRoute, useViewAs, useViewer } from "./hooks";
export type { Permission, Role } from "./policy";
export type { NavItem, Viewer } from "./session";
