package authz

import (
	"slices"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/policy"
)

// RoleAt is a role at a scope.
type RoleAt struct {
	ScopeKey uuid.UUID
	Role     *policy.Role
}

// Headcount is how many people have a role at a scope. Service accounts never count.
type Headcount struct {
	// Kind is the scope's. It may be empty where there are no holders.
	Kind string
	// Keepers are the holders whose grant is in force and will outlast every expiry.
	Holders, Keepers int
}

// A Counter gives the headcounts as they were before a write. It may stop counting at upTo.
type Counter func(wanted []RoleAt, upTo int) (map[RoleAt]Headcount, error)

// LosesLastKeeper is the invariant of keep_one.
func LosesLastKeeper(role *policy.Role, before, after Headcount) bool {
	return slices.Contains(role.KeepOne, before.Kind) && before.Keepers > 0 && after.Keepers <= 0
}

// HasTooManyHolders is the invariant of only_one.
func HasTooManyHolders(role *policy.Role, holders int) bool { return role.OnlyOne && holders > 1 }

// keeps reports whether the grant makes the subject a keeper. The view keepers says the same in SQL.
func (s *Subject) keeps(g *Grant) bool { return s.isInForce(g) && s.outlastsExpiry(g) }

// CountAmong is the Counter for a world in which these are all the people, and kinds gives each scope's kind.
func CountAmong(people []*Subject, kinds map[uuid.UUID]string) Counter {
	return func([]RoleAt, int) (map[RoleAt]Headcount, error) {
		counts := map[RoleAt]Headcount{}
		for _, s := range people {
			for _, g := range lists.Filter(s.grants, Grant.IsDirect) {
				at := RoleAt{g.ScopeKey(), g.Role}
				count := counts[at]
				count.Kind = kinds[at.ScopeKey]
				count.Holders++
				if s.keeps(&g) {
					count.Keepers++
				}
				counts[at] = count
			}
		}
		return counts, nil
	}
}

// tally is what a write does to one headcount, and whose changes do it.
type tally struct {
	RoleAt
	holders, keepers int
	// lost are the people who stop being keepers, and gained those who become holders.
	lost, gained []uuid.UUID
	// here is set if the write is made at this scope.
	here bool
}

type tallies struct {
	inOrder  []*tally
	byRoleAt map[RoleAt]*tally
}

func (ts *tallies) of(g Grant, t Transition) *tally {
	at := RoleAt{g.ScopeKey(), g.Role}
	if ts.byRoleAt == nil {
		ts.byRoleAt = map[RoleAt]*tally{}
	}
	if ts.byRoleAt[at] == nil {
		ts.byRoleAt[at] = &tally{RoleAt: at, here: at.ScopeKey == t.At.Key()}
		ts.inOrder = append(ts.inOrder, ts.byRoleAt[at])
	}
	return ts.byRoleAt[at]
}

func (ts *tallies) add(t Transition) {
	if t.After.IsService() {
		return
	}
	// The platform can suspend any account, or making an org would be a way to be beyond it.
	// So outside the platform, a newly suspended account is judged as if it were not.
	pardoned := t.After
	if t.After.Suspended && !t.Before.Suspended {
		pardoned = t.After.WithSuspension(NoOrg, false)
	}
	compare := func(g Grant) {
		after := pardoned
		if g.tier() == platformTier {
			after = t.After
		}
		was, is := find(t.Before.beside(g), g.Role), find(after.beside(g), g.Role)
		holders := step(was != nil, is != nil)
		keepers := step(was != nil && t.Before.keeps(was), is != nil && after.keeps(is))
		if holders != 0 || keepers != 0 {
			ts.of(g, t).move(t.After.ID, holders, keepers)
		}
	}
	for _, g := range t.Before.grants {
		if g.IsDirect() && IsCounted(g.Role) {
			compare(g)
		}
	}
	for _, g := range t.After.grants {
		if g.IsDirect() && IsCounted(g.Role) && find(t.Before.beside(g), g.Role) == nil {
			compare(g)
		}
	}
}

// IsCounted reports whether an invariant depends on the role's headcounts.
func IsCounted(role *policy.Role) bool { return role.OnlyOne || len(role.KeepOne) > 0 }

// step is +1 for something that became true, -1 for something that stopped being, and otherwise 0.
func step(was, is bool) int {
	switch {
	case is && !was:
		return 1
	case was && !is:
		return -1
	}
	return 0
}

func (t *tally) move(user uuid.UUID, holders, keepers int) {
	t.holders += holders
	t.keepers += keepers
	if keepers < 0 && len(t.Role.KeepOne) > 0 {
		t.lost = append(t.lost, user)
	}
	if holders > 0 && t.Role.OnlyOne {
		t.gained = append(t.gained, user)
	}
}

func (ts *tallies) check(count Counter) ([]Violation, error) {
	var wanted []RoleAt
	upTo := 0
	for _, t := range ts.inOrder {
		if len(t.lost) > 0 && t.keepers < 0 || len(t.gained) > 0 {
			wanted = append(wanted, t.RoleAt)
			upTo = max(upTo, 2-t.keepers, 2-t.holders)
		}
	}
	if len(wanted) == 0 {
		return nil, nil
	}
	counts, err := count(wanted, upTo)
	if err != nil {
		return nil, err
	}
	var violations []Violation
	for _, at := range wanted {
		violations = append(violations, ts.byRoleAt[at].violations(counts[at])...)
	}
	return violations, nil
}

func (t *tally) violations(before Headcount) []Violation {
	after := Headcount{Holders: before.Holders + t.holders, Keepers: before.Keepers + t.keepers}
	var violations []Violation
	blame := func(users []uuid.UUID, reason fault.Reason, format string) {
		err := fault.Because(fault.Conflict, reason, format, t.Role.Label, t.where(before.Kind))
		for _, user := range users {
			violations = append(violations, Violation{User: user, ScopeKey: t.ScopeKey, Err: err})
		}
	}
	if LosesLastKeeper(t.Role, before, after) {
		blame(t.lost, fault.LastOwner, "That would leave no active %s %s. Give someone else the role first.")
	}
	if HasTooManyHolders(t.Role, after.Holders) {
		blame(t.gained, fault.OnlyOne, "There is only one %s %s, and someone else holds the role.")
	}
	return violations
}

// where does not name the scope, since the actor may not know of it.
func (t *tally) where(kind string) string {
	switch {
	case t.ScopeKey == Platform.Key():
		return Platform.where()
	case kind == "":
		return "there"
	case t.here:
		return "in this " + kind
	}
	return "in one " + kind
}
