package promises_test

import "fmt"

func guestsHoldShares(_ *history, e event) string {
	s := e.after
	for m := range s.guests {
		if len(s.sharesIn(m)) == 0 || s.member(m.user, m.org) || !s.policy.Guests {
			return fmt.Sprintf("%v is a guest, with %v and %v, and guests is %t", m, s.sharesIn(m), s.held(m.user, m.org), s.policy.Guests)
		}
	}
	// A share that no step took, and whose time is not up, keeps its guest.
	for m := range e.before.guests {
		isShownOut := e.done && e.at == m.org && (e.target == m.user || e.actor == m.user)
		for _, g := range e.before.sharesIn(m) {
			remains := g.ends > s.now && s.exists(g.at) && g.at != e.at
			if remains && !isShownOut && !s.isIn(m) {
				return fmt.Sprintf("%v is no longer a guest, and nothing took %v", m, g)
			}
		}
	}
	return ""
}

func guestsAreAsked(_ *history, e event) string {
	accepts := func(m membership) bool { return e.action == "acceptInvitation" && e.actor == m.user }
	for m := range e.after.guests {
		if !e.before.guests[m] && !accepts(m) {
			return fmt.Sprintf("%v became a guest by %s", m, e.action)
		}
	}
	for m := range e.before.guests {
		if e.after.member(m.user, m.org) && !accepts(m) && !e.byOperator() && !e.before.admin(e.actor) {
			return fmt.Sprintf("%s made %v a member", e.actor, m)
		}
	}
	return ""
}
