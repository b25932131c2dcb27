package bulk

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/sheet"
)

// orgsShown is how many orgs have a line of their own among the roles given. The rest share one.
const orgsShown = 20

// RolesGiven counts the roles given at a scope, or at several.
type RolesGiven struct {
	// Where is a phrase such as "on the platform".
	Where string
	// Roles has the highest first.
	Roles []RoleCount
}

// RoleCount is how often a role was given.
type RoleCount struct {
	Role  string
	Count int
}

// NewAdmin is someone who gets a role of a platform admin.
type NewAdmin struct {
	ClerkID, Name, Email, Role string
	ExpiresAt                  *time.Time
	Line                       int
}

// MatchedOrg is an org that existed, and that rows named by its name or its bare slug. Line is that of the first.
type MatchedOrg struct {
	Name, Slug string
	Rows, Line int
}

// tallyKey is the platform, one org, or all resources of one kind.
type tallyKey struct {
	kind string
	org  uuid.UUID
}

type roleCounts map[*policy.Role]int

type tally map[tallyKey]roleCounts

// countGrants counts what is new among the file's grants at one scope.
func (r *importRun) countGrants(u *importedUser, p *scopeRows) {
	key := tallyKey{kind: p.Scope.Kind()}
	if key.kind == policy.Org {
		key.org = p.Scope.Org
	}
	for i, g := range p.grants {
		if hasGrant(p.Before, g) {
			continue
		}
		if r.tally[key] == nil {
			r.tally[key] = roleCounts{}
		}
		r.tally[key][g.Role]++
		r.Grants++
		if r.makesAdmin(g.Role, p.Scope) {
			r.Admins = append(r.Admins, NewAdmin{
				ClerkID: u.ClerkID, Name: u.Is.Name, Email: u.Is.Email, Role: g.Role.Key, ExpiresAt: g.ExpiresAt, Line: p.grantLines[i],
			})
		}
	}
}

// summarize puts what was counted in order.
func (r *importRun) summarize() {
	slices.SortFunc(r.Admins, func(a, b NewAdmin) int { return cmp.Compare(a.Line, b.Line) })
	slices.SortFunc(r.MatchedOrgs, func(a, b MatchedOrg) int { return cmp.Compare(a.Line, b.Line) })

	r.addGiven("on the platform", r.tally[tallyKey{kind: policy.Platform}])
	orgs := lists.Filter(slices.Collect(maps.Keys(r.tally)), func(key tallyKey) bool { return key.kind == policy.Org })
	slices.SortFunc(orgs, func(a, b tallyKey) int { return cmp.Compare(r.orgsByID[a.org].Slug, r.orgsByID[b.org].Slug) })
	rest := roleCounts{}
	for i, key := range orgs {
		if org := r.orgsByID[key.org]; i < orgsShown {
			r.addGiven(fmt.Sprintf("in the org %s (%s)", fault.Quote(org.Name), org.Slug), r.tally[key])
			continue
		}
		for role, count := range r.tally[key] {
			rest[role] += count
		}
	}
	r.addGiven(fmt.Sprintf("in the other orgs (%d)", len(orgs)-orgsShown), rest)
	for _, kind := range slices.Sorted(maps.Keys(r.Rules.Kinds)) {
		r.addGiven("at resources of the kind "+kind, r.tally[tallyKey{kind: kind}])
	}
}

func (r *importRun) addGiven(where string, counts roleCounts) {
	given := RolesGiven{Where: where}
	for _, role := range r.Rules.Roles {
		if counts[role] > 0 {
			given.Roles = append(given.Roles, RoleCount{Role: role.Key, Count: counts[role]})
		}
	}
	if len(given.Roles) > 0 {
		r.Given = append(r.Given, given)
	}
}

// Summary is the result as lines for the operator. It leaves out no admin and no matched org, however many there are.
func (done Imported) Summary() []string {
	totals := fmt.Sprintf("New users: %d, orgs: %d, resources: %d. Users updated: %d. Roles given: %d, replaced: %d.",
		done.Users, done.Orgs, done.Resources, done.Updated, done.Grants, done.Replaced)
	return slices.Concat([]string{totals},
		section("Roles given:", done.Given),
		section("Existing orgs, matched by name:", done.MatchedOrgs),
		section("New platform admins:", done.Admins))
}

func section[T fmt.Stringer](title string, items []T) []string {
	if len(items) == 0 {
		return nil
	}
	return append([]string{title}, lists.Map(items, func(item T) string { return "  " + item.String() })...)
}

func (g RolesGiven) String() string {
	counts := lists.Map(g.Roles, func(c RoleCount) string { return fmt.Sprintf("%d %s", c.Count, c.Role) })
	return g.Where + ": " + strings.Join(counts, ", ")
}

func (m MatchedOrg) String() string {
	return fmt.Sprintf("%s (%s). Rows: %d, the first on line %d", fault.Quote(m.Name), m.Slug, m.Rows, m.Line)
}

func (a NewAdmin) String() string {
	who := a.ClerkID
	if a.Email != "" {
		who = a.Email + ", " + who
	}
	if a.Name != "" {
		who = fault.Quote(a.Name) + ", " + who
	}
	role := a.Role
	if a.ExpiresAt != nil {
		role += " until " + sheet.Time(*a.ExpiresAt)
	}
	return fmt.Sprintf("%s: %s (line %d)", who, role, a.Line)
}
