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
	for _, row := range []struct {
		story, actor, what, to string
		// peerLevel is that of the highest share that someone else holds at the folder.
		peerLevel int
		want      string
	}{
		{"its owner", "KEEPER at top, EDITOR at beside", "top", "beside", 0, "ok"},
		{"someone who only manages it", "SHARER at top, KEEPER at beside", "top", "beside", 0, ceiling},
		{"with no right where it goes", "KEEPER at top", "top", "beside", 0, "FORBIDDEN"},
		{"to another org", "ADMIN", "top", "abroad", 0, "BAD_USER_INPUT"},
		{"into what it contains", "ADMIN", "top", "inner", 0, "BAD_USER_INPUT CYCLE"},
		{"out, with no right at the old parent", "KEEPER at inner", "inner", "acme", 0, ceiling},
		{"out, with a timed one", "KEEPER at inner, EDITOR at top until june", "inner", "acme", 0, ceiling},
		{"out, with a standing one", "KEEPER at inner, EDITOR at top", "inner", "acme", 0, "ok"},
		{"deeper under the old parent", "KEEPER at inner, EDITOR at sibling", "inner", "sibling", 0, "ok"},
		{"a timed owner, to where they would inherit", "KEEPER at top until june, EDITOR at beside", "top", "beside", 0, ceiling},
		{"a timed owner who would gain nothing", "KEEPER at top until june, EDITOR at top, EDITOR at beside", "top", "beside", 0, "ok"},
		{"a co-owner, under their own folder", "KEEPER at top, KEEPER at beside", "top", "beside", 4, ceiling},
		{"a co-owner, under one that they only edit", "KEEPER at top, EDITOR at beside", "top", "beside", 4, "ok"},
		{"a sole owner, under their own", "KEEPER at top, KEEPER at beside", "top", "beside", 3, "ok"},
		{"someone who outranked its owner already", "KEEPER at top, KEEPER at beside", "inner", "beside", 4, "ok"},
	} {
		subtree := authz.Subtree{HighestLevel: 4, PeerLevel: row.peerLevel}
		expect(t, row.story, verdict(f.MayMove(f.person(row.actor), f.scope(row.what), f.scope(row.to), subtree)), row.want)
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
