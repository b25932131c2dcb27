package authz_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/policy"
)

// firmPolicy has a role for each option that a decision looks at. CHIEF and LEAD oversee an org.
const firmPolicy = `version: 1
default_role: USER
max_orgs_per_user: 2
permissions: [read, write]
resources: {folder: {}, sheet: {under: [folder]}}
invitations: {org_owners: false, ineligible: [TRIAL]}
roles:
  ROOT:    {scope: platform, level: 12, cascades: true, superrole: true, claim: {path: meta.role, value: root}}
  FOUNDER: {scope: platform, level: 10, cascades: true, exclusive: true, keep_one: true, inherits: [ADMIN]}
  ADMIN:   {scope: platform, level: 9, cascades: true, exclusive: true, home: /admin, view_as: [CHIEF, STAFF],
            permissions: [roles.manage, members.manage, invites.manage, resources.create, read]}
  AUDITOR: {scope: platform, level: 4, cascades: true, permissions: [read]}
  PRO:     {scope: platform, level: 3}
  TRIAL:   {scope: platform, level: 2}
  USER:    {scope: platform, level: 1}

  CHIEF:     {scope: org, level: 7, cascades: true, keep_one: true, inherits: [LEAD], permissions: [org.delete, write],
              home: /team, view_as: [STAFF]}
  EXPERT:    {scope: org, level: 6, requires: [PRO], appoints_peers: true, permissions: [read]}
  RECRUITER: {scope: org, level: 5, permissions: [roles.manage]}
  LEAD:      {scope: org, level: 4, appoints_peers: true, inherits: [STAFF],
              permissions: [roles.manage, members.manage, invites.manage, read]}
  FORMER:    {scope: org, level: 3, retired: true}
  SIGNER:    {scope: org, level: 2, only_one: true}
  STAFF:     {scope: org, level: 1, permissions: [resources.create, "write:own"]}

  KEEPER: {scope: folder, level: 4, cascades: true, keep_one: true, inherits: [SHARER]}
  SHARER: {scope: folder, level: 3, cascades: true, inherits: [EDITOR], permissions: [roles.manage]}
  EDITOR: {scope: folder, level: 2, cascades: true, permissions: [resources.create, write]}
  GUEST:  {scope: folder, level: 1, permissions: [read]}
`

// namedScopes are those that a table can name. In acme, top holds inner and sibling, and inner holds innermost.
// Beside is in acme too, abroad is in globex, and loose is in no org.
var namedScopes = map[string]authz.Scope{
	"platform": authz.Platform, "acme": acme, "globex": globex, "initech": authz.InOrg(uuid.New()),
	"top": top, "inner": inner, "innermost": folderIn(inner), "sibling": folderIn(top), "beside": beside,
	"abroad": folderIn(globex), "loose": folderIn(authz.Platform),
}

// namedTimes has no entry for "", so that is nil, which means never.
var namedTimes = map[string]*time.Time{
	"may":  new(time.Date(2030, time.May, 1, 0, 0, 0, 0, time.UTC)),
	"june": new(time.Date(2030, time.June, 1, 0, 0, 0, 0, time.UTC)),
	"july": new(time.Date(2030, time.July, 1, 0, 0, 0, 0, time.UTC)),
}

// firm reads the words of a table's rows under one policy.
type firm struct {
	*authz.Rules
	t *testing.T
}

// newFirm compiles firmPolicy, with each old string replaced by the new one after it.
func newFirm(t *testing.T, oldNew ...string) firm {
	t.Helper()
	return firm{compile(t, strings.NewReplacer(oldNew...).Replace(firmPolicy)).Rules, t}
}

func (f firm) scope(name string) authz.Scope {
	f.t.Helper()
	at, known := namedScopes[name]
	if !known {
		f.t.Fatalf("no scope is named %q", name)
	}
	return at
}

func (f firm) role(name string) *policy.Role {
	f.t.Helper()
	role, err := f.NamedRole(name)
	if err != nil {
		f.t.Fatal(err)
	}
	return role
}

func (f firm) permission(name string) policy.Permission {
	f.t.Helper()
	p, err := f.NamedPermission(name)
	if err != nil {
		f.t.Fatal(err)
	}
	return p
}

// grant reads "LEAD at acme until june". With no scope it is on the platform, and with no time it is standing.
func (f firm) grant(words string) (authz.Grant, authz.Scope) {
	f.t.Helper()
	words, until, _ := strings.Cut(words, " until ")
	role, where, scoped := strings.Cut(words, " at ")
	at := authz.Platform
	if scoped {
		at = f.scope(where)
	}
	g := at.Grant(f.role(role))
	g.ExpiresAt = namedTimes[until]
	return g, at
}

// person makes someone new from phrases with commas between. A phrase is a grant, or one of:
//
//	suspended           the account is
//	suspended at acme   the membership is
//	was LEAD at acme    they have left
//	seen as ROOT        their last token had that claim
//
// A share makes an outsider STAFF in its org, and someone with no standing platform role is a USER.
func (f firm) person(phrases string) *authz.Subject {
	f.t.Helper()
	s := &authz.Subject{ID: uuid.New()}
	for phrase := range strings.SplitSeq(phrases, ", ") {
		s = f.withPhrase(s, phrase)
	}
	if !slices.ContainsFunc(s.HeldAt(authz.Platform), authz.Grant.Standing) {
		s = s.With(authz.Platform.Grant(f.DefaultRole))
	}
	return s
}

func (f firm) withPhrase(s *authz.Subject, phrase string) *authz.Subject {
	f.t.Helper()
	if phrase == "suspended" {
		return s.WithSuspension(authz.NoOrg, true)
	}
	if org, ok := strings.CutPrefix(phrase, "suspended at "); ok {
		return s.WithSuspension(f.scope(org).Org, true)
	}
	if words, ok := strings.CutPrefix(phrase, "was "); ok {
		g, _ := f.grant(words)
		return s.WithMembership(authz.Membership{Org: g.Org, LastRole: g.Role})
	}
	if role, ok := strings.CutPrefix(phrase, "seen as "); ok {
		s.SeenClaims = append(s.SeenClaims, f.role(role))
		return s
	}
	g, at := f.grant(phrase)
	if at.Resource != nil && at.Org != authz.NoOrg && !s.MemberOf(at.Org) {
		s = s.With(authz.InOrg(at.Org).Grant(f.role("STAFF")))
	}
	return s.With(g)
}

// pair makes an actor and a target. The target "self" is the actor, and "" is nil.
func (f firm) pair(actorPhrases, targetPhrases string) (actor, target *authz.Subject) {
	f.t.Helper()
	actor = f.person(actorPhrases)
	switch targetPhrases {
	case "self":
		return actor, actor
	case "":
		return actor, nil
	}
	return actor, f.person(targetPhrases)
}

func nameOfScope(key uuid.UUID) string {
	for name, at := range namedScopes {
		if at.Key() == key {
			return name
		}
	}
	return key.String()
}

func namesOfOrgs(orgs []uuid.UUID) string {
	var names []string
	for _, org := range orgs {
		names = append(names, nameOfScope(org))
	}
	slices.Sort(names)
	return strings.Join(names, " ")
}

func nameOfTime(at *time.Time) string {
	for name := range namedTimes {
		if at != nil && namedTimes[name].Equal(*at) {
			return name
		}
	}
	return "never"
}

func roleKeys(roles []*policy.Role) string { return strings.Join(policy.Keys(roles), " ") }

// phrasesOf writes grants as person reads them, in the order of the alphabet.
func phrasesOf(grants []authz.Grant) string {
	var phrases []string
	for _, g := range grants {
		phrase := g.Role.Key
		if g.ScopeKey() != authz.Platform.Key() {
			phrase += " at " + nameOfScope(g.ScopeKey())
		}
		if !g.Standing() {
			phrase += " until " + nameOfTime(g.ExpiresAt)
		}
		phrases = append(phrases, phrase)
	}
	slices.Sort(phrases)
	return strings.Join(phrases, ", ")
}

// verdict is "ok", "hidden" for the refusal that hides a row, or else the refusal's code and reason.
func verdict(err error) string {
	switch {
	case err == nil:
		return "ok"
	case strings.Contains(err.Error(), "beyond your reach"):
		return "hidden"
	}
	refusal := fault.From(err)
	return strings.TrimSpace(fmt.Sprint(refusal.Code, " ", refusal.Reason))
}

// outcome is the grants that a change leaves at its scope, or the verdict if it is refused.
func outcome(c authz.Change, err error) string {
	switch {
	case err != nil:
		return verdict(err)
	case c.Reinstates:
		return phrasesOf(c.After) + ", reinstated"
	}
	return phrasesOf(c.After)
}

func expect[T comparable](t *testing.T, story string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %#v, want %#v", story, got, want)
	}
}
