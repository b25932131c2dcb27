import type { CodegenConfig } from "@graphql-codegen/cli";
import { scalars } from "@lintel/react/codegen";

const config: CodegenConfig = {
  schema: "schema.graphqls",
  documents: "src/**/*.graphql",
  emitLegacyCommonJSImports: false,
  generates: { "src/gql/": { preset: "client", config: { scalars, strictScalars: true } } },
};

export default config;
