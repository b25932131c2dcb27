package directory

import (
	"cmp"
	"context"
	"slices"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/sheet"
)

const lapsedNote = "Grants skipped because their time has passed"

func indexOfRole(grants []authz.Grant, role *policy.Role) int {
	return slices.IndexFunc(grants, func(g authz.Grant) bool { return g.Role == role })
}

func hasGrant(grants []authz.Grant, g authz.Grant) bool {
	i := indexOfRole(grants, g.Role)
	return i >= 0 && authz.Change{Before: grants[i : i+1], After: []authz.Grant{g}}.Idle()
}

// takeRow adds a row's grant to the others that the file gives the user at that scope.
func (r *importRun) takeRow(p *rowsAt, row *sheet.Row) {
	role, err := r.rules.NamedRole(row.Role)
	if r.refuse(row.Line, err) {
		return
	}
	g := p.scope.Grant(role)
	g.ExpiresAt = row.ExpiresAt
	asGiven := *role
	asGiven.Retired = role.Retired && !row.Retired && !hasGrant(p.before, g)
	if r.refuse(row.Line, authz.Givable(&asGiven, p.scope)) {
		return
	}
	if row.MemberName+row.MemberStatus != "" {
		var in input
		if p.scope.Kind() != policy.Org {
			in.fail("member_name and member_status belong in a row that gives a role in an org.")
		} else if row.MemberName != "" {
			r.state(&p.name, row.Line, "member_name", in.name("member_name", row.MemberName))
		}
		r.state(&p.status, row.Line, "member_status", r.statusIn(row.Line, "member_status", row.MemberStatus))
		r.refuse(row.Line, in.err)
	}
	same, standing := indexOfRole(p.grants, role), slices.IndexFunc(p.grants, authz.Grant.Standing)
	switch {
	case !g.Standing() && !g.ExpiresAt.After(r.now):
		p.lapsed = true
		r.leave(row.Line, lapsedNote)
		return
	case hasGrant(p.grants, g):
	case same >= 0:
		r.refusef(row.Line, "Line %d gives them %s here too, with another end.", p.grantLines[same], role.Key)
	case g.Standing() && standing >= 0 && !r.rules.MultipleRoles:
		r.refusef(row.Line, "A person holds one standing role at a scope, and line %d gives them %s here. Drop one, or give it an end.",
			p.grantLines[standing], p.grants[standing].Role.Key)
	default:
		p.grants, p.grantLines = append(p.grants, g), append(p.grantLines, row.Line)
	}
	p.lines = append(p.lines, row.Line)
}

// merge lays the file's grants over those held. A standing role replaces the last, unless the policy allows several.
func (r *importRun) merge(p *rowsAt) {
	if len(p.grants) == 0 {
		return
	}
	replaces := !r.rules.MultipleRoles && slices.ContainsFunc(p.grants, authz.Grant.Standing)
	var kept []authz.Grant
	for _, held := range p.after {
		switch i := indexOfRole(p.grants, held.Role); {
		case i < 0 && replaces && held.Standing():
			r.Replaced++
		case i < 0:
			kept = append(kept, held)
		case held.Standing() && !p.grants[i].Standing() && !replaces:
			r.refusef(p.grantLines[i], "They already hold %s with no end. Change their standing role first.", held.Role.Key)
		}
	}
	for _, g := range p.grants {
		if !hasGrant(p.before, g) {
			r.Grants++
		}
	}
	p.after, p.is.name = slices.Concat(kept, p.grants), cmp.Or(p.name.text, p.is.name)
	if p.status.text != "" {
		p.is.suspended = p.status.text == wordSuspended
	}
}

// post is a role at a scope.
type post struct {
	scope uuid.UUID
	role  string
}

// headcount has, for the final state, the holders of only_one roles and the holders that keep_one counts.
type headcount struct{ holders, keepers map[post]int64 }

// eachKept calls visit for the grants that keep_one counts, before the import (-1) and after it (+1).
func (u *importedUser) eachKept(visit func(h *holding, role *policy.Role, step int64)) {
	var orgs map[uuid.UUID]*holding
	for _, h := range u.holdings {
		if h.was.suspended || h.is.suspended {
			if orgs == nil {
				orgs = map[uuid.UUID]*holding{}
			}
			orgs[h.scope.Org] = h
		}
		count := func(grants []authz.Grant, a account, m membership, step int64) {
			for _, g := range grants {
				if g.Standing() && !a.suspended && !a.banned && !m.suspended && slices.Contains(g.Role.KeepOne, h.scope.Kind()) {
					visit(h, g.Role, step)
				}
			}
		}
		org := valueOf(orgs[h.scope.Org])
		count(h.before, valueOf(u.was), org.was, -1)
		count(h.after, u.is, org.is, +1)
	}
}

func (r *importRun) countHeads(ctx context.Context) (headcount, error) {
	heads := headcount{map[post]int64{}, map[post]int64{}}
	keys := func(drop func(*policy.Role) bool) []string {
		return policy.Keys(slices.DeleteFunc(slices.Clone(r.rules.Roles), drop))
	}
	holders, err := r.q.ImportHolderCounts(ctx, keys(func(role *policy.Role) bool { return !role.OnlyOne }))
	if err != nil {
		return heads, err
	}
	for _, row := range holders {
		heads.holders[post{row.ScopeKey, row.Role}] = row.Total
	}
	keepers, err := r.q.ImportKeeperCounts(ctx, keys(func(role *policy.Role) bool { return len(role.KeepOne) == 0 }))
	if err != nil {
		return heads, err
	}
	for _, row := range keepers {
		heads.keepers[post{row.ScopeKey, row.Role}] = row.Total
	}
	return heads, oneByOne(ctx, r, "", r.users, func(u *importedUser) {
		u.eachKept(func(h *holding, role *policy.Role, step int64) { heads.keepers[post{h.scope.Key(), role.Key}] += step })
		for _, h := range u.holdings {
			for step, grants := range [][]authz.Grant{h.before, h.after} {
				for _, g := range grants {
					if g.Role.OnlyOne {
						heads.holders[post{h.scope.Key(), g.Role.Key}] += int64(2*step - 1)
					}
				}
			}
		}
	})
}

// judge holds each change to the policy's invariants, as if every other change of the file had been made.
func (r *importRun) judge(ctx context.Context) error {
	heads, err := r.countHeads(ctx)
	if err != nil {
		return err
	}
	return oneByOne(ctx, r, "", r.users, func(u *importedUser) {
		u.eachKept(func(h *holding, role *policy.Role, step int64) {
			if step < 0 && heads.keepers[post{h.scope.Key(), role.Key}] == 0 {
				r.refuse(u.blamed(h), authz.LastHolder(role, "at this "+h.scope.Kind()))
			}
		})
		for _, h := range u.holdings {
			c := h.change()
			if c.Idle() {
				continue
			}
			var others authz.Holders
			for _, g := range h.after {
				if g.Role.OnlyOne && heads.holders[post{h.scope.Key(), g.Role.Key}] > 1 {
					others.Taken = append(others.Taken, g.Role)
				}
			}
			c.Target = r.apartFrom(u, h)
			if err := r.rules.Sound(c, others); err != nil {
				r.refuse(u.blamed(h), err)
				for _, line := range h.lines {
					r.refuse(line, err)
				}
			}
		}
		if u.was == nil {
			r.Users++
		} else if *u.was != u.is || slices.ContainsFunc(u.holdings, func(h *holding) bool { return h.was != h.is }) {
			r.Updated++
		}
	})
}

// blamed is the line that a refusal of the holding is reported at.
func (u *importedUser) blamed(h *holding) int {
	if len(h.lines) > 0 {
		return h.lines[0]
	}
	return u.line
}

// apartFrom is the user's final platform and org grants without those of h.
// It stops at as many orgs as Sound can care about, since one user may be in thousands.
func (r *importRun) apartFrom(u *importedUser, h *holding) *authz.Subject {
	s, orgs := &authz.Subject{ID: u.id}, 0
	for _, other := range u.holdings {
		if other.scope.Resource != nil || orgs > r.rules.MaxOrgsPerUser {
			break
		}
		if other != h && len(other.after) > 0 {
			s.Grants, orgs = append(s.Grants, other.after...), orgs+other.depth()
		}
	}
	return s
}
