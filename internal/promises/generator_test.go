package promises_test

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/lintel-authz/lintel/internal/policy"
)

const (
	// candidates is how many steps are drawn and judged by the model, for each one that is played.
	candidates = 150
	// themeLength is how many steps keep to one theme.
	themeLength = 25
)

// A theme is the actions that bear on one thing, in no order. Keeping to one for a while makes its steps meet.
var (
	membershipTheme = []string{"invite", "acceptInvitation", "changeRole", "grantRole", "revokeRole", "setUserStatus", "leaveOrg", "wait"}
	treeTheme       = []string{"createResource", "moveResource", "deleteResource", "grantRole", "revokeRole", "wait"}
)

// generator makes up the steps of one sequence. It knows no scenarios. It prefers the people and scopes of the last steps,
// steps that break no rule or just one, and kinds of step that have seldom been possible.
type generator struct {
	*state
	dice
	turn int
	// theme has each action as often as it is to be drawn, and tiers the same for the scopes of roles.
	theme []string
	tiers []int
	// aimsAtServices is set during the account theme.
	aimsAtServices bool
	// aimsAtGuests is set during the guest theme.
	aimsAtGuests bool
	// playsGroups is set for a whole sequence with groups and own roles. firstSteps counts those that make the first of them.
	playsGroups bool
	firstSteps  int
	// followed is the person, and the org, whose story the steps of this theme prefer.
	followed membership
	// recent has the people and scopes that the last successful steps named.
	recent []string
	// drawn and played count steps by their kind.
	drawn, played map[stepKind]int
	// powerful keeps withPowerAt's answers for one turn.
	powerful map[scope][]string
}

func newGenerator(seed int) *generator {
	return &generator{dice: newDice(seed), drawn: map[stepKind]int{}, played: map[stepKind]int{}}
}

// opening is an import that gives each platform role a holder, makes resources, and fills them and the orgs with people.
// It is a step like any other, so that shrinking drops the rows that a failure does not need.
func (g *generator) opening(s *state) step {
	file := step{action: "import"}
	try := func(row step) {
		if v := judge(s, step{action: "import", rows: []step{row}}); v.allowed() {
			file.rows = append(file.rows, row)
			s = v.after
		}
	}
	for n := range 6 {
		if kind := pick(g.dice, sortedKeys(s.policy.Kinds)); kind != "" {
			try(step{at: scope(fmt.Sprintf("%s/first%d", kind, n)), under: g.firstParent(s, kind)})
		}
	}
	staff := s.policy.Givable(policy.Platform)
	for n, user := range s.users {
		for _, at := range s.scopes {
			if at == platform && n < len(staff) {
				try(step{target: user, role: staff[n].Key})
			} else if role := g.firstRole(s, at); role != nil && !role.Exclusive {
				try(step{target: user, role: role.Key, at: at, hours: g.firstHours(at)})
			}
		}
	}
	return file
}

// firstParent keeps most resources together, in the first org or in none.
func (g *generator) firstParent(s *state, kind string) scope {
	return pick(g.dice, where(s.scopes, func(at scope) bool {
		return slices.Contains(s.policy.Kinds[kind].Under, at.kind()) && (at.tier() != orgTier || at == s.scopes[1])
	}))
}

// firstRole is often nil. It leans to low roles on the platform and in orgs, since high ones would decide everything below.
func (g *generator) firstRole(s *state, at scope) *policy.Role {
	roles := s.policy.Givable(at.kind())
	if len(roles) == 0 || g.oneIn(2) || at == platform && g.oneIn(2) {
		return nil
	}
	one, other := g.IntN(len(roles)), g.IntN(len(roles))
	if at.tier() == resourceTier {
		return roles[min(one, other)]
	}
	return roles[max(one, other)]
}

func (g *generator) firstHours(at scope) hour {
	if at.tier() == resourceTier && g.oneIn(2) || at.tier() == orgTier && g.oneIn(6) {
		return hour(1 + g.IntN(12))
	}
	return 0
}

func (g *generator) startTurn(s *state) {
	g.state = s
	g.powerful = map[scope][]string{}
	if g.turn%themeLength == 0 {
		g.changeTheme()
	}
	g.turn++
}

func (g *generator) next(s *state) step {
	g.startTurn(s)
	chosen := g.rarest(g.drawCandidates())
	g.played[chosen.kind()]++
	if chosen.allowed() {
		named := without([]string{chosen.actor, chosen.target, string(chosen.at), string(chosen.under), chosen.group}, []string{""})
		g.recent = append(named, g.recent[:min(len(g.recent), 5)]...)
	}
	chosen.seed = g.Int()
	return chosen.step
}

func (g *generator) changeTheme() {
	names := g.actionNames()
	g.tiers = []int{platformTier, orgTier, orgTier, resourceTier}
	turn := g.turn / themeLength % 3
	if g.keysAreOn() {
		// The account theme comes first, so that the others have accounts to meet.
		turn = g.turn/themeLength%4 - 1
	}
	g.aimsAtServices = turn < 0
	// Where there can be guests, their theme takes the place of the first one that has every action.
	g.aimsAtGuests = g.policy.Guests && turn == 2 && g.turn < 4*themeLength
	switch {
	case g.aimsAtGuests:
		names, g.tiers = guestTheme, []int{orgTier, resourceTier, resourceTier}
	case g.aimsAtServices:
		names = accountTheme
	case turn == 0 && len(g.policy.Kinds) > 0:
		names, g.tiers = treeTheme, []int{resourceTier}
	case turn == 1 && g.policy.Top(policy.Org) != nil:
		names, g.tiers = membershipTheme, []int{orgTier}
	}
	if g.playsGroups {
		names, g.tiers = groupThemes[g.turn/themeLength%len(groupThemes)], []int{orgTier, orgTier, resourceTier}
		g.aimsAtServices, g.aimsAtGuests = false, false
	}
	g.followed = g.drawFollowed()
	g.theme = nil
	for _, name := range names {
		g.theme = append(g.theme, slices.Repeat([]string{name}, actions[name].weight)...)
	}
}

// drawFollowed is someone in a group or, with no groups, an outsider of an org or a member whom it cannot do without.
func (g *generator) drawFollowed() membership {
	if p := pick(g.dice, g.places); p.user != "" {
		return membership{p.user, g.orgOfGroup(p.group)}
	}
	if keepers := g.lastKeepersOfResources(); len(keepers) > 0 && !g.oneIn(3) {
		return pick(g.dice, keepers)
	}
	org := pick(g.dice, g.ofTier(orgTier))
	outsiders := where(g.persons(), func(user string) bool { return !g.member(user, org) && !g.admin(user) })
	return membership{pick(g.dice, outsiders), org}
}

// follows reports whether the step is about the followed person in their org, or ends a grant of theirs.
func (g *generator) follows(v *verdict) bool {
	if v.action == "wait" {
		return len(v.after.held(g.followed.user, g.followed.org)) < len(v.held(g.followed.user, g.followed.org))
	}
	return v.at == g.followed.org && slices.Contains(g.followedAndSenders(), cmp.Or(v.target, v.actor))
}

// followedAndSenders is the followed person, and the members who have invited them to the org.
func (g *generator) followedAndSenders() []string {
	users := []string{g.followed.user}
	for _, i := range g.invitations {
		if i.open && g.followed == (membership{i.invitee, i.org}) && g.member(i.sender, i.org) {
			users = append(users, i.sender)
		}
	}
	return users
}

// oddityBonus favours the steps that leave the followed person in an odder state.
func (g *generator) oddityBonus(v *verdict) float64 {
	if !v.allowed() {
		return 1
	}
	return math.Pow(5, float64(v.after.oddities(g.followed)-v.oddities(g.followed)))
}

// oddities counts the ways in which a membership is out of the ordinary. Faults hide where several meet.
func (s *state) oddities(m membership) (count int) {
	_, left := s.lastRole[m]
	ending := s.member(m.user, m.org) && s.membershipEnd(m.user, m.org) != never
	invited := slices.ContainsFunc(s.invitations, func(i invitation) bool { return i.invitee == m.user && i.org == m.org })
	holdsTimed := slices.ContainsFunc(s.held(m.user, m.org), grant.timed)
	for _, odd := range []bool{invited, holdsTimed || left, ending || left, s.suspended[m]} {
		if odd {
			count++
		}
	}
	return count
}

// drawCandidates draws from the theme or, now and then, from any one action, so that each has its turn.
func (g *generator) drawCandidates() (drawn []*verdict) {
	names, tries, callers := g.theme, candidates, g.callers()
	if g.oneIn(6) {
		extraTurns := slices.Repeat([]string{"policy apply", "acceptInvitation"}, 4)
		only := pick(g.dice, append(g.actionNames(), extraTurns...))
		names, tries = []string{only}, 6
	}
	for range tries {
		st := step{action: pick(g.dice, names), actor: pickNear(g, callers)}
		if actions[st.action].draw(g, &st) && g.canPlay(st) {
			drawn = append(drawn, judge(g.state, st))
		}
	}
	if len(drawn) == 0 {
		return g.drawCandidates()
	}
	return drawn
}

// rarest picks a candidate. The less often its kind has been drawn and played, the better its chance.
func (g *generator) rarest(drawn []*verdict) (chosen *verdict) {
	kinds := make([]stepKind, len(drawn))
	for n, v := range drawn {
		kinds[n] = v.kind()
		g.drawn[kinds[n]]++
	}
	total := 0.0
	for n, v := range drawn {
		played := 1 + g.played[kinds[n]]
		chance := 1 / float64(g.drawn[kinds[n]]*played)
		// A rule that has never been put to the test may not come up again.
		if len(v.broken) == 1 && played == 1 && g.drawn[kinds[n]] <= 3 {
			chance *= 4
		}
		if kinds[n].demotesSender {
			chance *= 10
		}
		if g.follows(v) && !g.aimsAtServices && !g.aimsAtGuests && !slices.Contains(groupActions, v.action) {
			chance *= 8 * g.oddityBonus(v)
		}
		chance *= g.serviceBonus(v) * g.guestBonus(v) * g.groupBonus(v)
		total += chance
		if g.Float64()*total < chance {
			chosen = v
		}
	}
	return chosen
}

// withPowerAt lists the callers who have, or but for a suspension would have, some built-in permission at the scope.
func (g *generator) withPowerAt(at scope) []string {
	if _, known := g.powerful[at]; !known {
		permissions := g.askable()
		g.powerful[at] = where(g.callers(), func(user string) bool {
			return slices.ContainsFunc(g.applying(user, at), func(held grant) bool {
				return slices.ContainsFunc(permissions, func(permission string) bool { return g.carries(held, permission) })
			})
		})
	}
	return g.powerful[at]
}
