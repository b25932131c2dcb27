/** The `scalars` of graphql-codegen: the TypeScript type of each of Lintel's own scalars. */
export const scalars = {
  JSON: "Record<string, unknown>",
  // This is written inline, because an import of Role would clash with the schema's type of that name.
  RoleKey: 'import("@lintel/react").Role',
  Time: "string",
};
