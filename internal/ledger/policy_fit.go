package ledger

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// fitCheck holds all the data to a new policy's invariants. SQL counts, and authz judges the counts.
// What broke the old policy's invariants too does not stand in the way, or a database in that state could take no new policy.
type fitCheck struct {
	*Tx
	// old is nil if there was no policy, or this build cannot run it.
	old           *authz.Rules
	keepersBefore []read.KeeperCountsRow
	misfits       []string
}

// beginFitCheck runs before anything is changed.
func (t *Tx) beginFitCheck(ctx context.Context, old *authz.Rules) (_ *fitCheck, err error) {
	f := &fitCheck{Tx: t, old: old}
	f.keepersBefore, err = f.keepers(ctx)
	return f, err
}

func (f *fitCheck) keepers(ctx context.Context) ([]read.KeeperCountsRow, error) {
	kept := lists.Filter(f.Rules.Roles, func(role *policy.Role) bool { return len(role.KeepOne) > 0 })
	return f.Lists.KeeperCounts(ctx, policy.Keys(kept))
}

// finish runs once the new roles are stored and the holders are moved.
func (f *fitCheck) finish(ctx context.Context) error {
	for _, check := range []func(context.Context) error{
		f.heldRoles, f.staff, f.guests, f.groups, f.groupRoles, f.bases, f.orgCounts, f.standingRoles, f.lastKeepers, f.resources,
	} {
		if err := check(ctx); err != nil {
			return fmt.Errorf("checking the data against the policy: %w", err)
		}
	}
	if len(f.misfits) > 0 {
		return fmt.Errorf("the policy %s does not fit the data, so nothing was changed:\n  %s", f.Rules.Name, strings.Join(f.misfits, "\n  "))
	}
	return nil
}

func (f *fitCheck) misfit(format string, args ...any) {
	f.misfits = append(f.misfits, fmt.Sprintf(format, args...))
}

// role finds a role by its key, and not by an alias.
func (f *fitCheck) role(key string) *policy.Role {
	if role := f.Rules.Role(key); role != nil && role.Key == key {
		return role
	}
	return nil
}

func (f *fitCheck) heldRoles(ctx context.Context) error {
	rows, err := f.Queries.GrantCounts(ctx)
	for _, row := range rows {
		switch role := f.role(row.Role); {
		case role == nil:
			f.misfit("it drops the role %s, which %d hold (%s). Keep it, mark it `retired: true`, or pass --move %[1]s=NEW", row.Role, row.Holders, row.Kind)
		case !role.HeldAt(row.Kind) || role.Claim != nil && row.People > 0:
			f.misfit("%s could no longer be given at the scope %s, where %d hold it", row.Role, row.Kind, row.Holders)
		case authz.HasTooManyHolders(role, row.MostAtOneScope):
			f.misfit("%s is only_one, but %d hold it in one %s", row.Role, row.MostAtOneScope, row.Kind)
		}
	}
	return err
}

func (f *fitCheck) staff(ctx context.Context) error {
	rows, err := f.Queries.PlatformRolesOfMembers(ctx)
	for _, row := range rows {
		if role := f.role(row.Role); role != nil && authz.CheckExclusive(role, 1) != nil {
			f.misfit("%s is exclusive, but %d who hold it are members of an org", row.Role, row.People)
		}
	}
	return err
}

func (f *fitCheck) guests(ctx context.Context) error {
	if f.Rules.Guests {
		return nil
	}
	guests, err := f.Queries.AllGuestsCount(ctx)
	if guests > 0 {
		f.misfit("guests is off, but orgs have %d. Remove them, or make them members", guests)
	}
	return err
}

func (f *fitCheck) groups(ctx context.Context) error {
	if f.Rules.Groups {
		return nil
	}
	groups, err := f.Queries.AllGroupsCount(ctx)
	if groups > 0 {
		f.misfit("groups is off, but orgs use %d. Delete them, and take the roles that Everyone holds", groups)
	}
	return err
}

func (f *fitCheck) groupRoles(ctx context.Context) error {
	rows, err := f.Queries.GroupGrantCounts(ctx)
	for _, row := range rows {
		switch role := f.role(row.Role); {
		case role == nil:
			f.misfit("it drops the role %s, which %d groups hold (%s). Keep it, mark it `retired: true`, or pass --move %[1]s=NEW", row.Role, row.Groups, row.Kind)
		case !role.HeldAt(row.Kind):
			f.misfit("%s could no longer be given at the scope %s, where %d groups hold it", row.Role, row.Kind, row.Groups)
		case f.Rules.CheckGroupRole(role) != nil:
			f.misfit("%s would be the top org role or only_one, but %d groups hold it (%s)", row.Role, row.Groups, row.Kind)
		}
	}
	return err
}

func (f *fitCheck) bases(ctx context.Context) error {
	rows, err := f.Queries.BaseCounts(ctx)
	for _, row := range rows {
		switch base := f.role(row.Base); {
		case f.Rules.CustomRoles == nil:
			f.misfit("it has no custom_roles, but orgs have built %d on %s. Delete those, or keep custom_roles with no permissions", row.Roles, row.Base)
		case base == nil:
			f.misfit("it drops the role %s, on which orgs have built %d. Keep it, mark it `retired: true`, or pass --move %[1]s=NEW", row.Base, row.Roles)
		case f.Rules.CheckBase(base) != nil:
			f.misfit("%s could no longer be the base of an org's own role, but orgs have built %d on it", row.Base, row.Roles)
		}
	}
	return err
}

// newlyBroken reports whether a count breaks one of the new policy's invariants, and did not break the old one's.
func (f *fitCheck) newlyBroken(invariant func(*authz.Rules, int) error, count int) bool {
	return invariant(f.Rules, count) != nil && (f.old == nil || invariant(f.old, count) == nil)
}

func (f *fitCheck) orgCounts(ctx context.Context) error {
	if f.Rules.MaxOrgsPerUser == 0 {
		return nil
	}
	rows, err := f.Queries.PeopleByOrgCount(ctx)
	people := 0
	for _, row := range rows {
		if f.newlyBroken((*authz.Rules).CheckOrgCount, row.Orgs) {
			people += row.People
		}
	}
	if people > 0 {
		f.misfit("max_orgs_per_user is %d, but %d are in more orgs than that", f.Rules.MaxOrgsPerUser, people)
	}
	return err
}

func (f *fitCheck) standingRoles(ctx context.Context) error {
	if !f.newlyBroken((*authz.Rules).CheckStandingRoles, 2) {
		return nil
	}
	rows, err := f.Queries.PeopleByStandingRoles(ctx)
	people := 0
	for _, row := range rows {
		if f.newlyBroken((*authz.Rules).CheckStandingRoles, row.Roles) {
			people += row.People
		}
	}
	if people > 0 {
		f.misfit("multiple_roles is off, but %d hold several standing roles at one scope", people)
	}
	return err
}

func (f *fitCheck) lastKeepers(ctx context.Context) error {
	rows, err := f.keepers(ctx)
	if err != nil {
		return err
	}
	after := lists.GroupBy(rows, func(row read.KeeperCountsRow) uuid.UUID { return row.ScopeKey })
	scopes := map[string]int{}
	for _, before := range f.keepersBefore {
		if f.losesLastKeeper(before, after[before.ScopeKey]) {
			scopes[fmt.Sprintf("%s at the scope %s", before.Role, before.Kind)]++
		}
	}
	for _, lost := range slices.Sorted(maps.Keys(scopes)) {
		f.misfit("keep_one: it leaves no active %s, in %d that had one. Move the holders to a keep_one role, or first apply a policy in which it is not keep_one", lost, scopes[lost])
	}
	return nil
}

// losesLastKeeper compares one role's keepers at a scope with all those that the scope is left with.
// For a keep_one role that is dropped or retired, any keep_one role of the new policy may take its place.
func (f *fitCheck) losesLastKeeper(before read.KeeperCountsRow, after []read.KeeperCountsRow) bool {
	role := f.role(before.Role)
	gone := role == nil || role.Retired
	var left authz.Headcount
	for _, row := range after {
		if row.KeepOne && (gone || row.Role == before.Role) {
			left.Keepers += row.Keepers
		}
	}
	if gone {
		return before.KeepOne && left.Keepers == 0
	}
	return authz.LosesLastKeeper(role, authz.Headcount{Kind: before.Kind, Keepers: before.Keepers}, left)
}

func (f *fitCheck) resources(ctx context.Context) error {
	rows, err := f.Queries.ResourceCounts(ctx)
	dropped := map[string]int{}
	for _, row := range rows {
		switch {
		case f.Rules.Kinds[row.Kind] == nil:
			dropped[row.Kind] += row.Total
		case !f.Rules.MayHangUnder(row.Kind, row.Under) && (f.old == nil || f.old.MayHangUnder(row.Kind, row.Under)):
			f.misfit("a %s could no longer be under the scope %s, where there are %d", row.Kind, row.Under, row.Total)
		}
	}
	for _, kind := range slices.Sorted(maps.Keys(dropped)) {
		f.misfit("it drops the resource kind %s, of which there are %d", kind, dropped[kind])
	}
	return err
}
