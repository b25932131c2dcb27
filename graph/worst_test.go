package graph_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/lintel-authz/lintel/graph/limits"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

// times joins n copies of text, with each # replaced by the copy's number and each ^ by the next.
func times(n int, text string) string {
	var all strings.Builder
	for i := range n {
		all.WriteString(strings.NewReplacer("#", fmt.Sprint(i), "^", fmt.Sprint(i+1)).Replace(text) + " ")
	}
	return all.String()
}

func nest(n int, opening, inner, closing string) string {
	return strings.Repeat(opening, n) + inner + strings.Repeat(closing, n)
}

func doubling(n int) string {
	return `{ ...f0 } ` + times(n, `fragment f# on Query { ...f^ ...f^ }`) + fmt.Sprintf(`fragment f%d on Query { __typename }`, n)
}

const invalid = "GRAPHQL_VALIDATION_FAILED"

// strain is a request at or past a limit, with the reason of its refusal or none.
type strain struct{ name, reason, query, variables string }

func (s strain) body() string {
	query, _ := json.Marshal(s.query)
	if s.variables == "" {
		return fmt.Sprintf(`{"query": %s}`, query)
	}
	return fmt.Sprintf(`{"query": %s, "variables": %s}`, query, s.variables)
}

func strains() []strain {
	const plain = `{ __typename }`
	megabyte := strings.Repeat("x", 1_000_000)
	deep := func(n int) string { return `{ __type(name: "User") { ` + nest(n-2, `ofType { `, `name`, ` }`) + ` } }` }
	chain := func(n int) string {
		return `{ ...f0 } ` + times(n, `fragment f# on Query { ...f^ }`) + fmt.Sprintf(`fragment f%d on Query { __typename }`, n)
	}
	fan := func(n int) string {
		return `{ ` + times(n, `...f#`) + `} ` + times(n, `fragment f# on Query { a#: __typename }`)
	}
	return []strain{
		{"past/body", "LIMIT_BODY", plain + megabyte + megabyte, ""},
		{"past/tokens", "LIMIT_TOKENS", `{ ` + strings.Repeat(`a `, 500_000) + `}`, ""},
		{"past/comments", "LIMIT_TOKENS", strings.Repeat("#\n", 300_000) + plain, ""},
		{"past/definitions", "LIMIT_DEFINITIONS", fan(limits.MaxDefinitions), ""},
		{"past/name", "LIMIT_NAME", `{ ` + megabyte[:limits.MaxNameBytes+1] + `: __typename }`, ""},
		{"past/huge name", "LIMIT_NAME", `{ ` + megabyte + ` }`, ""},
		{"past/huge type name", "LIMIT_NAME", `query($a: ` + megabyte + `) { __typename }`, ""},
		{"past/depth", "LIMIT_DEPTH", deep(limits.MaxDepth + 1), ""},
		{"past/depth of thousands", "LIMIT_DEPTH", nest(3000, `{ a `, ``, `}`), ""},
		{"past/depth by fragments", "LIMIT_DEPTH", `{ ...f0 } ` + times(50, `fragment f# on Query { a { ...f^ } }`), ""},
		{"past/value depth", "LIMIT_VALUE_DEPTH", `{ route(path: ` + nest(limits.MaxValueDepth+1, `[`, ``, `]`) + `) { allowed } }`, ""},
		{"past/default depth", "LIMIT_VALUE_DEPTH", `query($a: JSON = ` + nest(900, `{a: `, `1`, `}`) + `) { __typename }`, ""},
		{"past/type depth", "LIMIT_VALUE_DEPTH", `query($a: ` + nest(900, `[`, `Int`, `]`) + `) { __typename }`, ""},
		{"past/variable depth", "LIMIT_VALUE_DEPTH", plain, `{"a": ` + nest(limits.MaxValueDepth+1, `[`, ``, `]`) + `}`},
		{"past/variable depth of thousands", "LIMIT_VALUE_DEPTH", plain, nest(9000, `{"a":`, `1`, `}`)},
		{"past/values", "LIMIT_VALUES", plain, `{"a": [` + strings.Repeat(`{},`, 300_000) + `1]}`},
		{"past/aliases", "LIMIT_ALIASES", `{ ` + times(limits.MaxAliases+1, `a#: __typename`) + `}`, ""},
		{"past/aliases by fragments", "LIMIT_ALIASES", `{ ` + times(20, `a#: viewer { ...f }`) + `} fragment f on Viewer { ` + times(20, `a#: id`) + `}`, ""},
		{"past/doubling fragments", "LIMIT_EXPANSION", doubling(190), ""},
		{"past/doubling fragments unused", "LIMIT_EXPANSION", strings.Replace(doubling(190), `...f0`, `__typename`, 1), ""},
		{"past/fragment chain", "LIMIT_EXPANSION", chain(150), ""},
		{"past/inline fragments", "LIMIT_EXPANSION", nest(900, `{ ... `, plain, `}`), ""},
		{"past/operations sharing a fragment", "LIMIT_EXPANSION", times(190, `query q# { ...f }`) + `fragment f on Query { ` + times(3000, `a#`) + `}`, ""},
		{"past/text in a shared fragment", "LIMIT_EXPANSION", times(190, `query q# { ...f }`) + `fragment f on Query { users(first: "` + megabyte + `") { totalCount } }`, ""},
		{"past/repeats", "LIMIT_REPEATS", `{ ` + times(limits.MaxRepeats+1, `__typename`) + `}`, ""},
		{"past/repeats of thousands", "LIMIT_REPEATS", `{ viewer { ` + times(9900, `id`) + `} }`, ""},
		{"past/repeats that merge", "LIMIT_REPEATS", `{ ` + times(50, `viewer { `+times(50, `id`)+`}`) + `}`, ""},
		{"past/repeats in an unused fragment", "LIMIT_REPEATS", plain + ` fragment f on Viewer { ` + times(9000, `id`) + `}`, ""},
		{"past/cost of pages", "LIMIT_COST", `{ orgs(first: 200) { nodes { members(first: 200) { nodes { role name status } } } } }`, ""},
		{"past/cost of lists", "LIMIT_COST", `{ viewer { ` + nest(18, `user { orgRoles { `, `role`, ` } }`) + ` } }`, ""},
		{"past/cost of introspection", "LIMIT_COST", `{ ` + times(200, `a#: __schema { types { fields { name args { name } } } }`) + `}`, ""},
		{"past/cost of a variable", "LIMIT_COST", `query($p: String!) { ` + times(100, `a#: route(path: $p) { allowed }`) + `}`, `{"p": "` + megabyte + `"}`},

		{"invalid/cycle", invalid, `{ ...a } fragment a on Query { ...b } fragment b on Query { ...a ...a }`, ""},
		{"invalid/unknown fields", invalid, `{ viewer { ` + times(7000, megabyte[:120]+`#`) + `} }`, ""},
		{"invalid/unknown fragments", invalid, `{ ` + times(4900, `...f#`) + `}`, ""},
		{"invalid/conflicts", invalid, `{ ` + times(50, `viewer { a: x# `+times(190, `y#`)+`}`) + `}`, ""},
		{"invalid/conflicting arguments", invalid, `{ ` + times(50, `viewer { `+strings.ReplaceAll(times(6, `a#: permissions(orgId: %)`), "%", "#")+`}`) + `}`, ""},
		{"invalid/many arguments", invalid, `{ ` + times(50, `viewer(`+times(60, `a#: 1`)+`) { id }`) + `}`, ""},
		{"invalid/many variables", invalid, `query(` + times(2400, `$a#: Int`) + `) { __typename }`, ""},
		{"invalid/many directives", invalid, `{ __typename ` + times(1400, `@skip(if: true)`) + `}`, ""},
		{"invalid/huge enum", invalid, `{ users(status: "` + megabyte + `") { totalCount } }`, ""},
		{"invalid/huge nested text", invalid, `{ users(first: ` + nest(10, `[`, `"`+megabyte+`"`, `]`) + `) { totalCount } }`, ""},

		{"within/body", "", plain + ` #` + megabyte, ""},
		{"within/name", "", `{ ` + megabyte[:limits.MaxNameBytes] + `: __typename }`, ""},
		{"within/depth", "", deep(limits.MaxDepth), ""},
		{"within/variable depth", "", plain, `{"a": ` + nest(limits.MaxValueDepth, `[`, ``, `]`) + `}`},
		{"within/values", "", plain, `{"a": [` + strings.Repeat(`{},`, 4990) + `1], "b": "` + strings.Repeat(`\",[`, 20_000) + `"}`},
		{"within/aliases", "", `{ ` + times(limits.MaxAliases, `a#: route(path: "/") { allowed }`) + `}`, ""},
		{"within/definitions", "", fan(limits.MaxDefinitions - 1), ""},
		{"within/doubling fragments", "", doubling(5), ""},
		{"within/fragment chain", "", chain(135), ""},
		{"within/inline fragments", "", nest(90, `{ ... `, `{ `+times(limits.MaxRepeats, `__typename`)+`}`, `}`), ""},
		{"within/repeats", "", `{ ` + times(limits.MaxRepeats, `viewer { id role home nav { label href icon `+nest(1, `children { label href icon `, ``, `}`)+` } `+
			nest(2, `user { id name imageUrl clerkId email role status createdAt deletedAt orgRoles { role name status expiresAt org { id name slug } `, ``, `} }`)+` }`) + `}`, ""},
		{"within/deep repeats", "", `{ ` + times(limits.MaxRepeats, `__type(name: "User") { `+nest(38, `name kind ofType { `, `name`, `}`)+`}`) + `}`, ""},
		{"within/cost of introspection", "", `{ ` + times(35, `a#: __schema { types { fields { name args { name } } } }`) + `}`, ""},
	}
}

func TestEachLimitRefusesWhatIsPastItAndNothingWithin(t *testing.T) {
	t.Parallel()
	anyone := New(t, "default").Anonymous()
	for _, s := range strains() {
		answer := anyone.Send(http.MethodPost, "/graphql", s.body())
		if got := answer.Error("extensions.reason"); got != s.reason || s.reason == "" && !answer.Succeeded() {
			t.Errorf("%s: the reason is %q, want %q: %.300s", s.name, got, s.reason, answer.Body)
		} else if s.reason != "" && (answer.Fails("BAD_USER_INPUT").Get("@this").Exists() || len(answer.Body) > 20_000) {
			t.Errorf("%s: a refusal has data, or echoes the input: %d bytes", s.name, len(answer.Body))
		}
	}
}
