package bulk

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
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
	// Roles has the policy's, highest first, and then the orgs' own.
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

// roleCounts is by the role's key.
type roleCounts map[string]int

type tally map[tallyKey]roleCounts

func (t tally) add(at authz.Scope, role *policy.Role) {
	key := tallyKey{kind: at.Kind()}
	if key.kind == policy.Org {
		key.org = at.Org
	}
	if t[key] == nil {
		t[key] = roleCounts{}
	}
	t[key][role.Key]++
}

// countGrants counts what is new among the file's grants at one scope.
func (r *importRun) countGrants(u *importedUser, p *scopeRows) {
	for i, g := range p.grants {
		if hasGrant(p.Before, g) {
			continue
		}
		r.tally.add(p.Scope, g.Role)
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
	r.Given, r.GivenToGroups = r.given(r.tally), r.given(r.groupTally)
}

func (r *importRun) given(t tally) (all []RolesGiven) {
	add := func(where string, counts roleCounts) {
		if len(counts) > 0 {
			all = append(all, RolesGiven{Where: where, Roles: r.inOrder(counts)})
		}
	}
	add("on the platform", t[tallyKey{kind: policy.Platform}])
	orgs := lists.Filter(slices.Collect(maps.Keys(t)), func(key tallyKey) bool { return key.kind == policy.Org })
	slices.SortFunc(orgs, func(a, b tallyKey) int { return cmp.Compare(r.orgsByID[a.org].Slug, r.orgsByID[b.org].Slug) })
	rest := roleCounts{}
	for i, key := range orgs {
		if org := r.orgsByID[key.org]; i < orgsShown {
			add(fmt.Sprintf("in the org %s (%s)", fault.Quote(org.Name), org.Slug), t[key])
			continue
		}
		for role, count := range t[key] {
			rest[role] += count
		}
	}
	add(fmt.Sprintf("in the other orgs (%d)", len(orgs)-orgsShown), rest)
	for _, kind := range slices.Sorted(maps.Keys(r.Rules.Kinds)) {
		add("at resources of the kind "+kind, t[tallyKey{kind: kind}])
	}
	return all
}

func (r *importRun) inOrder(counts roleCounts) []RoleCount {
	ofPolicy := lists.Filter(policy.Keys(r.Rules.Roles), func(key string) bool { return counts[key] > 0 })
	ofOrgs := lists.Filter(slices.Sorted(maps.Keys(counts)), policy.IsCustomKey)
	return lists.Map(slices.Concat(ofPolicy, ofOrgs), func(key string) RoleCount { return RoleCount{Role: key, Count: counts[key]} })
}

// Summary is the result as lines for the operator. It leaves out no admin and no matched org, however many there are.
func (done Imported) Summary() []string {
	totals := fmt.Sprintf("New users: %d, orgs: %d, resources: %d. Users updated: %d. Roles given: %d, replaced: %d.",
		done.Users, done.Orgs, done.Resources, done.Updated, done.Grants, done.Replaced)
	return slices.Concat([]string{totals},
		totalsIfAny("New groups: %d. Places in groups: %d. Roles given to groups: %d.", done.Groups, done.Places, done.GroupGrants),
		totalsIfAny("Orgs' own roles defined: %d, changed: %d.", done.CustomRoles, done.Redefined),
		section("Roles given:", done.Given),
		section("Roles given to groups:", done.GivenToGroups),
		section("Existing orgs, matched by name:", done.MatchedOrgs),
		section("New platform admins:", done.Admins))
}

func totalsIfAny(format string, counts ...int) []string {
	if slices.Max(counts) == 0 {
		return nil
	}
	return []string{fmt.Sprintf(format, lists.Map(counts, func(count int) any { return count })...)}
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
