// Runs Relay's compiler on the schema, and its runtime with the documented settings. Usage: see scene.ts, with an empty folder last
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import relay, { type ConcreteRequest, type GraphQLResponse, type Variables } from "relay-runtime";
import * as scene from "./scene.js";
import { getDataID } from "./settings/relay.js";

const require = createRequire(import.meta.url);
const project = String(process.argv[4]);

const documents = [
  scene.sameIds,
  `query ScenePeopleQuery($after: String) {
    users(first: 2, after: $after) @connection(key: "Scene_users") { edges { node { name } } pageInfo { hasNextPage endCursor } }
  }`,
  `fragment Scene_orgs on Query @refetchable(queryName: "SceneOrgsQuery") @argumentDefinitions(first: {type: "Int"}, after: {type: "String"}) {
    orgs(first: $first, after: $after) @connection(key: "Scene_orgs") {
      edges { node { name } }
    }
  }`,
  `fragment Scene_viewer on Viewer @refetchable(queryName: "SceneViewerQuery") @argumentDefinitions(first: {type: "Int"}, after: {type: "String"}) {
    resources(kind: "folder", first: $first, after: $after) @connection(key: "Scene_resources") { edges { node { kind id } } }
  }`,
];
mkdirSync(join(project, "src"));
writeFileSync(join(project, "src/Scene.js"), documents.map((text) => `graphql\`${text}\`;\n`).join(""));
copyFileSync("../schema.graphqls", join(project, "schema.graphql"));
const config = { src: "src", schema: "schema.graphql", language: "javascript", eagerEsModules: false };
writeFileSync(join(project, "relay.config.json"), JSON.stringify(config));
execFileSync(require("relay-compiler") as string, ["relay.config.json"], { cwd: project, stdio: "inherit" });

const network = relay.Network.create(async ({ text }, variables) => {
  const body = JSON.stringify({ query: text, variables });
  const response = await scene.signedFetch(scene.url, { method: "POST", headers: { "Content-Type": "application/json" }, body });
  return (await response.json()) as GraphQLResponse;
});

// read fetches a compiled query, and returns what the store then has for it.
async function read(environment: relay.Environment, name: string, variables: Variables = {}): Promise<unknown> {
  const query = require(join(project, `src/__generated__/${name}.graphql.js`)) as ConcreteRequest;
  const operation = relay.createOperationDescriptor(query, variables);
  await environment.execute({ operation }).toPromise();
  return environment.lookup(operation.fragment).data;
}

const newStore = (): relay.Store => new relay.Store(new relay.RecordSource());
const environment = new relay.Environment({ network, store: newStore(), getDataID });
assert.deepEqual(scene.rolesIn((await read(environment, "SceneSameIdsQuery")) as scene.SameIds), scene.rolesKeptApart);

const first = (await read(environment, "ScenePeopleQuery")) as scene.People;
const both = (await read(environment, "ScenePeopleQuery", { after: first.users.pageInfo.endCursor })) as scene.People;
assert.deepEqual(scene.namesIn(both), scene.everyName);
assert.deepEqual([first.users.pageInfo.hasNextPage, both.users.pageInfo.hasNextPage], [true, false]);

// Without the settings, the viewer becomes one with the user, and so do the two resources.
const merged = (await read(new relay.Environment({ network, store: newStore() }), "SceneSameIdsQuery")) as scene.SameIds;
assert.equal(merged.viewer.role, merged.viewer.user.role);
assert.equal(merged.folder.role, merged.project.role);
console.log("all held");
