/** The `typePolicies` of Apollo Client's InMemoryCache. Select `kind` and `id` on every Resource and ResourceRefValue. */
export const typePolicies = {
  // A resource's id is unique only within its kind.
  Resource: { keyFields: ["kind", "id"] },
  ResourceRefValue: { keyFields: ["kind", "id"] },
  // There is one viewer, so it needs no id.
  Viewer: { keyFields: [] },
};
