// On a server, as under Next.js, every hook renders as not yet known, and none asks for a token.
import assert from "node:assert/strict";
import { LintelProvider, useActiveOrg, useCan, useNav, useRoute, useViewAs, useViewer } from "@lintel/react";
import { createElement } from "react";
import { renderToString } from "react-dom/server";

function Page() {
  assert.deepEqual(useViewer(), {});
  assert.deepEqual([useNav(), useViewAs().roles, useActiveOrg().orgs], [[], [], []]);
  assert.deepEqual(useCan("reports.read"), { allowed: false, reason: undefined, loading: true, error: undefined });
  assert.deepEqual(useRoute("/"), { allowed: false, redirect: null, loading: true, error: undefined });
  return "rendered";
}

const settings = { url: "http://localhost:8080", userId: "ann", getToken: assert.fail, viewAsBy: "cookie" };
assert.equal(renderToString(createElement(LintelProvider, settings, createElement(Page))), "rendered");
