package authz_test

import (
	"testing"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/policy"
)

func TestTheRankOfATargetAReaderAndAWriter(t *testing.T) {
	type rank = authz.Rank
	f := newFirm(t)
	for _, row := range []struct {
		who, at                string
		target, reader, writer rank
	}{
		{"LEAD at acme", "acme", rank{0, 4, 0}, rank{0, 4, 0}, rank{0, 4, 0}},
		{"LEAD at acme, AUDITOR", "acme", rank{4, 4, 0}, rank{4, 4, 0}, rank{0, 4, 0}},
		{"LEAD at acme, EXPERT at acme", "acme", rank{0, 6, 0}, rank{0, 6, 0}, rank{0, 4, 0}},
		{"CHIEF at acme, EDITOR at top", "inner", rank{0, 7, 2}, rank{0, 7, 2}, rank{0, 7, 0}},
		{"LEAD at acme, suspended at acme", "acme", rank{0, 4, 0}, rank{}, rank{}},
		{"ADMIN, suspended", "acme", rank{9, 0, 0}, rank{}, rank{}},
		{"LEAD at acme, seen as ROOT", "acme", rank{12, 4, 0}, rank{0, 4, 0}, rank{0, 4, 0}},
		{"was CHIEF at acme", "acme", rank{}, rank{}, rank{}},
	} {
		s, at := f.person(row.who), f.scope(row.at)
		expect(t, row.who+", as a target", s.Rank(at), row.target)
		expect(t, row.who+", as a reader", s.Reach(at), row.reader)
		expect(t, row.who+", as a writer", s.ReachFor(policy.RolesManage, at), row.writer)
	}
}

func TestOutranks(t *testing.T) {
	f := newFirm(t)
	for _, row := range []struct {
		story, actor, target, at string
		want                     bool
	}{
		{"a higher level", "LEAD at acme", "STAFF at acme", "acme", true},
		{"the same level", "LEAD at acme", "LEAD at acme", "acme", false},
		{"a higher tier, whatever the level", "CHIEF at acme", "KEEPER at top", "top", true},
		{"a suspended target keeps their rank", "LEAD at acme", "CHIEF at acme, suspended at acme", "acme", false},
		{"a role that only reads shields its holder", "CHIEF at acme", "STAFF at acme, AUDITOR", "acme", false},
		{"it wins nothing", "LEAD at acme, AUDITOR", "CHIEF at acme", "acme", false},
		{"it only draws level with another", "LEAD at acme, AUDITOR", "STAFF at acme, AUDITOR", "acme", true},
		{"the owner above", "KEEPER at top", "KEEPER at inner", "inner", true},
		{"the owner below", "KEEPER at inner", "KEEPER at top", "inner", false},
		{"a co-owner of the folder above", "KEEPER at top", "KEEPER at top, KEEPER at inner", "inner", false},
		{"level comes before height", "SHARER at top", "KEEPER at inner", "inner", false},
		{"a lower share above does not lift an equal one", "SHARER at top, KEEPER at inner", "KEEPER at inner", "inner", false},
		{"nor does it shield one", "KEEPER at top", "SHARER at top, KEEPER at inner", "inner", true},
	} {
		actor, target := f.pair(row.actor, row.target)
		expect(t, row.story, actor.Outranks(target, policy.RolesManage, f.scope(row.at)), row.want)
	}
}
