/** The output of `lintel policy types --react` adds your policy's names to this. Without that, they are plain strings. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- the app fills it
export interface Register {}

type Registered<Name> = Name extends keyof Register ? Register[Name] : string;

/** A role's key. */
export type Role = Registered<"role">;

/** A permission's name. */
export type Permission = Registered<"permission">;

/** A kind of resource. */
export type ResourceKind = Registered<"resourceKind">;
