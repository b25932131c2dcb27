// Checks the settings that @lintel/react exports against the schema. Usage: package.js SCHEMA_FILE
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { typePolicies } from "@lintel/react/apollo";
import { scalars } from "@lintel/react/codegen";
import { assertObjectType, buildSchema, isAbstractType, isScalarType, isSpecifiedScalarType } from "graphql";

const schema = buildSchema(readFileSync(String(process.argv[2]), "utf8"));
const types = Object.values(schema.getTypeMap());

const ownScalars = types.filter((type) => isScalarType(type) && !isSpecifiedScalarType(type));
assert.deepEqual(Object.keys(scalars).sort(), ownScalars.map(String).sort());

for (const [name, { keyFields }] of Object.entries(typePolicies)) {
  const fields = assertObjectType(schema.getType(name)).getFields();
  for (const key of keyFields) assert.ok(key in fields, `${name} has no field ${key}.`);
}

assert.deepEqual(types.filter(isAbstractType).map(String), [], "With a union or an interface, Apollo needs possibleTypes too.");
console.log("all held");
