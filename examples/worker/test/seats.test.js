import assert from "node:assert/strict";
import { test } from "node:test";
import { Seats } from "../src/seats.js";

test("a guest takes a seat only once they are a member", () => {
  const seats = new Seats();
  const began = { orgId: "acme", membership: "BEGAN", target: { id: "gus" } };
  seats.apply({ ...began, action: "guest.joined" });
  assert.equal(seats.count("acme"), 0);
  seats.apply({ ...began, action: "member.joined" });
  assert.equal(seats.count("acme"), 1);
});
