package gqlauth_test

import (
	"context"
	"fmt"
	"net/http"
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/lintel-authz/lintel/gqlauth"
	"github.com/lintel-authz/lintel/gqlauth/gqlauthtest"
	"github.com/lintel-authz/lintel/gqlauth/internal/notes"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/rightsapi"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

// These run against a real Lintel, on Postgres.

func policyText(t testing.TB, oldNew ...string) string {
	text, err := os.ReadFile(policyFile)
	Must(t, err)
	return strings.NewReplacer(oldNew...).Replace(string(text))
}

func configFor(w *World) gqlauth.Config {
	return gqlauth.Config{URL: w.URL, Key: w.PlatformKey("notes", "MEMBER").Token, Timeout: time.Minute}
}

func as(p *Person) gqlauthtest.User { return gqlauthtest.User{Token: p.Token} }

func scopeOf(at Place) (scope gqlauth.Scope) {
	if at.Resource != nil {
		return gqlauth.Scope{Kind: at.Resource.Kind, ID: at.Resource.ID}
	} else if at != Platform {
		scope.OrgID = at.String()
	}
	return scope
}

func TestARevokedRightIsGoneOnTheNextRequest(t *testing.T) {
	t.Parallel()
	w := New(t, policyText(t))
	s, acme := serve(t, configFor(w)), w.Org("Acme")
	ann := w.Member(acme, "MANAGER")
	s.do(as(ann), `{ team(orgId: "acme") }`).is(`{"team":"ok"}`)
	ann.Holding(acme, "ORG_MEMBER")
	s.do(as(ann), `{ team(orgId: "acme") }`).is(`{"team":null}`, "team FORBIDDEN")

	const write = `{ tryInOrg(orgId: "acme") hello }`
	s.do(as(ann), write).ok()
	Must(t, w.Apply(policyText(t, `[notes.read, notes.write, "notes`, `[notes.read, "notes`)))
	s.do(as(ann), write).is(`{"tryInOrg":null,"hello":"ok"}`, "tryInOrg FORBIDDEN")
	Must(t, w.Apply(policyText(t, "notes.write", "notes.create")))
	s.do(as(ann), write).is(`{"tryInOrg":null,"hello":"ok"}`, "tryInOrg INTERNAL")
	Contains(t, s.logs.String(), "the rule on Query.tryInOrg names a role or a permission that the policy")
}

func TestLintelSignsTheCallerInAsForItsOwnAPI(t *testing.T) {
	t.Parallel()
	w := New(t, policyText(t))
	config := configFor(w)
	s, job, ann := serve(t, config), w.PlatformKey("job", "ADMIN"), w.Named("Ann")
	who := func(ctx context.Context) (any, error) { return gqlauth.CallerOf(ctx) }

	expect(t, "a key", s.try(job.Token, who), &gqlauth.Caller{ID: job.ID.String()})
	s.do(as(job), `{ stats }`).ok()
	w.Exec(`UPDATE lintel.api_keys SET revoked_at = now() WHERE id = $1`, job.KeyID)
	s.do(as(job), `{ stats }`).is(`{"stats":null}`, "stats UNAUTHENTICATED KEY_REVOKED")

	expect(t, "impersonated", s.try(ann.WithClaims(Claims{"act": Claims{"sub": "user_support"}}).Token, who),
		&gqlauth.Caller{ID: ann.ID.String(), ClerkID: ann.ClerkID, ImpersonatorID: "user_support"})
	for _, token := range []string{
		ann.WithClaims(Claims{"exp": time.Now().Add(-time.Hour).Unix()}).Token, ann.WithClaims(Claims{"sts": "pending"}).Token, "forged",
	} {
		expect(t, token, s.try(token, who), "UNAUTHENTICATED")
	}
	// View As changes what is shown, and so nothing here.
	s.start(w.User("ADMIN").Token, `{ stats }`, "X-View-As", "MEMBER")().ok()

	w.Exec(`UPDATE lintel.api_keys SET revoked_at = now()`)
	s.do(as(ann), `{ hello }`).is(`{"hello":null}`, "hello SERVICE_UNAVAILABLE")
	_, err := gqlauth.New(t.Context(), s.Schema(), config)
	Contains(t, fmt.Sprint(err), "the key in Config.Key was refused", "revoked")
	config.URL += "/graphql"
	_, err = gqlauth.New(t.Context(), s.Schema(), config)
	Contains(t, fmt.Sprint(err), "with no /graphql")
}

func TestOnlyATrustedKeyMayAskForRights(t *testing.T) {
	t.Parallel()
	w := New(t, WithKeys(t))
	acme := w.Org("Acme")
	owner := w.Member(acme, "ORG_OWNER")
	body := fmt.Sprintf(`{"token": %q}`, owner.Token)
	w.Anonymous().Send(http.MethodPost, rightsapi.Path, body).HTTP(401)
	owner.Send(http.MethodPost, rightsapi.Path, body).HTTP(401)
	owner.Account("tenant's", "ORG_MEMBER", acme).Send(http.MethodPost, rightsapi.Path, body).HTTP(403)

	trusted := w.PlatformKey("notes", "MEMBER")
	Contains(t, trusted.Send(http.MethodPost, rightsapi.Path, body).HTTP(200).Body, owner.ClerkID)
	trusted.Send(http.MethodPost, rightsapi.Path, `[]`).HTTP(400)
	trusted.Send(http.MethodPost, rightsapi.Path, `{"orgs": [`+strings.Repeat(`"a",`, rightsapi.MaxScopes)+`"a"]}`).HTTP(400)
	trusted.Send(http.MethodPost, rightsapi.Path, fmt.Sprintf(`{"token": %q, "orgHeader": "\u0000", "orgs": ["\u0000", ""],
		"resources": [{"kind": "folder", "id": "\u0000"}, {"kind": "\u0000"}], "list": {"kind": "\u0000"}}`, owner.Token)).HTTP(200)
}

func TestTwoHundredResourceRowsTakeTwoCalls(t *testing.T) {
	t.Parallel()
	w := New(t, policyText(t))
	var calls atomic.Int64
	config := configFor(w)
	config.Transport = transportFunc(func(r *http.Request) (*http.Response, error) {
		calls.Add(1)
		return http.DefaultTransport.RoundTrip(r)
	})
	s, acme := serve(t, config), w.Org("Acme")
	top := w.Resource("folder", "top", acme)
	ann := w.Member(acme, "ORG_MEMBER").Holding(top, "FOLDER_EDIT")
	for i := range 200 {
		s.Folders = append(s.Folders, &notes.Folder{ID: w.Resource("folder", fmt.Sprint(i), top).Resource.ID})
	}
	calls.Store(0)
	s.do(as(ann), `{ folders { name secret canWrite } }`).ok()
	expect(t, "calls", calls.Load(), 2)
}

func TestASubscriptionEndsWithItsToken(t *testing.T) {
	t.Parallel()
	w := New(t, policyText(t))
	s, ann := serve(t, configFor(w)), w.Member(w.Org("Acme"), "ORG_MEMBER")
	next := s.start(ann.WithClaims(Claims{"exp": time.Now().Unix()}).Token, watchNotes)
	Contains(t, next().failures()[0], "noteChanged UNAUTHENTICATED")
}

func TestASubscriptionDoesNotFollowItsSlugToAnotherOrg(t *testing.T) {
	t.Parallel()
	w := New(t, policyText(t))
	s, acme, globex := serve(t, configFor(w)), w.Org("Acme"), w.Org("Globex")
	ann := w.Member(acme, "ORG_MEMBER").Holding(globex, "ORG_MEMBER")
	next := s.start(ann.Token, watchNotes)
	w.Exec(`UPDATE lintel.orgs SET slug = 'old' WHERE slug = 'acme'`)
	w.Exec(`UPDATE lintel.orgs SET slug = 'acme' WHERE slug = 'globex'`)
	s.NoteEvents <- &notes.Note{OrgID: acme.String()}
	next().is("", "noteChanged CONFLICT")
}

func TestAServiceAgreesWithLintelOnRandomWorlds(t *testing.T) {
	t.Parallel()
	for seed := range 4 {
		w := Random(t, seed)
		s := serveSchema(t, configFor(w.World), schemaOf(`type Query { try: String @public }`))
		allowed := 0
		for _, p := range w.People {
			for _, permission := range w.Permissions {
				for _, owner := range []string{"user_other", p.ClerkID} {
					want := lintelsAnswers(p, w.Places, permission, owner)
					allowed += strings.Count(want, "true")
					what := fmt.Sprint("seed ", seed, ": ", p.Name, " ", permission, " ", owner)
					expect(t, what, s.try(p.Token, byCan(w.Places, permission, owner)), want)
					if filtered := s.try(p.Token, byFilters(w.Places, permission, owner, p)); strings.HasPrefix(filtered, "[") {
						expect(t, what+", by filters", filtered, want)
					} else if strings.Contains(want, "true") {
						t.Errorf("%s: the filters failed with %s", what, filtered)
					}
				}
			}
		}
		if allowed == 0 {
			t.Errorf("seed %d allows nothing", seed)
		}
	}
}

func lintelsAnswers(p *Person, places []Place, permission, owner string) string {
	var fields strings.Builder
	for i, at := range places {
		fmt.Fprintf(&fields, `a%d: can(permission: %q, ownerId: %q %s) { allowed } `, i, permission, owner, at.Arg())
	}
	result, answers := p.Do(`{ viewer { %s } }`, fields.String()), make([]bool, len(places))
	for i := range places {
		answers[i] = result.Get(fmt.Sprintf("viewer.a%d.allowed", i)).Bool()
	}
	return fmt.Sprint(answers)
}

func byCan(places []Place, permission, owner string) func(context.Context) (any, error) {
	return func(ctx context.Context) (_ any, err error) {
		answers := make([]bool, len(places))
		for i := 0; i < len(places) && err == nil; i++ {
			scope := scopeOf(places[i])
			scope.OwnerID = owner
			answers[i], err = gqlauth.Can(ctx, permission, scope)
		}
		return answers, err
	}
}

func byFilters(places []Place, permission, owner string, p *Person) func(context.Context) (any, error) {
	return func(ctx context.Context) (_ any, failure error) {
		widest := permission
		if owner == p.ClerkID {
			widest += ":own"
		}
		answers := lists.Map(places, func(at Place) bool {
			var filter gqlauth.Filter
			switch {
			case failure != nil:
			case at == Platform: // no filter has it
				filter.All, failure = gqlauth.Can(ctx, permission, gqlauth.Scope{OwnerID: owner})
			case at.Resource == nil:
				filter, failure = gqlauth.Orgs(ctx, widest)
			default:
				filter, failure = gqlauth.Resources(ctx, at.Resource.Kind, widest)
			}
			return filter.All || slices.Contains(filter.OrgIDs, at.Org.String()) || at.Resource != nil && slices.Contains(filter.ResourceIDs, at.Resource.ID)
		})
		return answers, failure
	}
}

func TestTheStandInAnswersAsLintelDoes(t *testing.T) {
	t.Parallel()
	o, w := newOffice(t), New(t, policyText(t))
	s, acme, globex := serve(t, configFor(w)), w.Org("Acme"), w.Org("Globex")
	plans := w.Resource("folder", "plans", acme)
	w.Resource("folder", "theirs", globex)
	w.Resource("folder", "inner", plans)
	o.lintel.AddResource("folder", "inner", o.plans)
	s.Folders = o.Folders
	guest := o.lintel.AddUser("user_guest")
	o.lintel.SetRoles(guest, o.plans, "FOLDER_EDIT")

	shared := func(ctx context.Context) (string, error) {
		filter, err := gqlauth.Resources(ctx, "folder", "files.read")
		slices.Sort(filter.ResourceIDs)
		return fmt.Sprint(filter.All, len(filter.OrgIDs), filter.ResourceIDs), err
	}
	o.Resolve, s.Resolve = shared, shared
	const query = `{ try stats team a: team(orgId: "acme") b: tryInOrg(orgId: "none") c: tryInOrg(orgId: "?")
		d: tryInFolder(filter: {folderId: "inner"}) e: tryInFolder(filter: {folderId: "none"}) folders { name secret canWrite } }`
	for standIn, p := range map[gqlauthtest.User]*Person{
		o.admin: w.User("ADMIN"), o.boss: w.Member(acme, "ORG_ADMIN"), o.manager: w.Member(acme, "MANAGER"), o.gina: w.Member(globex, "ORG_ADMIN"),
		o.ann: w.Member(acme, "ORG_MEMBER").Holding(plans, "FOLDER_VIEW"), o.nobody: w.Anonymous(),
		guest: w.Member(acme, "ORG_ADMIN").Guest("Guest", plans, "FOLDER_EDIT"),
	} {
		for _, header := range []string{"", "acme", "none", "?"} {
			want := s.start(p.Token, query, "X-Organization-Id", header)()
			o.start(standIn.Token, query, "X-Organization-Id", header)().is(string(want.Data), want.failures()...)
		}
	}
}
