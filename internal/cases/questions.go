package cases

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"
	"go.yaml.in/yaml/v3"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/policy"
)

// testCase is run only if its file has no faults, so run may rely on every name having resolved.
type testCase struct {
	line       int
	name, want string
	// when is the zero time for a case that is asked before any grant ends.
	when time.Time
	run  func() (got string, passed bool)
}

type fields = map[string]*yaml.Node

// question is a kind of case. It goes by the key that only it has.
type question struct {
	key                string
	required, optional []string
	read               func(w *world, actor *person, key string, f fields) testCase
}

var questions = []question{
	{"can", []string{"as", "expect"}, []string{"at", "owner"}, (*world).can},
	{"route", []string{"expect"}, []string{"as", "org", "redirect"}, (*world).route},
	{"nav", nil, []string{"as", "org", "view_as", "home", "language"}, (*world).nav},
	{"change_role", []string{"as", "role", "expect"}, []string{"at", "reason"}, (*world).change},
	{"grant_role", []string{"as", "role", "expect"}, []string{"at", "until", "reason"}, (*world).change},
	{"revoke_role", []string{"as", "role", "expect"}, []string{"at", "reason"}, (*world).change},
	{"invite", []string{"as", "role", "at", "expect"}, []string{"reason"}, (*world).change},

	{"create_group", []string{"as", "at", "expect"}, []string{"under", "reason"}, (*world).createGroup},
	{"rename_group", []string{"as", "expect"}, []string{"reason"}, (*world).renameGroup},
	{"move_group", []string{"as", "expect"}, []string{"under", "reason"}, (*world).moveGroup},
	{"delete_group", []string{"as", "expect"}, []string{"reason"}, (*world).deleteGroup},
	{"add_to_group", []string{"as", "group", "expect"}, []string{"reason"}, (*world).changeMember},
	{"remove_from_group", []string{"as", "group", "expect"}, []string{"reason"}, (*world).changeMember},
	{"grant_group_role", []string{"as", "role", "at", "expect"}, []string{"until", "reason"}, (*world).changeGroupRole},
	{"revoke_group_role", []string{"as", "role", "at", "expect"}, []string{"reason"}, (*world).changeGroupRole},

	{"create_role", []string{"as", "at", "base", "expect"}, []string{"permissions", "reason"}, (*world).createRole},
	{"update_role", []string{"as", "at", "permissions", "expect"}, []string{"reason"}, (*world).updateRole},
	{"delete_role", []string{"as", "at", "expect"}, []string{"move_to", "reason"}, (*world).deleteRole},
}

func (w *world) readCase(n *yaml.Node) testCase {
	var keys, given []string
	for _, q := range questions {
		keys = append(keys, q.key)
	}
	w.Entries(n, "a case", func(key, _ *yaml.Node) { given = append(given, key.Value) })
	asked := slices.DeleteFunc(slices.Clone(questions), func(q question) bool { return !slices.Contains(given, q.key) })
	if len(asked) != 1 {
		w.Fail(n, "a case needs exactly one of the keys %s.", strings.Join(keys, ", "))
		return testCase{}
	}
	q := asked[0]
	what := "a case with " + q.key
	f := w.Fields(n, what, slices.Concat([]string{q.key, "name", "when"}, q.required, q.optional)...)
	w.Require(n, what, f, q.required...)
	c := q.read(w, w.person(f["as"], "as"), q.key, f)
	c.when = w.readWhen(f)

	var parts []string
	for _, key := range []string{"as", "view_as", q.key, "group", "role", "base", "under", "move_to", "at", "org", "owner", "until", "when"} {
		if f[key] != nil {
			parts = append(parts, strings.TrimSpace(key+" "+f[key].Value))
		}
	}
	c.line, c.name = n.Line, cmp.Or(w.Text(f["name"], "name"), strings.Join(parts, ", "))
	return c
}

// The two values of expect.
const allow, deny = "allow", "deny"

// expectation reads expect, and the key that says more about a refusal.
func (w *world) expectation(f fields, key string) (expect, detail string) {
	if expect = w.Text(f["expect"], "expect"); expect != "" && expect != allow && expect != deny {
		w.Fail(f["expect"], "expect must be allow or deny, not %q.", expect)
	}
	if detail = w.Text(f[key], key); detail != "" && expect == allow {
		w.Fail(f[key], "%s goes with expect: deny.", key)
	}
	return expect, detail
}

// verdict writes an engine's answer as a case would expect it, with the cause.
func verdict(err error) (answer, reason, described string) {
	if err == nil {
		return allow, "", allow
	}
	refusal := fault.From(err)
	reason = cmp.Or(string(refusal.Reason), string(refusal.Code))
	return deny, reason, fmt.Sprintf("%s %s (%s)", deny, reason, refusal.Message)
}

// write makes the case of a mutation, which needs the permission at the scope. decide returns the refusal, if there is one.
// The world stays as it was, so that cases do not depend on their order.
func (w *world) write(actor *person, f fields, p policy.Permission, at authz.Scope, decide func() error) testCase {
	expect, wantReason := w.expectation(f, "reason")
	return testCase{want: strings.TrimSpace(expect + " " + wantReason), run: func() (string, bool) {
		w.coverAt(actor, at)
		if !p.IsOff() {
			w.suite.permissions[p.Name] = true
		}
		answer, reason, got := verdict(decide())
		return got, answer == expect && (wantReason == "" || wantReason == reason)
	}}
}

// cover counts the roles of the grants as having taken part in a case. An org's own role counts for its base.
func (w *world) cover(grants ...authz.Grant) {
	for _, g := range grants {
		w.suite.roles[g.Role.InPolicy()] = true
	}
}

// coverAt counts the roles that apply at a scope, and those held there that do not, such as a retired one.
func (w *world) coverAt(p *person, at authz.Scope) {
	w.cover(slices.Concat(p.acting.InForce(at), p.acting.AllHeldAt(at))...)
}

func (w *world) can(actor *person, key string, f fields) testCase {
	name, at, owner := w.Text(f[key], key), w.scope(f["at"], "at"), w.person(f["owner"], "owner")
	p, known := w.rules.Permission(name)
	if !known && name != "" {
		w.Fail(f[key], "unknown permission %q.%s", name, w.rules.SuggestPermission(name))
	}
	if f["owner"] != nil {
		p.Own = owner == actor
	}
	expect, _ := w.expectation(f, "")
	return testCase{want: expect, run: func() (string, bool) {
		w.coverAt(actor, at)
		w.suite.permissions[p.Name] = true
		answer, _, got := verdict(w.rules.Require(actor.acting, p, at))
		return got, answer == expect
	}}
}

// seat is the person's seat in the org, or else in their only one. Nobody is someone signed out.
func (w *world) seat(p *person, org uuid.UUID) authz.Seat {
	if p == nil {
		return authz.Seat{}
	}
	if orgs := p.acting.ActiveOrgs(); org == uuid.Nil && len(orgs) == 1 {
		org = orgs[0]
	}
	w.coverAt(p, authz.Platform)
	w.coverAt(p, authz.InOrg(org))
	if w.rules.UsesAnywhere {
		w.cover(p.acting.Grants()...)
	}
	return authz.SeatOf(p.acting, org, p.unverified).WithActiveSlug(w.nameOf(org))
}

// nameOf is what the file calls an org, which is its slug too.
func (w *world) nameOf(org uuid.UUID) string {
	for name, at := range w.scopes {
		if at.Kind() == policy.Org && at.Org == org {
			return name
		}
	}
	return ""
}

// seatAt is seat with the org that the path names, if it names one.
func (w *world) seatAt(p *person, org uuid.UUID, path string) authz.Seat {
	seat := w.seat(p, org)
	name := policy.OrgIn(path, w.rules.RoutesFor(path))
	at := w.scopes[name]
	if p == nil || at.Kind() != policy.Org {
		return seat
	}
	w.coverAt(p, at)
	return seat.WithOrgInPath(authz.NamedOrg{ID: at.Org, Name: name})
}

func (w *world) route(actor *person, key string, f fields) testCase {
	const none = "none"
	path, org := w.Text(f[key], key), w.org(f["org"], "org")
	if path != "" && !strings.HasPrefix(path, "/") {
		w.Fail(f[key], "route must be a path that starts with /, not %q.", path)
	}
	expect, redirect := w.expectation(f, "redirect")
	want := expect
	if redirect != "" {
		want += ", redirect " + redirect
	}
	return testCase{want: want, run: func() (string, bool) {
		for _, route := range w.rules.RoutesFor(path) {
			if route.Permission != nil {
				w.suite.permissions[route.Permission.Name] = true
			}
		}
		decision := w.rules.Route(w.seatAt(actor, org, path), path)
		if decision.Allowed {
			return allow, expect == allow
		}
		to := cmp.Or(decision.Redirect, none)
		return deny + ", redirect " + to, expect == deny && (redirect == "" || redirect == to)
	}}
}

func (w *world) nav(actor *person, key string, f fields) testCase {
	org, preview := w.org(f["org"], "org"), w.role(f["view_as"], "view_as", authz.NoOrg)
	home, language := w.Text(f["home"], "home"), w.Text(f["language"], "language")
	if f[key].ShortTag() == "!!null" {
		w.Fail(f[key], "nav must list the labels. Write [] for none.")
	}
	var labels []string
	for _, n := range w.List(f[key]) {
		labels = append(labels, w.Text(n, "each of nav"))
	}
	describe := func(labels []string, at string) string {
		if home == "" {
			return fmt.Sprintf("%q", labels)
		}
		return fmt.Sprintf("%q, home %s", labels, at)
	}
	want := describe(labels, home)
	return testCase{want: want, run: func() (string, bool) {
		seat := w.seat(actor, org)
		if preview != nil {
			if !slices.Contains(seat.Previews(), preview) {
				return "they may not view as " + preview.Key, false
			}
			seat = w.rules.SeatAs(preview).WithActiveSlug(cmp.Or(seat.ActiveSlug(), policy.OrgParameter))
			w.cover(authz.Grant{Role: preview})
		}
		got := describe(flatten("", w.rules.NavOf(seat, language)), w.rules.HomeOf(seat))
		return got, got == want
	}}
}

// flatten lists labels in order, a child as "Parent > Child".
func flatten(prefix string, items []authz.NavItem) []string {
	var labels []string
	for _, item := range items {
		labels = append(append(labels, prefix+item.Label), flatten(prefix+item.Label+" > ", item.Children)...)
	}
	return labels
}

// change tries a write to one person's roles.
func (w *world) change(actor *person, key string, f fields) testCase {
	at := w.scope(f["at"], "at")
	target, role := w.person(f[key], key), w.role(f["role"], "role", at.Org)
	permission, plan := policy.RolesManage, w.rules.ChangeRole
	switch key {
	case "invite":
		permission = authz.PermissionToInvite(at)
		if f["at"] != nil && at.Org == authz.NoOrg {
			w.Fail(f["at"], "an invitation is to an org or to a resource in one, and %s is neither.", f["at"].Value)
		}
		plan = func(sender, invitee *authz.Subject, at authz.Scope, role *policy.Role) (authz.Change, error) {
			// Acceptance asks again, about the sender's stored roles.
			err := cmp.Or(w.rules.MayInvite(sender, invitee, at, role), w.rules.MayInvite(actor.stored, nil, at, role))
			return authz.SetRole(invitee, at, role).AsGuest(), err
		}
	case "grant_role":
		until := w.readUntil(f)
		plan = func(giver, to *authz.Subject, at authz.Scope, role *policy.Role) (authz.Change, error) {
			return w.rules.GrantRole(giver, to, at, role, until)
		}
	case "revoke_role":
		plan = w.rules.RevokeRole
	}
	if role != nil && !role.HeldAt(at.Kind()) && f["at"] == nil {
		w.Fail(f["role"], "%s cannot be held on the platform, so this is denied to everyone. Name a scope with at.", role.Key)
	}
	return w.write(actor, f, permission, at, func() error {
		w.cover(authz.Grant{Role: role})
		c, err := plan(actor.acting, target.stored, at, role)
		if err = cmp.Or(w.rules.Require(actor.acting, permission, at), err); err == nil && !c.IsNoop() {
			err = w.checkInvariants(c)
		}
		return err
	})
}
