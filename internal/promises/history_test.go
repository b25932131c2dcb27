package promises_test

import (
	"maps"
	"slices"
)

// An event is a step as it turned out, with the states that the tables were in.
type event struct {
	step
	before, after *state
	outcome
	// keyStatuses has the HTTP status that each key got on the other replica straight after, if the keys were tried.
	keyStatuses map[string]int
}

// history is what the promises remember of a sequence. It is built from what happened, and never from the model's verdicts.
type history struct {
	turn int
	// sentAt is the turn in which each invitation was sent.
	sentAt      map[string]int
	suspensions map[membership]suspension
	deleted     map[scope]deletion
	// kept has the keep_one roles that someone has held for good, as grants with no user.
	kept []grant
	// homes has the scope that each service account was made in.
	homes map[string]scope
	keys  map[string]issuedKey
}

// A suspension is remembered until its person is seen active again, whatever became of its row.
type suspension struct {
	since int
	// lasting are the grants that the person held there when last seen, and would have held the longest.
	lasting []grant
}

type deletion struct {
	org scope
	// managers had a standing right over the resource when it was deleted.
	managers []string
	// above are the scopes that it was in.
	above []scope
}

func newHistory() *history {
	return &history{
		sentAt: map[string]int{}, suspensions: map[membership]suspension{}, deleted: map[scope]deletion{},
		homes: map[string]scope{}, keys: map[string]issuedKey{},
	}
}

func (h *history) remember(e event) {
	h.turn++
	if e.action == "invite" || e.action == "resendInvitation" && e.done {
		h.sentAt[e.invitationID] = h.turn
	}
	h.rememberSuspensions(e)
	h.rememberDeletions(e)
	h.rememberKeepers(e)
	h.rememberKeys(e)
}

func (h *history) rememberSuspensions(e event) {
	s := e.after
	maps.DeleteFunc(h.suspensions, func(m membership, _ suspension) bool { return s.isIn(m) && !s.suspended[m] })
	for m := range s.suspended {
		known, found := h.suspensions[m]
		if !found {
			known.since = h.turn
		}
		if end := s.membershipEnd(m.user, m.org); end > 0 {
			known.lasting = where(s.held(m.user, m.org), func(g grant) bool { return g.ends == end })
		}
		if s.guests[m] {
			known.lasting = nil
		}
		h.suspensions[m] = known
	}
	// A role that was moved says no more of how high its former holders stood.
	for m, known := range h.suspensions {
		known.lasting = where(known.lasting, func(g grant) bool { return !e.done || g.role != e.edit.moveFrom })
		h.suspensions[m] = known
	}
}

func (h *history) rememberDeletions(e event) {
	s := e.before
	for _, at := range without(s.ofTier(resourceTier), e.after.scopes) {
		h.deleted[at] = deletion{
			org:   s.orgOf(at),
			above: append(s.ancestors(at), s.orgOf(at)),
			managers: where(s.users, func(user string) bool {
				return s.canForGood(user, "roles.manage", at) || s.canForGood(user, "roles.manage", e.at)
			}),
		}
	}
}

func (h *history) rememberKeepers(e event) {
	s := e.after
	h.kept = where(h.kept, func(post grant) bool { return !e.excuses(post) })
	for _, g := range where(s.grants, s.keeps) {
		if post := (grant{role: g.role, at: g.at}); !slices.Contains(h.kept, post) {
			h.kept = append(h.kept, post)
		}
	}
}

// excuses reports whether the event may leave a keep_one role with no holder: its scope is gone, the policy no longer
// asks for one, or the platform suspended the account of someone who held it in an org or at a resource.
func (e event) excuses(post grant) bool {
	if !e.after.exists(post.at) || !slices.Contains(e.after.roleOf(post).KeepOne, post.at.kind()) {
		return true
	}
	if e.done && e.edit.moveFrom == post.role {
		return true
	}
	return post.at != platform && slices.ContainsFunc(e.before.grants, func(g grant) bool {
		return g.at == post.at && g.role == post.role && e.before.keeps(g) && !e.after.active(g.user, platform)
	})
}
