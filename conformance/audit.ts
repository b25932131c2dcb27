// Runs graphql-http's audit of a server, and graphql-js's introspection. Usage: audit.js SERVER_URL
import assert from "node:assert/strict";
import { buildClientSchema, getIntrospectionQuery, type IntrospectionQuery } from "graphql";
import { auditServer } from "graphql-http";

const url = `${String(process.argv[2])}/graphql`;

const results = await auditServer({ url });
for (const level of ["MUST", "SHOULD", "MAY"]) {
  const all = results.filter((result) => result.name.startsWith(level));
  const failed = all.flatMap((result) => (result.status === "ok" ? [] : [`${result.name}: ${result.reason}`]));
  console.log(`${level}: ${String(all.length - failed.length)} of ${String(all.length)}`, ...failed);
  assert.notEqual(all.length, 0);
  if (level !== "MAY") assert.deepEqual(failed, []);
}

const everything = { specifiedByUrl: true, directiveIsRepeatable: true, schemaDescription: true, inputValueDeprecation: true, oneOf: true };
for (const query of [getIntrospectionQuery(), getIntrospectionQuery(everything)]) {
  const response = await fetch(url, { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify({ query }) });
  const answer = (await response.json()) as { data: IntrospectionQuery; errors?: unknown };
  assert.equal(answer.errors, undefined);
  assert.ok(buildClientSchema(answer.data).getQueryType()?.getFields().viewer);
}
