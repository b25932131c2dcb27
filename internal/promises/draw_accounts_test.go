package promises_test

import (
	"slices"

	"github.com/lintel-authz/lintel/internal/policy"
)

// How the steps about service accounts are drawn.

// mostServices keeps the people in the majority.
const mostServices = 6

var keyActions = []string{"createServiceAccount", "issueApiKey", "revokeApiKey", "deleteServiceAccount"}

// accountTheme has the writes to accounts and keys, and those that change what an account or its issuer holds.
var accountTheme = append([]string{"changeRole", "grantRole", "revokeRole", "wait"}, keyActions...)

// firstKey gives every world a back end from the start, with a role that has some power.
func (g *generator) firstKey(s *state) step {
	roles := where(s.policy.Roles, func(r *policy.Role) bool {
		return r.HeldAt(policy.Platform) && r.Weight() >= s.policy.Role("ADMIN").Level
	})
	return step{action: "key create", target: g.newName("@Service"), keyID: g.newName("@Key"), role: pick(g.dice, roles).Key}
}

// firstServiceSteps are tried at the start of a world whose policy has opted into keys.manage.
var firstServiceSteps = slices.Repeat([]string{"createServiceAccount", "issueApiKey"}, 3)

// nextAllowed draws a step of the action that the model allows. It reports false if it finds none.
func (g *generator) nextAllowed(s *state, action string) (step, bool) {
	g.startTurn(s)
	for range candidates {
		st := step{action: action, actor: pick(g.dice, g.callers()), seed: g.Int()}
		if actions[action].draw(g, &st) && g.canPlay(st) && judge(s, st).allowed() {
			return st, true
		}
	}
	return step{}, false
}

// serviceBonus favours what an org's account does, since few are allowed much. In the account theme it favours
// the writes to accounts and keys too, which come in fewer kinds than the writes to roles.
func (g *generator) serviceBonus(v *verdict) float64 {
	switch {
	case v.homes[v.actor] != platform && v.allowed():
		return 6
	case !g.aimsAtServices || !slices.Contains(keyActions, v.action):
		return 1
	case v.action == "issueApiKey":
		return 10
	}
	return 4
}

func (g *generator) keyHours() hour {
	if g.oneIn(2) {
		return 0
	}
	return hour(1 + g.IntN(4))
}

func (g *generator) drawOperatorsKey(st *step) bool {
	st.actor = ""
	st.target, st.role = g.newName("@Service"), g.roleAt(platform)
	st.keyID, st.hours = g.newName("@Key"), g.keyHours()
	st.role = g.inPolicy(st.role)
	existing := where(g.services(), func(user string) bool { return g.isServiceOf(user, platform) })
	if len(existing) > 0 && (len(existing) >= mostServices/2 || g.oneIn(3)) {
		st.target = pick(g.dice, existing)
		st.role = pick(g.dice, []string{"", "", st.role})
	}
	return true
}

// drawKeyManager most often picks an actor who has keys.manage at the step's scope, whether or not it is the built-in one.
func (g *generator) drawKeyManager(st *step) {
	g.drawActorAt(st, st.at)
	managers := where(g.withPowerAt(st.at), func(user string) bool { return g.can(user, keysManage, st.at) })
	if len(managers) > 0 && !g.oneIn(6) {
		st.actor = pick(g.dice, managers)
	}
}

func (g *generator) drawNewService(st *step) bool {
	found := g.drawScope(st, platformTier, orgTier, orgTier, orgTier)
	g.drawKeyManager(st)
	st.target, st.role = g.newName("@Service"), g.roleAt(st.at)
	return found && len(g.services()) < mostServices
}

// drawService names a person now and then.
func (g *generator) drawService(st *step) bool {
	st.target = pickNear(g, g.services())
	if g.oneIn(30) {
		st.target = pick(g.dice, g.users)
	}
	st.at = g.homes[st.target]
	g.drawKeyManager(st)
	return st.target != ""
}

func (g *generator) drawSpareService(st *step) bool {
	return g.drawService(st) && (len(g.services()) > 2 || !g.keysAreOn())
}

func (g *generator) drawNewKey(st *step) bool {
	st.keyID, st.hours = g.newName("@Key"), g.keyHours()
	return g.drawService(st) && len(g.liveKeys(st.target)) < 3
}

// drawKey may name one that has ended, or whose account has been deleted.
func (g *generator) drawKey(st *step) bool {
	k := pick(g.dice, g.keys)
	st.keyID, st.target = k.id, k.account
	if slices.Contains(g.users, k.account) {
		st.at = g.homes[k.account]
	}
	g.drawKeyManager(st)
	return k.id != ""
}

// perhapsAimAtService turns a step to a service account: most in the account theme, and a few in the others.
func (g *generator) perhapsAimAtService(st *step) {
	aims := g.aimsAtServices != g.oneIn(10)
	if !aims || len(g.services()) == 0 {
		return
	}
	st.target = pickNear(g, g.services())
	near := where(g.ofTier(st.at.tier()), func(at scope) bool { return g.member(st.target, g.orgOf(at)) })
	if len(near) > 0 && g.oneIn(2) {
		st.at = pick(g.dice, near)
		g.drawActorAt(st, st.at)
	}
}
