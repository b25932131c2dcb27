package authz_test

import (
	"testing"

	"github.com/lintel-authz/lintel/internal/authz"
)

func TestCheckParent(t *testing.T) {
	f := newFirm(t)
	for _, row := range []struct {
		kind, parent string
		depth        int
		want         string
	}{
		{"sheet", "top", authz.MaxDepth, "ok"},
		{"sheet", "top", authz.MaxDepth + 1, "BAD_USER_INPUT TOO_DEEP"},
		{"sheet", "acme", 1, "BAD_USER_INPUT"},
		{"folder", "platform", 1, "ok"},
		{"binder", "acme", 1, "BAD_USER_INPUT"},
	} {
		expect(t, row.kind+" under "+row.parent, verdict(f.CheckParent(row.kind, f.scope(row.parent), row.depth)), row.want)
	}
}

func TestMayDelete(t *testing.T) {
	const ceiling = "FORBIDDEN CEILING"
	f := newFirm(t)
	for _, row := range []struct {
		story, actor  string
		highestInside int
		want          string
	}{
		{"its owner", "KEEPER at inner", 4, "ok"},
		{"the owner above", "KEEPER at top", 4, "ok"},
		{"the org's chief", "CHIEF at acme", 9, "ok"},
		{"an editor", "EDITOR at inner", 2, "FORBIDDEN"},
		{"someone who only manages it", "SHARER at inner", 3, ceiling},
		{"even with a high role that reads", "SHARER at inner, AUDITOR", 3, ceiling},
		{"an owner below a share inside", "KEEPER at inner", 9, ceiling},
		{"a timed owner", "KEEPER at inner until june", 4, ceiling},
		{"an owner whose membership ends", "STAFF at acme until june, KEEPER at inner", 4, ceiling},
		{"a timed chief", "SHARER at inner, CHIEF at acme until june", 4, ceiling},
	} {
		expect(t, row.story, verdict(f.MayDelete(f.person(row.actor), inner, authz.Subtree{HighestLevel: row.highestInside})), row.want)
	}
}

func TestMayMove(t *testing.T) {
	const ceiling = "FORBIDDEN CEILING"
	f := newFirm(t)
	for _, row := range []struct{ story, actor, what, to, want string }{
		{"its owner", "KEEPER at top, EDITOR at beside", "top", "beside", "ok"},
		{"someone who only manages it", "SHARER at top, KEEPER at beside", "top", "beside", ceiling},
		{"with no right where it goes", "KEEPER at top", "top", "beside", "FORBIDDEN"},
		{"to another org", "ADMIN", "top", "abroad", "BAD_USER_INPUT"},
		{"into what it contains", "ADMIN", "top", "inner", "BAD_USER_INPUT CYCLE"},
		{"out, with no right at the old parent", "KEEPER at inner", "inner", "acme", ceiling},
		{"out, with a timed one", "KEEPER at inner, EDITOR at top until june", "inner", "acme", ceiling},
		{"out, with a standing one", "KEEPER at inner, EDITOR at top", "inner", "acme", "ok"},
		{"out of two, with a right at the parent alone", "KEEPER at inner", "innermost", "acme", ceiling},
		{"out of two, with a right at both", "KEEPER at inner, EDITOR at top", "innermost", "acme", "ok"},
		{"out of one of two", "KEEPER at inner, EDITOR at sibling", "innermost", "sibling", "ok"},
		{"deeper under the old parent", "KEEPER at inner, EDITOR at sibling", "inner", "sibling", "ok"},
		{"a timed owner, to where they would inherit", "KEEPER at top until june, EDITOR at beside", "top", "beside", ceiling},
		{"a timed owner, to where a role of no higher level would apply", "KEEPER at top until june, EDITOR at top, EDITOR at beside", "top", "beside", ceiling},
		{"a timed owner who would inherit nothing", "KEEPER at inner until june, EDITOR at top", "inner", "acme", "ok"},
	} {
		err := f.MayMove(f.person(row.actor), f.scope(row.what), f.scope(row.to), authz.Subtree{HighestLevel: 4})
		expect(t, row.story, verdict(err), row.want)
	}

	flat := newFirm(t, "4, cascades: true, keep_one", "4, keep_one", "3, cascades: true", "3", "2, cascades: true", "2")
	err := flat.MayMove(flat.person("KEEPER at innermost, EDITOR at inner"), flat.scope("innermost"), acme, authz.Subtree{})
	expect(t, "where no share cascades, the parent alone loses anything", verdict(err), "ok")
}

func TestAMoveUnseatsNoOtherOwner(t *testing.T) {
	const owner, ownerAbove = "KEEPER at inner, EDITOR at top, EDITOR at beside", "KEEPER at top, EDITOR at beside"
	f := newFirm(t)
	for _, row := range []struct {
		story, actor           string
		peerLevel, gainedLevel int
		want                   string
	}{
		{"a co-owner, to under any owner", owner, 4, 4, "FORBIDDEN CEILING"},
		{"a co-owner, to under lesser shares", owner, 4, 3, "ok"},
		{"a sole owner", owner, 3, 4, "ok"},
		{"someone who outranked its owner already", ownerAbove, 4, 4, "ok"},
	} {
		subtree := authz.Subtree{HighestLevel: 4, PeerLevel: row.peerLevel, GainedLevel: row.gainedLevel}
		expect(t, row.story, verdict(f.MayMove(f.person(row.actor), inner, beside, subtree)), row.want)
	}
}

func TestMayReuseID(t *testing.T) {
	f := newFirm(t)
	for _, row := range []struct {
		story, actor, parent string
		deletedIt, want      bool
	}{
		{"whoever deleted it", "STAFF at acme", "acme", true, true},
		{"but not in another org", "STAFF at acme, CHIEF at globex", "globex", true, false},
		{"nor outside any", "STAFF at acme", "platform", true, false},
		{"another member", "LEAD at acme", "acme", false, false},
		{"the org's chief", "CHIEF at acme", "beside", false, true},
		{"a timed chief", "STAFF at acme, CHIEF at acme until june", "acme", false, false},
		{"the owner above", "KEEPER at top", "top", false, true},
		{"someone who only manages above", "SHARER at top", "top", false, false},
		{"the owner of another folder", "KEEPER at beside", "beside", false, false},
		{"a high role that reads", "STAFF at acme, AUDITOR", "acme", false, false},
		{"an admin, anywhere", "ADMIN", "globex", false, true},
	} {
		actor, deleted := f.person(row.actor), authz.Deleted{Scope: inner}
		if row.deletedIt {
			deleted.By = actor.ID
		}
		expect(t, row.story, f.MayReuseID(actor, deleted, f.scope(row.parent)), row.want)
	}
}
