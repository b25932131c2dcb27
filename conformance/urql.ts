// Runs urql and Graphcache with the documented settings. Usage: see scene.ts
import assert from "node:assert/strict";
import * as scene from "./scene.js";
import { makeClient } from "./settings/urql.js";

// Graphcache warns of each type for which it can make no key.
console.warn = (warning: unknown) => assert.fail(String(warning));

const client = makeClient(scene.url, scene.signedFetch);
assert.ifError((await client.query(scene.sameIds, {})).error);
assert.deepEqual(scene.rolesIn(client.readQuery<scene.SameIds>(scene.sameIds, {})?.data), scene.rolesKeptApart);
assert.ifError((await makeClient(scene.url, scene.signedFetch).query(scene.sameIds, {})).error);
assert.deepEqual(scene.sent.splice(0), ["GET hash", "GET hash text", "GET hash"]);

assert.ifError((await client.mutation(scene.createOrg, {})).error);
assert.deepEqual(scene.sent.splice(0), ["POST hash", "POST hash text"]);

const first = await client.query<scene.People>(scene.people, {});
const both = await client.query<scene.People>(scene.people, { after: first.data?.users.pageInfo.endCursor }, { requestPolicy: "network-only" });
assert.deepEqual(scene.namesIn(both.data), scene.everyName);
console.log("all held");
