package bulk

import (
	"cmp"
	"slices"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/sheet"
)

const (
	lapsedNote = "Grants skipped because their time has passed"
	liftedNote = "Suspensions lifted"
)

func indexOfRole(grants []authz.Grant, role *policy.Role) int {
	return slices.IndexFunc(grants, func(g authz.Grant) bool { return g.Role.Is(role) })
}

func hasGrant(grants []authz.Grant, g authz.Grant) bool { return slices.ContainsFunc(grants, g.Equal) }

// scopeRows is what a user's rows say at one scope.
type scopeRows struct {
	*ledger.ScopeChange
	grants       []authz.Grant
	grantLines   []int
	lines        []int
	name, status agreedCell
	// lapsed is set if a row's grant has already ended.
	lapsed bool
	// In an org, guestLines are the rows that call them its guest, and hasShares is set if the file gives them a live share in it.
	guestLines []int
	hasShares  bool
}

func (r *importRun) planScopes(u *importedUser, rows []*sheet.Row) {
	byKey := map[uuid.UUID]*scopeRows{}
	for _, s := range u.Scopes {
		byKey[s.Scope.Key()] = &scopeRows{ScopeChange: s}
	}
	rowsAt := func(at authz.Scope) *scopeRows {
		if byKey[at.Key()] == nil {
			s := &ledger.ScopeChange{}
			u.Scopes = append(u.Scopes, s)
			byKey[at.Key()] = &scopeRows{ScopeChange: s}
		}
		byKey[at.Key()].Scope = at
		return byKey[at.Key()]
	}
	for _, row := range rows {
		at, ok := r.scopeOfRow(*row)
		switch {
		case row.Role == "" && row.Org+row.Resource+row.MemberName+row.MemberStatus == "" && row.ExpiresAt == nil:
		case row.Role == "" && row.Group != "" && row.Resource+row.MemberName+row.MemberStatus == "":
		case row.Role == "" && !isSuspensionRow(row):
			r.refusef(row.Line, "role is empty.")
		case u.Is.Deleted:
			r.refusef(row.Line, "A deleted user holds no role.")
		case ok && saysGuest(row):
			r.takeGuestRow(rowsAt, at, row)
		case ok && row.Role == "":
			r.takeMemberCells(rowsAt(at), row)
		case ok:
			r.takeRow(rowsAt(at), row)
		}
	}
	if u.Was == nil && !u.Is.Deleted {
		if p := rowsAt(authz.Platform); !slices.ContainsFunc(p.grants, authz.Grant.Standing) {
			p.After = []authz.Grant{authz.Platform.Grant(r.Rules.DefaultRole)}
		}
	}
	for _, p := range byKey {
		if org := byKey[p.Scope.Org]; org != nil && p.isShareInOrg() && len(p.grants) > 0 {
			org.hasShares = true
		}
	}
	// An org's grants are settled before the shares in it.
	slices.SortStableFunc(u.Scopes, func(a, b *ledger.ScopeChange) int { return cmp.Compare(tierOf(a.Scope), tierOf(b.Scope)) })
	for _, s := range u.Scopes {
		p := byKey[s.Scope.Key()]
		if p.isShareInOrg() && !r.admitShares(p, byKey[s.Scope.Org]) {
			continue
		}
		r.merge(p)
		if s.Scope.Kind() == policy.Org {
			r.settleGuest(p)
		}
		r.countGrants(u, p)
		u.noteLines(p)
	}
	r.planPlaces(u, rows, byKey)
}

func (p *scopeRows) isShareInOrg() bool { return p.Scope.Resource != nil && p.Scope.Org != authz.NoOrg }

// admitShares reports whether the rows at a resource are to be merged. org is settled, or nil if the user has nothing there.
func (r *importRun) admitShares(p, org *scopeRows) bool {
	switch {
	case org != nil && len(org.After) > 0:
		return true
	case org != nil && len(org.guestLines) > 0:
		// If they are not one, settleGuest has said why.
		return org.Is.Guest
	case org != nil && org.lapsed:
		// The membership that these shares need has ended too.
		for _, line := range p.grantLines {
			r.note(line, lapsedNote)
		}
		return false
	case org != nil && org.Is.Guest || !r.Rules.Guests:
		return true
	}
	for _, line := range p.grantLines {
		r.refusef(line, "They are neither a member nor a guest of this resource's org. Give them a role in the org, or write guest in member_status.")
	}
	return false
}

// isSuspensionRow reports whether a row with no role is what an export writes for someone who left an org while suspended.
func isSuspensionRow(row *sheet.Row) bool {
	status, _ := cutGuest(row.MemberStatus)
	return row.Org != "" && row.Resource+row.MemberName == "" && row.ExpiresAt == nil && status == wordSuspended
}

func tierOf(at authz.Scope) int {
	switch {
	case at.Resource != nil:
		return 2
	case at.Org != authz.NoOrg:
		return 1
	}
	return 0
}

func (u *importedUser) noteLines(p *scopeRows) {
	if len(p.lines) > 0 {
		u.lines = append(u.lines, scopeLines{key: p.Scope.Key(), lines: p.lines})
	}
}

// grantOfRow is what a row gives to a group or, for the nil UUID, to a person. held is what they have at the scope.
func (r *importRun) grantOfRow(row *sheet.Row, at authz.Scope, group uuid.UUID, held []authz.Grant) (authz.Grant, error) {
	role, err := r.rolesIn(at.Org).find(row.Role, at.Kind())
	if err != nil && policy.IsCustomKey(row.Role) && at.Org != authz.NoOrg {
		err = fault.New(fault.BadInput, "There is no role %s in the org %s. A row with custom_label and custom_base defines one.",
			fault.Quote(row.Role), fault.Quote(r.orgsByID[at.Org].Name))
	}
	if err != nil {
		return authz.Grant{}, err
	}
	g := at.Grant(role)
	g.Group, g.ExpiresAt = group, row.ExpiresAt
	asGiven := *role
	asGiven.Retired = role.Retired && !row.Retired && !hasGrant(held, g)
	return g, authz.Givable(&asGiven, at)
}

// takeRow adds a row's grant to the others that the file gives the user at that scope.
func (r *importRun) takeRow(p *scopeRows, row *sheet.Row) {
	g, err := r.grantOfRow(row, p.Scope, uuid.Nil, p.Before)
	if r.refuse(row.Line, err) {
		return
	}
	role := g.Role
	if row.MemberName+row.MemberStatus != "" {
		r.takeMemberCells(p, row)
	}
	same, standing := indexOfRole(p.grants, role), slices.IndexFunc(p.grants, authz.Grant.Standing)
	switch {
	case !g.Standing() && !g.ExpiresAt.After(r.now):
		p.lapsed = true
		r.note(row.Line, lapsedNote)
		return
	case hasGrant(p.grants, g):
	case same >= 0:
		r.refusef(row.Line, "Line %d gives them %s here too, with another end.", p.grantLines[same], role.Key)
	case g.Standing() && standing >= 0 && r.Rules.CheckStandingRoles(2) != nil:
		r.refusef(row.Line, "A person holds one standing role at a scope, and line %d gives them %s here. Drop one, or give it an end.",
			p.grantLines[standing], p.grants[standing].Role.Key)
	default:
		if !hasGrant(p.Before, g) {
			r.refuse(row.Line, r.checkMeant(row, role, p.Scope))
		}
		p.grants = append(p.grants, g)
		p.grantLines = append(p.grantLines, row.Line)
	}
	p.lines = append(p.lines, row.Line)
}

func (r *importRun) takeMemberCells(p *scopeRows, row *sheet.Row) {
	in := r.checker()
	if p.Scope.Kind() != policy.Org {
		in.Fail("member_name and member_status belong in a row that gives a role in an org. In a guest's share, member_status is guest, active guest or suspended guest.")
	} else if row.MemberName != "" {
		r.agree(&p.name, row.Line, "member_name", in.Name("member_name", row.MemberName))
	}
	r.agree(&p.status, row.Line, "member_status", r.statusIn(row.Line, "member_status", row.MemberStatus))
	r.refuse(row.Line, in.Err())
}

// merge lays what the file says over what is stored. A suspension needs no role, since it outlives the membership.
func (r *importRun) merge(p *scopeRows) {
	if p.status.text == wordSuspended {
		p.Is.Suspended = true
	}
	if len(p.grants) == 0 {
		return
	}
	r.mergeGrants(p)
	r.mergeMemberCells(p)
	if len(p.Before) == 0 && p.Was.Suspended && !p.Was.Guest && p.status.text == "" {
		r.note(p.grantLines[0], "Members who stay suspended, as they were when they left")
	}
}

func (r *importRun) mergeMemberCells(p *scopeRows) {
	p.Is.Name = cmp.Or(p.name.text, p.Is.Name)
	if p.status.text == wordActive && p.Is.Suspended {
		p.Is.Suspended = false
		r.note(p.status.line, liftedNote)
	}
}

// mergeGrants lays the file's grants over those held. A standing role replaces the last, unless the policy allows several.
func (r *importRun) mergeGrants(p *scopeRows) {
	replaces := !r.Rules.MultipleRoles && slices.ContainsFunc(p.grants, authz.Grant.Standing)
	var kept []authz.Grant
	for _, held := range p.After {
		switch i := indexOfRole(p.grants, held.Role); {
		case i < 0 && replaces && held.Standing():
			r.Replaced++
		case i < 0:
			kept = append(kept, held)
		case held.Standing() && !p.grants[i].Standing() && !replaces:
			r.refusef(p.grantLines[i], "They already hold %s with no end. Change their standing role first.", held.Role.Key)
		}
	}
	p.After = slices.Concat(kept, p.grants)
}
