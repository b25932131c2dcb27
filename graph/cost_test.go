package graph_test

import (
	"fmt"
	"testing"

	"github.com/99designs/gqlgen/graphql/introspection"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestRealUseIsWithinTheLimits(t *testing.T) {
	c := newCompany(t)
	for _, query := range []string{
		`{ users(first: 200) { totalCount pageInfo { hasNextPage endCursor } nodes { __typename id name email imageUrl role status createdAt
			viewerCanManage assignableRoles grants { role expiresAt }
			orgRoles { __typename role status expiresAt grants { role expiresAt } org { __typename id name slug } } } } }`,
		`{ orgs(first: 200) { nodes { id name slug hasOwner members { totalCount nodes { role status user { id name email } } } } } }`,
		`{ orgs { nodes { id name members(first: 200) { nodes { role user { id name email } } } } } }`,
		`{ viewer { nav { ` + nest(4, `label href icon children { `, `label href icon`, ` }`) + ` } } }`,
		`{ viewer { resources(kind: "folder", first: 200) { nodes { ` + nest(32, `kind id parent { `, `id`, ` }`) + ` } } } }`,
		`{ viewer { ` + times(300, `a#: can(permission: "roles.manage", resource: {kind: "folder", id: "#"}) { allowed reason }`) + `} }`,
		introspection.Query,
	} {
		c.owner.DoWith(nil, query).OK()
	}
}

func TestCostCountsFirstHoweverItIsGiven(t *testing.T) {
	c := newCompany(t)
	query := func(declared, first string) string {
		return fmt.Sprintf(`query%s { orgs(first: 200) { ...page } }
			fragment page on OrgConnection { edges { node { members%s { nodes { role name status } } } } }`, declared, first)
	}
	byVariable := query(`($n: Int)`, `(first: $n)`)
	for _, n := range []any{200, "200", 1 << 40} {
		c.owner.DoWith(map[string]any{"n": 10}, byVariable).OK()
		c.owner.DoWith(map[string]any{"n": n}, byVariable).Fails("BAD_USER_INPUT", "LIMIT_COST")
	}
	c.owner.DoWith(nil, query(`($n: Int = 200)`, `(first: $n)`)).Fails("BAD_USER_INPUT", "LIMIT_COST")
	c.owner.DoWith(nil, query(``, ``)).OK()

	const wide = `{ nodes { role name status expiresAt user { id name email role status } } } } }`
	for _, first := range []string{``, `(first: null)`} {
		c.owner.Do(`{ orgs(first: 200) { nodes { members%s %s }`, first, wide).Fails("BAD_USER_INPUT", "LIMIT_COST")
	}
	c.owner.Do(`query($n: Int) { orgs(first: 200) { nodes { members(first: $n) %s }`, wide).Fails("BAD_USER_INPUT", "LIMIT_COST")
	// A page of less than nothing earns no credit.
	c.owner.Do(`{ users(first: -999999) { nodes { id } } orgs(first: 200) { nodes { members %s }`, wide).Fails("BAD_USER_INPUT", "LIMIT_COST")
}

func TestAListLongerThanAssumedIsPaidForAsItRuns(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	ann := w.Named("Ann")
	for i := range 30 {
		ann.Holding(w.Org(fmt.Sprint("Org ", i)), "ORG_MEMBER")
	}
	query := func(levels int) string {
		return `{ viewer { ` + nest(levels, `user { orgRoles { `, `role`, ` } }`) + ` } }`
	}
	ann.DoWith(nil, query(2)).OK().Is("viewer.user.orgRoles.29.user.orgRoles.#", 30)

	// It would have 30⁵ rows.
	answer := ann.DoWith(nil, query(5)).Fails("BAD_USER_INPUT", "LIMIT_COST")
	if len(answer.Body) > 2<<20 {
		t.Errorf("the answer has %d bytes", len(answer.Body))
	}
}
