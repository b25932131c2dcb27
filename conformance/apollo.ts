// Runs Apollo Client with the documented settings. Usage: see scene.ts
import assert from "node:assert/strict";
import { ApolloClient, gql, HttpLink, InMemoryCache, type TypedDocumentNode } from "@apollo/client";
import * as scene from "./scene.js";
import { makeClient } from "./settings/apollo.js";

const newClient = (): ApolloClient => makeClient(scene.url, scene.signedFetch);
const sameIds: TypedDocumentNode<scene.SameIds> = gql(scene.sameIds);
const people: TypedDocumentNode<scene.People> = gql(scene.people);

const client = newClient();
await client.query({ query: sameIds });
assert.deepEqual(scene.rolesIn(client.readQuery({ query: sameIds })), scene.rolesKeptApart);
await newClient().query({ query: sameIds });
assert.deepEqual(scene.sent.splice(0), ["GET hash", "POST hash text", "GET hash"]);

await client.mutate({ mutation: gql(scene.createOrg) });
assert.deepEqual(scene.sent.splice(0), ["POST hash", "POST hash text"]);

const first = await client.query({ query: people });
await client.query({ query: people, variables: { after: first.data?.users.pageInfo.endCursor }, fetchPolicy: "network-only" });
assert.deepEqual(scene.namesIn(client.readQuery({ query: people })), scene.everyName);

// Without the settings, the two resources become one.
const plain = new ApolloClient({ cache: new InMemoryCache(), link: new HttpLink({ uri: scene.url, fetch: scene.signedFetch }) });
await plain.query({ query: sameIds });
const merged = plain.readQuery({ query: sameIds });
assert.ok(merged);
assert.equal(merged.folder.role, merged.project.role);
console.log("all held");
