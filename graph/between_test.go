package graph_test

import (
	"context"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/lintel-authz/lintel/internal/server"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

// between runs a step, once, after a list's ids are read and before its people are.
type between struct{ step atomic.Pointer[func()] }

func (b *between) TraceQueryStart(ctx context.Context, _ *pgx.Conn, data pgx.TraceQueryStartData) context.Context {
	if strings.Contains(data.SQL, "name: PeopleByID") {
		if step := b.step.Swap(nil); step != nil {
			(*step)()
		}
	}
	return ctx
}

func (*between) TraceQueryEnd(context.Context, *pgx.Conn, pgx.TraceQueryEndData) {}

func TestSomeoneWhoRisesOrLeavesDuringAListIsLeftOutAndThePagingGoesOn(t *testing.T) {
	c := newCompany(t)
	var hook between
	replica := c.NewReplica(func(config *server.Config) { config.Store.Tracer = &hook })
	const page = `{ list: %s(first: 2, %s) { nodes { name } pageInfo { hasNextPage } } }`
	shows := func(viewer *Person, field, args string, meanwhile func(), name string) {
		t.Helper()
		hook.step.Store(&meanwhile)
		viewer.Via(replica).Do(page, field, args).OK().Lists("list.nodes.#.name", name).Is("list.pageInfo.hasNextPage", true)
	}

	shows(c.admin, "users", "", func() { c.outsider.Holding(Platform, "OWNER") }, "Admin")
	shows(c.orgOwner, "orgRoles", "", func() { c.orgAdmin.Do(leaveOrg, c.acme).OK() }, "Org Owner")
	c.Member(c.acme, "MANAGER")
	c.member.Holding(c.acme, "MANAGER")
	shows(c.manager, "whoCan", `permission: "reports.read", `+c.acme.Arg(), func() { c.member.Holding(c.acme, "ORG_ADMIN") }, "Manager")
}
