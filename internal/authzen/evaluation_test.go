package authzen_test

import (
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/lintel-authz/lintel/internal/authzen"
	"github.com/lintel-authz/lintel/internal/server"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestOnlyAKeyOpensTheAPI(t *testing.T) {
	t.Parallel()
	b := newBackEnd(t, "default")
	owner := b.User("OWNER")
	body := question(owner, "audit.read", platform)
	off := backEnd{b.World, b.caller.Via(b.NewReplica(func(c *server.Config) { c.APIKeys = nil }))}
	for path := range everyCall {
		for _, header := range []string{"", "Bearer", "Bearer " + key[1:], "Bearer " + key + "x", "Basic " + key, key, "Bearer " + owner.Token} {
			Contains(t, b.with("Authorization", header).post(path, body).HTTP(401).Header.Get("WWW-Authenticate"), "Bearer")
		}
		b.with("Authorization", "bearer "+nextKey).post(path, body).HTTP(200)
		Contains(t, off.post(path, body).HTTP(404).Body, "LINTEL_API_KEYS is not set")
	}
	off.caller.Send(http.MethodGet, authzen.MetadataPath, "").HTTP(404)
	b.caller.Do(`{ viewer { id } }`).HTTP(401)
}

func TestNamingUsersOrgsAndResources(t *testing.T) {
	t.Parallel()
	b := newBackEnd(t, "default")
	acme, globex := b.Org("Acme"), b.Org("Globex")
	ann, admin := b.Member(acme, "ORG_ADMIN"), b.User("ADMIN")
	b.Resource("folder", "plans", acme)

	for _, who := range []string{ann.String(), strings.ToUpper(ann.String()), ann.ClerkID} {
		for org, want := range map[string]bool{acme.String(): true, "acme": true, globex.String(): false, "globex": false} {
			b.can(who, "files.read", thing("org", org), want)
			b.can(who, "files.read", thing("invoice", 7, "orgId", org), want)
			b.can(who, "files.read", thing("folder", "plans", "ORGID", org), want)
		}
		b.can(who, "files.read", thing("folder", "plans"), true)
		b.can(who, "files.read", platform, false)
		b.can(who, "orgs.create", platform, true)
		b.can(who, "orgs.create", thing("invoice", 7), true)
		b.can(who, "orgs.create", thing("invoice", 7, "orgId", "acme"), false)
	}

	// The admin's role cascades, so only the name can be why each of these is refused.
	b.can(admin, "files.read", thing("invoice", 7, "orgId", "globex"), true)
	b.can(admin, "files.read", thing("folder", "plans", "orgId", "globex"), false)
	for _, name := range []string{"unknown", Nobody, "00000000-0000-0000-0000-000000000000", "a\x00b", "' OR true --", admin.Email, strings.Repeat("é", 5000)} {
		b.can(name, "files.read", platform, false)
		b.can(admin, name, platform, false)
		b.can(admin, "files.read", thing("org", name), false)
		b.can(admin, "files.read", thing("folder", name), false)
		b.can(admin, "files.read", thing("invoice", 7, "orgId", name), false)
		b.can(admin, "files.read", thing(name, name, "ownerId", name), true)
		b.finds("subject", question("", "files.read", thing(name, name, "ownerId", name)), 5, admin.ClerkID)
		b.finds("resource", question(admin, "files.read", thing("folder", "", "orgId", name)), 5)
	}
	b.can(admin, "files.read", thing("invoice", 7, "orgId", ""), false)
	b.post("evaluation", changed(question(admin, "files.read", platform), "subject", object{"type": "group", "id": admin.ClerkID})).decides(false)
	b.post("evaluation", question(admin, "files.read", thing("invoice", 7, "orgId", 12))).refused("orgId must be a string")
}

func TestOwnRows(t *testing.T) {
	t.Parallel()
	b := newBackEnd(t, "storefront")
	shop := b.Org("Shop")
	kim, other, boss := b.Named("Kim").Holding(shop, "SALES_REP"), b.Member(shop, "SALES_REP"), b.Member(shop, "ADMIN")
	quote := func(properties ...any) object { return thing("quote", 1, append(properties, "orgId", "shop")...) }

	for _, name := range []string{"ownerId", "ownerID", "ownerid"} {
		for _, owner := range []string{kim.String(), kim.ClerkID, kim.Email, "KIM@Example.com", "\u200bkim@ｅxample.com"} {
			b.can(kim, "quotes.update", quote(name, owner), true)
			b.can(other, "quotes.update", quote(name, owner), false)
			b.can(other, "quotes.update:own", quote(name, owner), false)
			b.finds("subject", question("", "quotes.update", quote(name, owner)), 1, kim.ClerkID, boss.ClerkID)
		}
	}
	b.can(kim, "quotes.update", quote(), false)
	b.can(kim, "quotes.update", quote("ownerId", nil), false)
	b.can(kim, "quotes.update", quote("ownerId", ""), false)
	b.can(kim, "quotes.update", quote("ownerId", "\u212aim@example.com"), false)
	b.can(kim, "quotes.update:own", quote(), true)
	b.finds("action", question(kim, "", quote()), 3, "quotes.manage", "settings.manage")
	b.finds("action", question(kim, "", quote("ownerId", kim.Email)), 3, "quotes.create", "quotes.manage", "quotes.read", "quotes.update", "settings.manage")
	b.post("evaluation", question(kim, "quotes.update", quote("ownerId", kim.ClerkID, "ownerID", other.ClerkID))).refused("ownerId twice")

	b.Exec(`UPDATE lintel.users SET verified_emails = '{}' WHERE id = $1`, kim.ID)
	b.can(kim, "quotes.update", quote("ownerId", kim.Email), false)
	b.finds("subject", question("", "quotes.update", quote("ownerId", kim.Email)), 1, boss.ClerkID)
}

func TestARoleFromATokenClaimDoesNotCount(t *testing.T) {
	t.Parallel()
	b := newBackEnd(t, "storefront")
	claims := Claims{"app_metadata": object{"role": "super-admin"}, "fva": []int{0, 0}}
	super := b.Named("Super").WithClaims(claims)
	super.Do(`{ viewer { can(permission: "billing.manage") { allowed } } }`).Is("viewer.can.allowed", true)
	b.post("evaluation", changed(question(super, "billing.manage", platform), "subject", changed(user(super), "properties", claims))).decides(false)
}

func TestReasonsComeOnlyWhenAskedFor(t *testing.T) {
	t.Parallel()
	b := newBackEnd(t, "default")
	acme := b.Org("Acme")
	manager, away := b.Member(acme, "MANAGER"), b.Member(acme, "ORG_MEMBER")
	manager.SetStatus(away, "SUSPENDED", acme).OK()
	org := thing("org", "acme")
	for want, body := range map[string]object{
		`Your role Manager allows this.`:                                   question(manager, "reports.read", org),
		`You need Org owner in this org.`:                                  question(manager, "org.delete", org),
		`Your membership of this org is suspended.`:                        question(away, "resources.create", org),
		`There is no such user.`:                                           question(Nobody, "reports.read", org),
		`There is no permission "report.read". Did you mean reports.read?`: question(manager, "report.read", org),
		`There is no org "acne".`:                                          question(manager, "reports.read", thing("org", "acne")),
		`There is no folder "x".`:                                          question(manager, "reports.read", thing("folder", "x")),
		`There is no folder "x" in that org.`:                              question(manager, "reports.read", thing("folder", "x", "orgId", "acme")),
	} {
		allowed := strings.HasPrefix(want, "Your role")
		explained := fmt.Sprintf(`{"decision":%t,"context":{"reason":%q}}`, allowed, want)
		b.post("evaluation", body).decides(allowed)
		body = changed(body, "context", object{"reasons": true})
		b.post("evaluation", body).has("@this", explained)
		b.post("evaluations", changed(body, "evaluations", []object{{}, {"context": object{}}})).
			has("evaluations", fmt.Sprintf(`[%s,{"decision":%t}]`, explained, allowed))
	}
}

func TestTheThreeSemantics(t *testing.T) {
	b := newScenario(t)
	yes, no, broken := object{}, object{"action": action("delete")}, object{"action": "read"}
	for _, c := range []struct {
		semantic string
		items    []object
		want     string
	}{
		{"execute_all", []object{yes, no, broken, yes}, "[true,false,false,true]"},
		{"deny_on_first_deny", []object{yes, no, yes}, "[true,false]"},
		{"deny_on_first_deny", []object{yes, broken, yes}, "[true,false]"},
		{"deny_on_first_deny", []object{yes, yes}, "[true,true]"},
		{"permit_on_first_permit", []object{no, broken, yes, no}, "[false,false,true]"},
		{"permit_on_first_permit", []object{no, no}, "[false,false]"},
	} {
		body := changed(aliceReads, "evaluations", c.items, "options", object{"evaluations_semantic": c.semantic, "other": 1})
		b.post("evaluations", body).has("evaluations.#.decision", c.want)
	}
	one := changed(aliceReads, "evaluations", []object{yes})
	b.post("evaluations", changed(one, "options", object{"evaluations_semantic": "first"})).refused("must be execute_all")
	b.post("evaluations", changed(one, "options", "execute_all")).refused("options must be an object")
	b.post("evaluations", changed(one, "evaluations", yes)).refused("evaluations must be an array")
	b.post("evaluations", changed(one, "evaluations", []any{yes, 3})).refused("evaluations[1] must be an object")
}

func TestAnItemReplacesADefaultWhole(t *testing.T) {
	b := newScenario(t)
	items := []object{{}, {"resource": record1}}
	b.post("evaluations", changed(aliceReads, "resource", thing("record", "record-1", "orgId", "none"), "evaluations", items)).
		has("evaluations.#.decision", "[false,true]")
	b.post("evaluations", changed(whatAliceReads, "evaluations", items)).has("evaluations.#.decision", "[false,true]").
		has("evaluations.0.context.error.message", `"This item has no resource, and at the top level resource.id is missing or empty."`)
	b.post("evaluations", changed(whatAliceReads, "evaluations", items[1:])).has("evaluations.#.decision", "[true]")
	b.post("evaluations", changed(aliceReads, "resource", "record-1", "evaluations", items[1:])).refused("resource must be an object")
}

func TestAnEvaluationOrABatchIsOneStatement(t *testing.T) {
	t.Parallel()
	b := newBackEnd(t, "default")
	acme := b.Org("Acme")
	ann := b.Member(acme, "ORG_ADMIN")
	b.Resource("folder", "1", b.Resource("folder", "0", acme))
	items := make([]object, authzen.MaxEvaluations+1)
	for i := range items {
		items[i] = question(ann.ClerkID, "files.read", thing("folder", i, "orgId", "acme", "ownerId", ann.Email))
	}
	replica := b.NewReplica(func(c *server.Config) { c.Clerk.SecretKey = "" }) // which runs no jobs, so every statement is ours
	b.caller = b.caller.Via(replica)

	before := replica.Statements.Load()
	b.can(ann, "orgs.create", platform, true)
	b.can(ann.ClerkID, "files.read", thing("org", "acme"), true)
	b.can(ann, "files.read", thing("folder", 1), true)
	b.post("evaluations", object{"evaluations": items[1:]}).has("evaluations.#", "1000").has("evaluations.#(decision==true)#|#", "1")
	if sent := replica.Statements.Load() - before; sent != 4 {
		t.Errorf("four requests took %d statements", sent)
	}
	b.post("evaluations", object{"evaluations": items}).refused("the most is 1000")
}

func TestBadTextSpoilsNoOtherQuestion(t *testing.T) {
	b := newScenario(t)
	items := []object{aliceReads, question("a\x00", "read\x00", thing("record\x00", "\x00", "orgId", "\x00", "ownerId", "\x00")),
		question("alice", "read", thing("record", "record-1\x00")), question("bob", "write", record1), question("bob", "read", record1)}
	want := []bool{true, false, false, false, true}
	b.post("evaluations", object{"evaluations": items}).has("evaluations.#.decision", "[true,false,false,false,true]")

	// A statement waits at the lock, and the requests behind it share the next.
	gate, err := b.Conn().Begin(t.Context())
	Must(t, err)
	_, err = gate.Exec(t.Context(), "LOCK lintel.resources")
	Must(t, err)
	var all sync.WaitGroup
	for i, item := range slices.Repeat(items, 10) {
		all.Go(func() { b.post("evaluation", item).decides(want[i%len(want)]) })
	}
	b.AwaitWaiters(2) // a second is sent for a crowd
	Must(t, gate.Rollback(t.Context()))
	all.Wait()
}

func TestARevokedRightIsGoneOnTheNextRequest(t *testing.T) {
	t.Parallel()
	b := newBackEnd(t, "default")
	acme := b.Org("Acme")
	owner, ann := b.Member(acme, "ORG_OWNER"), b.Member(acme, "MANAGER")
	b.caller = b.caller.Via(b.NewReplica())
	reports := func(want bool) {
		t.Helper()
		b.can(ann, "reports.read", thing("org", "acme"), want)
	}
	reports(true)
	owner.ChangeRole(ann, "ORG_MEMBER", acme).OK()
	reports(false)
	owner.Do(`mutation { grantRole(input: {userId: %q, role: MANAGER, orgId: %q, expiresAt: "2100-01-01T00:00:00Z"}) { role } }`, ann, acme).OK()
	reports(true)
	Must(t, b.Apply(Edited(t, "default", "invites.manage, reports.read]", "invites.manage]")))
	reports(false)
	Must(t, b.Apply("default"))
	reports(true)
	b.ExpireGrants(ann)
	reports(false)
}

func TestAnOutageIsNeverADenial(t *testing.T) {
	b := newScenario(t)
	address, err := url.Parse(b.DatabaseURL)
	Must(t, err)
	name := address.Path[1:]
	elsewhere := NewOn(t, Database(t), "default")
	elsewhere.Exec("ALTER DATABASE " + name + " ALLOW_CONNECTIONS false")
	elsewhere.Exec("SELECT pg_terminate_backend(pid, 60000) FROM pg_stat_activity WHERE datname = $1", name)
	for path, body := range everyCall {
		if a := b.post(path, changed(body, "evaluations", []object{{}})).HTTP(503); a.Header.Get("Retry-After") == "" {
			t.Errorf("%s has no Retry-After", path)
		}
	}
	elsewhere.Exec("ALTER DATABASE " + name + " ALLOW_CONNECTIONS true")
	Eventually(t, "it answers again", func() bool { return b.post("evaluation", aliceReads).Status == 200 })
}
