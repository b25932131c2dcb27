package promises_test

import (
	"fmt"
	"slices"

	"github.com/lintel-authz/lintel/internal/policy"
)

// How the arguments of each action are drawn.

// pickNear prefers the choices that the last steps named, so that steps build on each other.
func pickNear[T ~string](g *generator, choices []T) T {
	near := where(choices, func(choice T) bool { return slices.Contains(g.recent, string(choice)) })
	if len(near) > 0 && !g.oneIn(3) {
		return pick(g.dice, near)
	}
	return pick(g.dice, choices)
}

// drawScope picks a scope of one of the tiers and, most often, an actor who holds something there.
func (g *generator) drawScope(st *step, tiers ...int) bool {
	scopes := g.ofTier(pick(g.dice, tiers))
	st.at = pickNear(g, scopes)
	g.drawActorAt(st, st.at)
	return len(scopes) > 0
}

func (g *generator) drawActorAt(st *step, at scope) {
	if powerful := g.withPowerAt(at); len(powerful) > 0 && !g.oneIn(8) {
		st.actor = pickNear(g, powerful)
	}
}

// drawTarget picks a scope, and a target who is most often inside.
func (g *generator) drawTarget(st *step, tiers ...int) bool {
	found := g.drawScope(st, tiers...)
	users := where(g.users, func(user string) bool { return g.isIn(membership{user, g.orgOf(st.at)}) })
	if len(users) == 0 || g.oneIn(3) {
		users = g.users
	}
	if pending := g.withSomethingPending(st.at); len(pending) > 0 && g.oneIn(3) {
		users = pending
	}
	st.target = pickNear(g, users)
	g.perhapsFollow(st)
	g.perhapsAimAtService(st)
	g.perhapsAimAtGuest(st)
	return found
}

// perhapsFollow turns a step in an org, half of the time, to the followed person.
func (g *generator) perhapsFollow(st *step) {
	if st.at.tier() == orgTier && g.followed.user != "" && g.followed.org != platform && g.oneIn(2) {
		st.target, st.at = pick(g.dice, g.followedAndSenders()), g.followed.org
		g.drawActorAt(st, st.at)
	}
}

// withSomethingPending lists those who are suspended in the org, or are at either end of an open invitation to it.
func (g *generator) withSomethingPending(org scope) []string {
	return where(g.users, func(user string) bool {
		return g.suspended[membership{user, org}] || slices.ContainsFunc(g.invitations, func(i invitation) bool {
			return i.open && i.org == org && (i.invitee == user || i.sender == user)
		})
	})
}

// roleAt is nearly always a role that can be held at the scope.
func (g *generator) roleAt(at scope) string {
	if len(g.ownRoles) > 0 && g.oneIn(2) {
		if key := g.ownRoleAt(at); key != "" {
			return key
		}
	}
	roles := where(g.policy.Roles, func(r *policy.Role) bool { return r.HeldAt(at.kind()) })
	if len(roles) == 0 || g.oneIn(30) {
		roles = g.policy.Roles
	}
	return pick(g.dice, roles).Key
}

func (g *generator) drawOrg(st *step) bool { return g.drawScope(st, orgTier) }

func (g *generator) drawOrgOrPlatform(st *step) bool { return g.drawScope(st, platformTier, orgTier) }

func (g *generator) drawMember(st *step) bool { return g.drawTarget(st, orgTier) }

func (g *generator) drawPerson(st *step) bool {
	return g.drawTarget(st, platformTier, orgTier, orgTier)
}

func (g *generator) drawRole(st *step) bool {
	found := g.drawTarget(st, g.tiers...)
	st.role = g.roleAt(st.at)
	return found
}

func (g *generator) drawTimedRole(st *step) bool {
	st.hours = hour(g.IntN(5))
	return g.drawRole(st)
}

func (g *generator) drawHeldRole(st *step) bool {
	found := g.drawRole(st)
	held := g.held(st.target, st.at)
	if len(held) == 0 {
		held = where(g.grants, func(other grant) bool { return other.at == st.at })
	}
	if len(held) > 0 && !g.oneIn(20) {
		chosen := pick(g.dice, held)
		st.target, st.role = chosen.user, chosen.role
	}
	return found
}

func (g *generator) drawStatus(st *step) bool {
	found := g.drawPerson(st)
	st.status = g.statusFor(membership{st.target, st.at})
	return found
}

// statusFor suspends few at a time, or the world would come to a halt.
func (g *generator) statusFor(m membership) string {
	halted := 0
	for other := range g.suspended {
		if g.member(other.user, other.org) {
			halted++
		}
	}
	if g.suspended[m] || halted >= 3 {
		return "ACTIVE"
	}
	return "SUSPENDED"
}

// newName is the same for every candidate for a step, and for no two steps.
func (g *generator) newName(prefix string) string { return fmt.Sprintf("%s%03d", prefix, g.turn) }

func (g *generator) drawNewOrg(st *step) bool {
	st.at = scope(g.newName("@Org"))
	if g.oneIn(2) {
		st.target = pickNear(g, g.users)
	}
	return len(g.ofTier(orgTier)) < 5
}

// drawSpareOrg leaves the first two orgs, so that they grow a history.
func (g *generator) drawSpareOrg(st *step) bool {
	return g.drawOrg(st) && !slices.Contains(g.scopes[:min(3, len(g.scopes))], st.at)
}

// resourceID is a new id, or a used one, or that of a resource that exists.
func (g *generator) resourceID() scope {
	var used []scope
	for at := range g.usedIDs {
		used = append(used, at)
	}
	slices.Sort(used)
	switch live := g.ofTier(resourceTier); {
	case len(used) > 0 && g.oneIn(2):
		return pickNear(g, used)
	case len(live) > 0 && g.oneIn(6):
		return pickNear(g, live)
	}
	return scope(pick(g.dice, sortedKeys(g.policy.Kinds)) + "/" + g.newName("r"))
}

func (g *generator) drawNewResource(st *step) bool {
	found := g.drawScope(st, platformTier, orgTier, resourceTier, resourceTier)
	st.under = st.at
	st.at = g.resourceID()
	if g.oneIn(4) {
		st.target = pickNear(g, g.users)
	}
	if made, isKnown := g.creations[st.at]; isKnown && !g.oneIn(4) {
		st.under, st.target = made.under, made.owner
	}
	return found && len(g.policy.Kinds) > 0 && len(g.ofTier(resourceTier)) < 12
}

func (g *generator) drawMove(st *step) bool {
	found := g.drawScope(st, resourceTier)
	org := g.orgOf(st.at)
	anyOrg := g.oneIn(10)
	parents := where(g.ofTier(resourceTier), func(at scope) bool { return anyOrg || g.orgOf(at) == org })
	st.under = pick(g.dice, append(parents, org))
	return found
}

func (g *generator) drawSpareResource(st *step) bool {
	return g.drawScope(st, resourceTier) && len(g.ofTier(resourceTier)) > 3
}

func (g *generator) drawInvite(st *step) bool {
	if slices.Contains(g.tiers, resourceTier) && g.oneIn(2) {
		return g.drawInviteToResource(st)
	}
	found := g.drawOrg(st)
	st.target = pickNear(g, g.persons())
	if g.member(st.target, st.at) {
		st.target = pick(g.dice, g.persons())
	}
	g.perhapsFollow(st)
	g.perhapsAimAtGuest(st)
	// Staff could send most invitations, but it is members whose rank changes while one is open.
	senders := where(g.callers(), func(user string) bool { return g.member(user, st.at) && g.can(user, "invites.manage", st.at) })
	if len(senders) > 0 && !g.oneIn(4) {
		st.actor = pick(g.dice, senders)
	}
	st.role = g.roleAt(st.at)
	st.invitationID = g.newName("@Invitation")
	return found && !g.isService(st.target)
}

func (g *generator) drawInvitation(st *step) bool {
	i := pick(g.dice, where(g.invitations, func(i invitation) bool { return i.open }))
	if i.id == "" || g.oneIn(2) {
		i = pick(g.dice, g.invitations)
	}
	st.invitationID, st.target, st.at = i.id, i.invitee, i.at
	g.drawActorAt(st, i.at)
	return i.id != ""
}

func (g *generator) drawAnswer(st *step) bool {
	found := g.drawInvitation(st)
	if !g.oneIn(10) {
		st.actor = st.target
	}
	return found
}

// drawPreview most often picks an actor whose platform role offers some preview.
func (g *generator) drawPreview(st *step) bool {
	offersPreview := func(held grant) bool { return len(g.roleOf(held).ViewAs) > 0 }
	staff := where(g.callers(), func(user string) bool { return slices.ContainsFunc(g.inForce(user, platform), offersPreview) })
	if len(staff) > 0 && !g.oneIn(4) {
		st.actor = pick(g.dice, staff)
	}
	st.role = g.preview(g.dice, st.actor)
	return true
}

// preview is a role to view as, most often one that some role of the user's offers.
func (s *state) preview(d dice, user string) string {
	roles := []*policy.Role{pick(d, s.policy.Roles)}
	for _, g := range where(s.grants, func(g grant) bool { return g.user == user }) {
		roles = append(roles, s.roleOf(g).ViewAs...)
	}
	return pick(d, roles).Key
}

// drawImport draws up to three rows, of which no two are about one person at one scope.
func (g *generator) drawImport(st *step) bool {
	st.actor = ""
	for range 1 + g.IntN(3) {
		row, found := g.drawRow()
		repeats := slices.ContainsFunc(st.rows, func(other step) bool { return other.target == row.target && other.at == row.at })
		if found && !repeats {
			st.rows = append(st.rows, row)
		}
	}
	return len(st.rows) > 0
}

func (g *generator) drawRow() (step, bool) {
	var drawn step
	if g.oneIn(5) {
		found := g.drawNewResource(&drawn)
		return step{at: drawn.at, under: drawn.under}, found && !g.exists(drawn.at)
	}
	found := g.drawTimedRole(&drawn)
	row := step{target: drawn.target, role: drawn.role, at: drawn.at, hours: drawn.hours}
	if row.at.tier() != resourceTier && g.oneIn(4) {
		row.status = g.statusFor(membership{row.target, row.at})
	}
	return row, found && !isOwnKey(row.role) && !g.policy.Role(row.role).Retired && !g.isService(row.target) && !g.bearsOnGuests(row)
}

func (g *generator) drawPolicy(st *step) bool {
	st.actor = ""
	st.edit = drawPolicyEdit(g.dice, g.policy)
	if g.playsGroups {
		st.edit = g.keepGroupsInEdit(st.edit)
	}
	return true
}

// drawWait lets an hour or two pass, or what is left of the followed person's membership.
func (g *generator) drawWait(st *step) bool {
	st.actor = ""
	st.hours = hour(1 + g.IntN(2))
	if end := g.membershipEnd(g.followed.user, g.followed.org); end > g.now && end != never {
		st.hours = end - g.now
	}
	keyWillEnd := slices.ContainsFunc(g.keys, func(k key) bool { return k.ends > g.now && k.ends != never })
	return keyWillEnd || slices.ContainsFunc(slices.Concat(g.grants, g.groupGrants), grant.timed)
}
