package graph_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/tidwall/gjson"

	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/policy"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

// told writes each event as one line: its values at the paths, without those that are null.
func told(events []gjson.Result, paths ...string) []string {
	return lists.Map(events, func(e gjson.Result) string {
		values := lists.Map(paths, func(path string) string { return e.Get(path).String() })
		return strings.Join(slices.DeleteFunc(values, func(v string) bool { return v == "" }), " ")
	})
}

func sameLines(t *testing.T, got []string, want ...string) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("got:\n  %s\nwant:\n  %s", strings.Join(got, "\n  "), strings.Join(want, "\n  "))
	}
}

func TestTheFeedIsTheAuditLogUnderEveryPreset(t *testing.T) {
	for _, preset := range policy.Presets() {
		t.Run(preset, func(t *testing.T) {
			t.Parallel()
			w, rules := New(t, preset), Policy(t, preset)
			if top := rules.Top(policy.Org); top != nil {
				w.Member(w.Org("Acme"), top.Key)
			}
			staff := lists.Map(rules.Givable(policy.Platform), func(role *policy.Role) *Person { return w.User(role.Key) })
			for _, role := range rules.ClaimRoles {
				var value any = role.Claim.Value
				for _, name := range slices.Backward(role.Claim.Path[1:]) {
					value = map[string]any{name: value}
				}
				staff = append(staff, w.Named(role.Key).WithClaims(Claims{role.Claim.Path[0]: value, "fva": []int{0, 0}}))
			}
			readers := 0
			for _, p := range staff {
				if !p.Do(`{ auditLog { nodes { id } } }`).Succeeded() {
					p.Do(`{ events { nodes { id } } }`).Fails("FORBIDDEN")
					continue
				}
				readers++
				sameLines(t, told(p.Events("", "id action"), "id", "action"), told(p.AuditLog("", "id action"), "id", "action")...)
			}
			if readers == 0 {
				t.Error("nobody on the platform can follow the feed")
			}
		})
	}
}

func TestAReaderWhoseRightDoesNotCascadeFollowsOnlyThePlatform(t *testing.T) {
	t.Parallel()
	w := New(t, Edited(t, "default", "\nroles:\n", "\nroles:\n  AUDITOR: {scope: platform, level: 2, cascades: false, permissions: [audit.read]}\n"))
	auditor := w.User("AUDITOR").Holding(w.Org("Acme"), "ORG_MEMBER")

	sameLines(t, told(auditor.Events("", "action orgId"), "action", "orgId"), "policy.applied", "user.created", "role.changed")
	sameLines(t, told(auditor.Events(`actions: ["role.changed"]`, "role"), "role"), "AUDITOR")
}

func TestACursorMovesOnlyToAnEventThatWasShown(t *testing.T) {
	c := newCompany(t)
	next := func(after any) *Result {
		c.AwaitFeed()
		return c.orgAdmin.DoWith(map[string]any{"after": after}, `query($after: String) { events(`+c.acme.Arg()+`, after: $after) {
			edges { cursor node { target { name } } } pageInfo { hasNextPage endCursor } } }`).OK()
	}
	first := next(nil).Lists("events.edges.#.node.target.name", "Org Admin", "Manager", "Member")
	cursor := first.Text("events.pageInfo.endCursor")
	first.Is("events.edges.@reverse.0.cursor", cursor)

	empty := next(cursor).Lists("events.edges").Is("events.pageInfo", map[string]any{"hasNextPage": false, "endCursor": cursor})
	c.Named("Second Owner").Holding(c.acme, "ORG_OWNER")
	c.Member(c.globex, "ORG_MEMBER")
	next(cursor).SameAs(empty)

	// The cursor goes on working when its own event is hidden.
	c.member.Holding(c.acme, "ORG_OWNER")
	c.Named("Newcomer").Holding(c.acme, "ORG_MEMBER")
	next(cursor).Lists("events.edges.#.node.target.name", "Newcomer")
}

func TestTheFeedIsFilteredByActionAndTime(t *testing.T) {
	c := newCompany(t)
	since := c.Value(`SELECT to_json(clock_timestamp()) #>> '{}'`)
	c.orgOwner.SetStatus(c.member, "SUSPENDED", c.acme).OK()
	c.orgOwner.ChangeRole(c.manager, "ORG_MEMBER", c.acme).OK()
	c.Member(c.globex, "MANAGER")
	c.orgOwner.SetStatus(c.member, "ACTIVE", c.acme).OK()
	read := func(format string, args ...any) []string {
		return told(c.owner.Events(fmt.Sprintf(format, args...), "action role"), "action", "role")
	}

	sameLines(t, read(`since: %q`, since), "member.suspended", "role.changed ORG_MEMBER", "user.created MEMBER", "role.changed MANAGER", "member.reinstated")
	sameLines(t, read(`since: %q, orgId: %q`, since, c.globex), "role.changed MANAGER")
	sameLines(t, read(`since: %q, orgId: %q, actions: ["member.reinstated", "role.changed", "role.changed"]`, since, c.acme),
		"role.changed ORG_MEMBER", "member.reinstated")
	sameLines(t, read(`actions: ["member.reinstated", "org.created", "no.such"]`), "org.created", "org.created", "member.reinstated")
	sameLines(t, read(`since: %q`, farOff))

	const paged = `{ events(first: 1, actions: ["member.suspended", "member.reinstated"] %s) { nodes { action } pageInfo { hasNextPage endCursor } } }`
	page := c.owner.Do(paged, "").Lists("events.nodes.#.action", "member.suspended").Is("events.pageInfo.hasNextPage", true)
	c.owner.Do(paged, fmt.Sprintf("after: %q", page.Text("events.pageInfo.endCursor"))).
		Lists("events.nodes.#.action", "member.reinstated").Is("events.pageInfo.hasNextPage", false)
}

func TestTheFeedRefusesACursorOrAFilterThatItCannotFollow(t *testing.T) {
	c := newCompany(t)
	const cursorOf, after = `{ list: %s(first: 1) { pageInfo { endCursor } } }`, `{ events(after: %q) { nodes { id } } }`
	c.admin.Do(after, c.admin.Do(cursorOf, "auditLog").Text("list.pageInfo.endCursor")).Fails("BAD_USER_INPUT").Says("not a cursor from this list")

	elsewhere := New(t, "default")
	elsewhere.AwaitFeed()
	unknown := elsewhere.User("ADMIN").Do(cursorOf, "events").Text("list.pageInfo.endCursor")
	c.admin.Do(after, unknown).Fails("BAD_USER_INPUT").Says("does not have", "restored")

	c.admin.Do(`{ events(actions: []) { nodes { id } } }`).Fails("BAD_USER_INPUT").Says("Leave it out")
	c.admin.Do(`{ events(actions: [%s]) { nodes { id } } }`, strings.Repeat(`"a" `, 51)).Fails("BAD_USER_INPUT").Says("50")
	c.admin.Do(`{ events(actions: ["a\u0000"]) { nodes { id } } }`).Fails("BAD_USER_INPUT")
}

func TestAnEventSaysThatAMembershipBeganOrEndedByAnyRoad(t *testing.T) {
	c := newCompany(t)
	ann, bob, cy, di, eve := c.Named("Ann"), c.Named("Bob"), c.Named("Cy"), c.Named("Di"), c.Named("Eve")
	var org Place
	Must(t, org.Org.UnmarshalText([]byte(ann.Do(`mutation { createOrg(input: {name: "Initech"}) { id } }`).OK().Text("createOrg.id"))))

	bob.Accept(ann.Invite(org, bob.Email, "ORG_MEMBER").Text("invite.id")).OK()
	c.admin.ChangeRole(cy, "ORG_MEMBER", org).OK()
	grantUntil(c.admin, di, "ORG_MEMBER", org, farOff).OK()
	c.Import("clerk_id,org,role\n" + eve.ClerkID + ",initech,ORG_MEMBER\n")

	// None of these changes who is a member.
	plans := c.Resource("folder", "plans", org)
	ann.ChangeRole(bob, "MANAGER", org).OK()
	ann.ChangeRole(cy, "FOLDER_VIEW", plans).OK()
	takeRole(ann, cy, "FOLDER_VIEW", plans).OK()
	ann.SetStatus(cy, "SUSPENDED", org).OK()

	bob.Do(leaveOrg, org).OK()
	ann.Do(remove, org, cy).OK()
	c.ExpireGrants(di)
	c.RecordExpiries()
	c.Webhook("user.deleted", map[string]any{"id": eve.ClerkID}).HTTP(204)

	const fields = "action membership target { id }"
	for _, events := range [][]gjson.Result{ann.Events(org.Arg(), fields), ann.AuditLog(org.Arg(), fields)} {
		changes := lists.Filter(events, func(e gjson.Result) bool { return e.Get("membership").Str != "" })
		sameLines(t, told(changes, "membership", "action", "target.id"),
			fmt.Sprint("BEGAN ownership.received ", ann), fmt.Sprint("BEGAN member.joined ", bob), fmt.Sprint("BEGAN role.changed ", cy),
			fmt.Sprint("BEGAN role.granted ", di), fmt.Sprint("BEGAN role.granted ", eve),
			fmt.Sprint("ENDED member.left ", bob), fmt.Sprint("ENDED member.removed ", cy),
			fmt.Sprint("ENDED role.expired ", di), fmt.Sprint("ENDED member.removed ", eve))
	}
}
