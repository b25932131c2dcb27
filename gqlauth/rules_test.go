package gqlauth_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/gqlauth"
	"github.com/lintel-authz/lintel/gqlauth/gqlauthtest"
	"github.com/lintel-authz/lintel/gqlauth/internal/notes"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestEachDirectiveLetsInOnlyThoseItNames(t *testing.T) {
	o := newOffice(t)
	stranger, forged := o.lintel.AddUser("user_stranger"), gqlauthtest.User{Token: "forged"}
	for _, test := range []struct {
		field            string
		allowed, refused []gqlauthtest.User
	}{
		{`hello`, []gqlauthtest.User{stranger}, nil},
		{`stats`, []gqlauthtest.User{o.admin}, []gqlauthtest.User{o.boss, stranger}},
		{`team(orgId: "acme")`, []gqlauthtest.User{o.manager, o.admin}, []gqlauthtest.User{o.ann, o.boss, o.gina}},
		{`team`, []gqlauthtest.User{o.manager}, []gqlauthtest.User{o.ann, stranger}},
		{`tryInOrg(orgId: "` + strings.ToUpper(o.acme.OrgID) + `")`, []gqlauthtest.User{o.ann, o.admin}, []gqlauthtest.User{o.gina, stranger}},
		{`tryInFolder(filter: {folderId: "plans"})`, []gqlauthtest.User{o.ann, o.boss, o.admin}, []gqlauthtest.User{o.bob, o.manager, o.gina}},
		{`both(orgId: "acme")`, []gqlauthtest.User{o.boss}, []gqlauthtest.User{o.manager, o.ann}},
	} {
		query := "{ x: " + test.field + " }"
		for _, user := range test.allowed {
			o.do(user, "%s", query).is(`{"x":"ok"}`)
		}
		for _, user := range test.refused {
			o.do(user, "%s", query).is(`{"x":null}`, "x FORBIDDEN")
		}
		o.do(o.nobody, "%s", query).is(`{"x":null}`, "x UNAUTHENTICATED")
		o.do(forged, "%s", query).is(`{"x":null}`, "x UNAUTHENTICATED")
	}
	o.do(o.nobody, `{ version __schema { queryType { name } } }`).ok()
}

func TestARefusedResolverDoesNotRun(t *testing.T) {
	o := newOffice(t)
	o.Resolve = func(context.Context) (string, error) {
		t.Error("it ran")
		return "", nil
	}
	o.do(o.gina, `mutation { tryWrite(orgId: "acme") { __typename } }`).is(`{"tryWrite":null}`, "tryWrite FORBIDDEN")
}

func TestAGuestPassesAtTheirShareAndNotInItsOrg(t *testing.T) {
	o := newOffice(t)
	o.lintel.SetRoles(o.gina, o.plans, "FOLDER_VIEW")
	o.do(o.gina, `{ tryInFolder(filter: {folderId: "plans"}) tryInOrg(orgId: "acme") }`).is(`{"tryInFolder":"ok","tryInOrg":null}`, "tryInOrg FORBIDDEN")
	o.start(o.gina.Token, `{ team }`, "X-Organization-Id", "acme")().is(`{"team":null}`, "team FORBIDDEN")
}

func TestASuspendedCallerIsToldSo(t *testing.T) {
	o := newOffice(t)
	o.lintel.SetSuspended(o.ann, o.acme, true)
	o.do(o.ann, `{ hello tryInOrg(orgId: "acme") tryInFolder(filter: {folderId: "plans"}) }`).
		is(`{"hello":"ok","tryInOrg":null,"tryInFolder":null}`, "tryInFolder FORBIDDEN", "tryInOrg FORBIDDEN SUSPENDED")
	o.lintel.SetSuspended(o.bob, platform, true)
	o.do(o.bob, `{ hello version }`).is(`{"hello":null,"version":"ok"}`, "hello FORBIDDEN SUSPENDED")
}

func TestAHiddenScopeLooksLikeAMissingOne(t *testing.T) {
	o := newOffice(t)
	for hidden, missing := range map[string]string{
		`tryInOrg(orgId: "globex")`:                 `tryInOrg(orgId: "initech")`,
		`tryInOrg(orgId: "` + o.globex.OrgID + `")`: `tryInOrg(orgId: "` + uuid.NewString() + `")`,
		`tryInFolder(filter: {folderId: "theirs"})`: `tryInFolder(filter: {folderId: "none"})`,
	} {
		expect(t, hidden, o.do(o.boss, "{ x: %s }", hidden).is(`{"x":null}`, "x FORBIDDEN").Errors, o.do(o.boss, "{ x: %s }", missing).Errors)
		o.do(o.admin, "{ x: %s }", missing).is(`{"x":null}`, "x NOT_FOUND")
	}
	o.do(o.admin, `{ x: tryInOrg(orgId: %q) }`, uuid.Nil).is(`{"x":null}`, "x NOT_FOUND")
}

func TestAnIdThatNothingCouldHaveIsBadInput(t *testing.T) {
	o := newOffice(t)
	for _, id := range []string{``, `a\u0000b`, strings.Repeat("x", 1<<20)} {
		o.do(o.admin, `{ a: tryInOrg(orgId: "%s") b: tryInFolder(filter: {folderId: "%[1]s"}) hello }`, id).
			is(`{"a":null,"b":null,"hello":"ok"}`, "a BAD_USER_INPUT", "b BAD_USER_INPUT")
	}
}

func TestTheHeaderNamesTheActiveOrgOfAQuery(t *testing.T) {
	o := newOffice(t)
	o.lintel.SetRoles(o.manager, o.globex, "ORG_MEMBER")
	o.do(o.manager, `{ team }`).is(`{"team":null}`, "team BAD_USER_INPUT")
	o.start(o.manager.Token, `{ team }`, "X-Organization-Id", "acme")().is(`{"team":"ok"}`)
	o.start(o.manager.Token, `{ team }`, "X-Organization-Id", "globex")().is(`{"team":null}`, "team FORBIDDEN")
	o.start(o.manager.Token, `{ team(orgId: "globex") }`, "X-Organization-Id", "acme")().is(`{"team":null}`, "team FORBIDDEN")
}

func TestACookieSignsNobodyIn(t *testing.T) {
	o := newOffice(t)
	o.start("", `{ hello }`, "Cookie", "__session="+o.ann.Token)().is(`{"hello":null}`, "hello UNAUTHENTICATED")
}

func TestTheRuleOnATypeHoldsWhicheverFieldReturnsIt(t *testing.T) {
	o := newOffice(t)
	o.do(o.ann, `{ node(id: "n1") { id ... on Note { text } } }`).is(`{"node":{"id":"n1","text":"ours"}}`)
	o.do(o.ann, `{ node(id: "n2") { id ... on Note { text } } }`).is(`{"node":null}`, "node FORBIDDEN")
	o.do(o.ann, `{ node(id: "n2") { __typename } }`).is(`{"node":null}`, "node FORBIDDEN")
	o.do(o.ann, `{ node(id: "none") { id } }`).is(`{"node":null}`)
	o.do(o.ann, `{ notes { text } }`).is(`{"notes":[{"text":"ours"},null]}`, "notes[1] FORBIDDEN")
	o.do(o.ann, `{ strictNotes { text } }`).is(`{"strictNotes":null}`, "strictNotes FORBIDDEN")
	o.do(o.boss, `{ search { ... on Note { text } ... on Invoice { total } ... on Folder { name } } }`).
		is(`{"search":[{"text":"ours"},null,{"total":5},{"name":"Plans"},{"name":null}]}`, "search[1] FORBIDDEN", "search[4].name FORBIDDEN")
	if o.Notes[1] == nil {
		t.Error("the resolver's own list was changed")
	}
}

func TestARowWhoseGoTypeIsNotKnownIsJudgedAtEachField(t *testing.T) {
	o := newOffice(t)
	o.do(o.boss, `{ node(id: "b1") { ... on Invoice { total } } }`).is(`{"node":{"total":5}}`)
	o.do(o.ann, `{ node(id: "b1") { ... on Invoice { total } } }`).is(`{"node":{"total":null}}`, "node.total FORBIDDEN")
	o.do(o.gina, `{ node(id: "b1") { id } }`).is(`{"node":null}`, "node.id FORBIDDEN")

	o.Notes, o.Folders = nil, nil
	o.do(o.gina, `{ search { __typename } }`).is(`{"search":[null]}`, "search[0] FORBIDDEN")
}

func TestABatchResolverIsHandedNoNull(t *testing.T) {
	o := newOffice(t)
	o.do(o.admin, `{ tasks { title } }`).ok()
	o.do(o.ann, `{ tasks { title } }`).is(`{"tasks":null}`, "tasks FORBIDDEN")
}

func TestARuleIsJudgedAtTheIdThatTheResolverGets(t *testing.T) {
	o := newOffice(t)
	o.lintel.AddResource("folder", "7", o.globex)
	o.lintel.AddResource("folder", "07", o.acme)
	o.do(o.boss, `{ x: tryInNumberedFolder(id: "07") }`).is(`{"x":null}`, "x FORBIDDEN")
	o.do(o.gina, `{ x: tryInNumberedFolder(id: "07") y: tryInNumberedFolder(id: 7) }`).is(`{"x":"ok","y":"ok"}`)
}

func TestAMutationWhoseResultIsRefusedSaysThatItRan(t *testing.T) {
	o := newOffice(t)
	o.Resolve = func(context.Context) (string, error) {
		o.lintel.SetDown(true)
		return "", nil
	}
	got := o.do(o.ann, `mutation { a: tryWriteNote(orgId: "acme") { id } b: tryWriteNote(orgId: "acme") { id } }`).
		is(`{"a":null,"b":null}`, "a SERVICE_UNAVAILABLE", "b SERVICE_UNAVAILABLE")
	expect(t, "the first", got.Errors[0].Extensions["mutationRan"], true)
	expect(t, "the second", got.Errors[1].Extensions["mutationRan"], nil)
}

func TestFederationsEntitiesAreJudgedByTheirType(t *testing.T) {
	o := newOffice(t)
	const query = `{ _entities(representations: [{__typename: "Note", id: "n1"}, {__typename: "Note", id: "n2"}]) { ... on Note { text } } }`
	o.do(o.ann, query).is(`{"_entities":[{"text":"ours"},null]}`, "_entities[1] FORBIDDEN")
	o.do(o.nobody, query).is(`{"_entities":[null,null]}`, "_entities[0] UNAUTHENTICATED", "_entities[1] UNAUTHENTICATED")
}

func TestADeferredFieldIsJudged(t *testing.T) {
	o := newOffice(t)
	for user, want := range map[gqlauthtest.User][]string{o.manager: {`{"views":7}`}, o.ann: {`{"views":null}`, "node.views FORBIDDEN"}} {
		next := o.start(user.Token, `{ node(id: "n1") { id ... on Note @defer { views } } }`)
		next().ok()
		next().is(want[0], want[1:]...)
	}
}

func TestAPermissionOnOwnRowsHoldsForTheOwnerAlone(t *testing.T) {
	o := newOffice(t)
	const query = `{ node(id: "n1") { ... on Note { draft } } }`
	for _, owner := range []string{o.ann.ID, strings.ToUpper(o.ann.ID), o.ann.ClerkID} {
		o.Notes[0].AuthorID = &owner
		o.do(o.ann, query).is(`{"node":{"draft":"soon"}}`)
		o.do(o.manager, query).is(`{"node":{"draft":"soon"}}`)
		Contains(t, o.do(o.bob, query).is(`{"node":{"draft":null}}`, "node.draft FORBIDDEN").Errors[0].Message, "own rows only")
	}
	for _, owner := range []*string{nil, new("")} {
		o.Notes[0].AuthorID = owner
		o.do(o.ann, query).is(`{"node":{"draft":null}}`, "node.draft FORBIDDEN")
	}
	// Owning a row is not enough once the role is gone.
	o.Notes[0].AuthorID = &o.ann.ID
	o.lintel.SetRoles(o.ann, o.acme)
	o.do(o.ann, query).is(`{"node":null}`, "node FORBIDDEN")
}

func TestARowWithoutItsIdIsNotOnThePlatform(t *testing.T) {
	o := newOffice(t)
	for _, org := range []string{"", "acme", uuid.Nil.String()} {
		o.Notes[0].OrgID = org
		o.do(o.admin, `{ node(id: "n1") { id } }`).is(`{"node":null}`, "node INTERNAL")
	}
	o.Folders = []*notes.Folder{{Name: "No id"}}
	o.do(o.admin, `{ folders { name } }`).is(`{"folders":[{"name":null}]}`, "folders[0].name INTERNAL")
	Contains(t, o.logs.String(), "Note.orgId is not set to an org's id", "Folder.id is not set")
}

func TestRightsAreReadAgainAfterAMutation(t *testing.T) {
	o := newOffice(t)
	const write = `tryWrite(orgId: "acme") { note { text } query { tryInOrg(orgId: "acme") } }`
	for user, failure := range map[gqlauthtest.User]error{o.ann: nil, o.bob: errors.New("it went wrong afterwards")} {
		o.Resolve = func(context.Context) (string, error) {
			o.lintel.SetRoles(user, o.acme)
			return "", failure
		}
		got := o.do(user, `mutation { a: %s b: %[1]s }`, write)
		if failure == nil {
			got.is(`{"a":{"note":null,"query":{"tryInOrg":null}},"b":null}`, "a.note FORBIDDEN", "a.query.tryInOrg FORBIDDEN", "b FORBIDDEN")
		} else {
			got.is(`{"a":null,"b":null}`, "a <nil>", "b FORBIDDEN")
		}
	}
}

func TestAResolverIsToldTheScopeThatWasJudged(t *testing.T) {
	o := newOffice(t)
	o.Resolve = func(ctx context.Context) (string, error) {
		at := gqlauth.ScopeOf(ctx)
		return fmt.Sprint(at.OrgID, "/", at.Kind, "/", at.ID), nil
	}
	o.do(o.ann, `{ a: tryInOrg(orgId: "acme") b: tryInFolder(filter: {folderId: "plans"}) }`).
		is(fmt.Sprintf(`{"a":"%s//","b":"%[1]s/folder/plans"}`, o.acme.OrgID))
	o.do(o.ann, `{ node(id: "n1") { ... on Note { scope } } }`).is(fmt.Sprintf(`{"node":{"scope":%q}}`, o.acme.OrgID))
	Contains(t, o.do(o.ann, `{ try(orgId: "acme") }`).Errors.Error(), "try asks for its scope, but has neither @can nor @orgRole")
}

func TestAResolverCanAskAboutTheCaller(t *testing.T) {
	o := newOffice(t)
	who := func(ctx context.Context) (any, error) { return gqlauth.CallerOf(ctx) }
	expect(t, "Ann", o.try(o.ann.Token, who), &gqlauth.Caller{ID: o.ann.ID, ClerkID: "user_ann", ActiveOrgID: o.acme.OrgID})
	expect(t, "no token", o.try("", who), "<nil>")
	expect(t, "a bad token", o.try("forged", who), "UNAUTHENTICATED")

	for _, test := range []struct {
		user         gqlauthtest.User
		permission   string
		at           gqlauth.Scope
		can, require string
	}{
		{o.ann, "notes.read", o.acme, "true", "<nil>"},
		{o.ann, "notes.read", platform, "false", "FORBIDDEN"},
		{o.nobody, "notes.read", o.acme, "false", "UNAUTHENTICATED"},
		{o.ann, "notes.edit", gqlauth.Scope{OrgID: "acme", OwnerID: o.ann.ID}, "true", "<nil>"},
		{o.ann, "notes.edit", gqlauth.Scope{OrgID: "acme", OwnerID: o.bob.ID}, "false", "FORBIDDEN"},
		{o.ann, "notes.edit:own", o.acme, "false", "FORBIDDEN"},
		{o.ann, "files.read", o.plans, "true", "<nil>"},
		{o.ann, "files.read", gqlauth.Scope{OrgID: o.globex.OrgID, Kind: "folder", ID: "plans"}, "false", "FORBIDDEN"},
		{o.admin, "files.read", gqlauth.Scope{Kind: "folder", ID: "none"}, "false", "NOT_FOUND"},
		{o.admin, "files.read", gqlauth.Scope{ID: "plans"}, "BAD_USER_INPUT", "BAD_USER_INPUT"},
		{o.admin, "notes.raed", o.acme, "INTERNAL", "INTERNAL"},
	} {
		what := fmt.Sprint(test.user.ClerkID, " ", test.permission, " ", test.at)
		expect(t, what, o.try(test.user.Token, func(ctx context.Context) (any, error) { return gqlauth.Can(ctx, test.permission, test.at) }), test.can)
		expect(t, what, o.try(test.user.Token, func(ctx context.Context) (any, error) { return nil, gqlauth.Require(ctx, test.permission, test.at) }), test.require)
	}
	Contains(t, o.logs.String(), "Did you mean notes.read?")

	if can, err := gqlauth.Can(t.Context(), "notes.read", o.acme); can || err == nil {
		t.Errorf("outside a resolver: %t, %v", can, err)
	}
}
