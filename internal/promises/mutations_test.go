package promises_test

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lintel-authz/lintel/internal/policy"
)

// A call is a mutation with its arguments chosen, and what the model says of it.
type call struct {
	actor, target, role string
	at                  scope
	// text follows the mutation's name. It is empty when the world has nothing to try the mutation on.
	text string
	// entitled is whether the actor has the permission, and may whether they have the rank too.
	// A call that they may make can still break an invariant, but it is never FORBIDDEN unless unsure.
	entitled, may, unsure bool
	// effect changes the state as a success should. id is the id in the answer.
	effect func(s *state, id string)
	// giver stands behind the roles that the call brings, if that is not the actor.
	giver string
}

func (c *call) input(selection, format string, args ...any) {
	c.text = fmt.Sprintf("(input: {%s}) %s", fmt.Sprintf(format, args...), selection)
}

func (c *call) grant(timed bool) grant { return grant{c.target, c.role, c.at, timed} }

// aim chooses a scope of one of the tiers, a role that can be held there, and a target who is most often inside.
func (w *world) aim(c *call, tiers ...int) bool {
	scopes := w.ofTier(pick(w.dice, tiers))
	c.at = pick(w.dice, scopes)
	if inside := where(w.users, func(user string) bool { return w.member(user, w.orgOf(c.at)) }); len(inside) > 0 && !w.oneIn(4) {
		c.target = pick(w.dice, inside)
	}
	roles := where(w.policy.Roles, func(r *policy.Role) bool { return r.HeldAt(c.at.kind()) })
	if len(roles) == 0 || w.oneIn(30) {
		roles = w.policy.Roles
	}
	c.role = pick(w.dice, roles).Key
	return len(scopes) > 0
}

func (w *world) appointment(c *call, timed bool, more string) {
	c.entitled = w.can(c.actor, "roles.manage", c.at)
	c.may = w.givable(c) && w.actsOn(c.actor, c.target, "roles.manage", c.at) && w.gives(c.actor, c.grant(timed))
	c.input("{ role }", `userId: %q, role: %q, reason: "marker reason %[1]s", %[3]s %[4]s`, c.target, c.role, c.at.arg(), more)
}

func (w *world) changeRole(c *call) {
	w.appointment(c, false, "")
	c.effect = func(s *state, _ string) { s.replace(c.grant(false)) }
}

func (w *world) givable(c *call) bool {
	return slices.Contains(w.policy.Givable(c.at.kind()), w.policy.Role(c.role))
}

func (w *world) management(c *call) {
	c.entitled, c.may = w.can(c.actor, "members.manage", c.at), w.actsOn(c.actor, c.target, "members.manage", c.at)
}

func (w *world) needs(c *call, permission string) {
	c.entitled = w.can(c.actor, permission, c.at)
	c.may = c.entitled
}

// answer picks an open invitation, and reports whether there is one.
func (w *world) answer(c *call) (invitation, bool) {
	i := pick(w.dice, w.invitations)
	if c.target, c.role, c.at = i.invitee, i.role, i.org; i.id != "" {
		c.text = fmt.Sprintf("(id: %q) { role }", i.id)
	}
	c.entitled, c.may = c.actor == i.invitee, c.actor == i.invitee
	return i, i.id != ""
}

func leave(user string, org scope) func(*state, string) {
	return func(s *state, _ string) { s.drop(func(g grant) bool { return g.user == user && g.at == org }) }
}

func standing(g grant) bool { return !g.timed }

// mutations fills in a call to each mutation of the schema. The call comes with a random actor and target.
var mutations = map[string]func(w *world, c *call){
	"changeRole": func(w *world, c *call) {
		if !w.aim(c, 0, 1, 1, 2) {
			return
		}
		// Often it is the sender of an open invitation, who may then no longer stand behind it.
		if i := pick(w.dice, w.invitations); i.id != "" && c.at.tier() == 1 && !w.oneIn(3) {
			c.target, c.at = i.sender, i.org
		}
		w.changeRole(c)
	},
	"grantRole": func(w *world, c *call) {
		if timed := !w.oneIn(3); w.aim(c, 0, 1, 2) {
			w.appointment(c, timed, map[bool]string{true: `expiresAt: "2999-01-01T00:00:00Z"`}[timed])
			c.effect = func(s *state, _ string) { s.add(c.grant(timed)) }
		}
	},
	"revokeRole": func(w *world, c *call) {
		g := pick(w.dice, w.grants)
		c.target, c.role, c.at = g.user, g.role, g.at
		c.entitled, c.may = w.can(c.actor, "roles.manage", c.at), w.actsOn(c.actor, c.target, "roles.manage", c.at)
		rest, fallback := where(w.held(g.user, g.at), func(other grant) bool { return other != g }), grant{user: g.user, role: w.policy.DefaultRole.Key}
		bare := !slices.ContainsFunc(rest, standing)
		if bare && g.at == platform {
			c.may = c.may && w.gives(c.actor, fallback)
		} else if bare && g.at.tier() == 1 && (len(rest) == 0 || !g.timed) {
			c.may = c.may && w.can(c.actor, "members.manage", c.at)
		}
		c.input("{ role }", "userId: %q, role: %q, %s", c.target, c.role, c.at.arg())
		c.effect = func(s *state, _ string) {
			if s.drop(func(other grant) bool { return other == g }); bare && g.at == platform {
				s.add(fallback)
			}
		}
	},
	"updateUser": func(w *world, c *call) {
		if w.aim(c, 0, 1) {
			w.management(c)
			name := "marker name " + c.target
			if c.at != platform {
				name = memberMarker(c.target, c.at)
			}
			c.input("{ id }", `userId: %q, name: "%s %s", %s`, c.target, name, w.name("n"), c.at.arg())
		}
	},
	"setUserStatus": func(w *world, c *call) {
		if w.aim(c, 0, 1) {
			w.management(c)
			// Few are suspended at a time, or the world would come to a halt.
			m := membership{c.target, c.at}
			suspend := !w.suspended[m] && len(w.suspended) < 3
			c.input("{ id }", "userId: %q, status: %s, %s", c.target, map[bool]string{true: "SUSPENDED", false: "ACTIVE"}[suspend], c.at.arg())
			c.effect = func(s *state, _ string) { s.suspended[m] = suspend }
		}
	},
	"createOrg": func(w *world, c *call) {
		w.needs(c, "orgs.create")
		owner, named := c.actor, ""
		if w.oneIn(2) {
			owner, named = c.target, fmt.Sprintf("ownerId: %q", c.target)
			c.may = c.may && w.seesAccount(c.actor, owner)
		}
		c.input("{ id }", "name: %q, %s", w.name("marker org"), named)
		c.effect = func(s *state, id string) {
			s.parent[scope(id)] = platform
			staff := slices.ContainsFunc(s.held(owner, platform), func(g grant) bool { return s.role(g).Exclusive })
			if top := s.policy.Top(policy.Org); top != nil && !staff {
				s.add(grant{owner, top.Key, scope(id), false})
			}
		}
	},
	"updateOrg": func(w *world, c *call) {
		if w.aim(c, 1) {
			w.needs(c, "org.manage")
			c.input("{ id }", "%s, name: %q", c.at.arg(), w.name("marker org"))
		}
	},
	"deleteOrg": func(w *world, c *call) {
		if w.aim(c, 1) && len(w.ofTier(1)) > 3 {
			c.at = pick(w.dice, w.ofTier(1)[2:]) // the first two stay, and grow a history
			w.needs(c, "org.delete")
			c.text, c.effect = "("+c.at.arg()+")", func(s *state, _ string) { s.remove(c.at) }
		}
	},
	"setActiveOrg": func(w *world, c *call) {
		w.aim(c, 0, 1, 1)
		c.entitled, c.may = true, c.at == platform || w.member(c.actor, c.at) && w.active(c.actor, c.at)
		if c.text = "(orgId: null) { id }"; c.at != platform {
			c.text = "(" + c.at.arg() + ") { id }"
		}
	},
	"removeMember": func(w *world, c *call) {
		if w.aim(c, 1) {
			w.management(c)
			c.input("{ role }", "userId: %q, %s", c.target, c.at.arg())
			c.effect = leave(c.target, c.at)
		}
	},
	"leaveOrg": func(w *world, c *call) {
		if w.aim(c, 1) {
			c.target, c.entitled, c.may = c.actor, true, w.member(c.actor, c.at)
			c.text, c.effect = "("+c.at.arg()+") { id }", leave(c.actor, c.at)
		}
	},
	"transferOwnership": func(w *world, c *call) {
		roles := w.policy.Givable(policy.Org)
		if !w.aim(c, 1) || len(roles) < 2 {
			return
		}
		c.role, c.entitled = roles[0].Key, w.hasOrgRole(c.actor, c.at, "ORG_OWNER")
		owners := where(w.grants, func(g grant) bool { return g == grant{g.user, c.role, c.at, false} })
		if own := (grant{c.actor, c.role, c.at, false}); slices.Contains(owners, own) {
			owners = []grant{own}
			c.may = c.actor != c.target && w.active(c.actor, c.at) && w.member(c.target, c.at) && !w.rank(c.target, c.at).above(w.reach(c.actor, c.at))
		} else {
			c.may = w.actsOn(c.actor, c.target, "roles.manage", c.at) && w.gives(c.actor, c.grant(false)) &&
				!slices.ContainsFunc(owners, func(g grant) bool { return !w.actsOn(c.actor, g.user, "roles.manage", c.at) })
		}
		c.may = c.may && c.entitled
		c.input("{ role }", "userId: %q, %s", c.target, c.at.arg())
		c.effect = func(s *state, _ string) {
			for _, owner := range owners {
				s.replace(grant{owner.user, roles[1].Key, c.at, false})
			}
			s.replace(c.grant(false))
		}
	},
	"createResource": func(w *world, c *call) {
		kind, id := w.policy.Kinds[pick(w.dice, sortedKeys(w.policy.Kinds))], w.name("r")
		if kind == nil || !w.aim(c, 0, 1, 2, 2) {
			return
		}
		w.needs(c, "resources.create")
		c.input("{ id }", "kind: %q, id: %q, %s", kind.Name, id, strings.Replace(c.at.arg(), "resource:", "parent:", 1))
		c.effect = func(s *state, _ string) {
			made := scope(kind.Name + "/" + id)
			if s.parent[made] = c.at; kind.Creator != nil {
				s.add(grant{c.actor, kind.Creator.Key, made, false})
			}
		}
	},
	"moveResource": func(w *world, c *call) {
		if !w.aim(c, 2) {
			return
		}
		to, parent := pick(w.dice, w.ofTier(2)), "null"
		if w.oneIn(4) {
			to = w.orgOf(c.at)
		} else {
			parent = to.ref()
		}
		c.entitled = w.can(c.actor, "roles.manage", c.at)
		c.may = w.disposes(c.actor, c.at) && w.can(c.actor, "resources.create", to) && w.orgOf(to) == w.orgOf(c.at) && !w.within(to, c.at)
		c.unsure = len(where(w.inForce(c.actor, c.at), standing)) < len(w.inForce(c.actor, c.at))
		c.input("{ id }", "%s, parent: %s", c.at.arg(), parent)
		c.effect = func(s *state, _ string) { s.parent[c.at] = to }
	},
	"deleteResource": func(w *world, c *call) {
		if w.aim(c, 2) && len(w.ofTier(2)) > 3 {
			c.entitled, c.may = w.can(c.actor, "roles.manage", c.at), w.disposes(c.actor, c.at)
			c.text, c.effect = "("+c.at.arg()+")", func(s *state, _ string) { s.remove(c.at) }
		}
	},
	"invite": func(w *world, c *call) {
		if invitee := c.target; w.aim(c, 1) {
			c.target, c.entitled = invitee, w.can(c.actor, "invites.manage", c.at)
			c.may = w.givable(c) && c.actor != invitee && w.offers(c.actor, c.role, c.at)
			c.input("{ id }", "%s, email: %q, role: %q", c.at.arg(), w.people[invitee].Email, c.role)
		}
	},
	"acceptInvitation": func(w *world, c *call) {
		if i, open := w.answer(c); open {
			c.giver, c.may = i.sender, c.may && w.offers(i.sender, i.role, i.org)
			c.effect = func(s *state, _ string) { s.add(c.grant(false)) }
		}
	},
	"declineInvitation": func(w *world, c *call) { w.answer(c) },
	"revokeInvitation": func(w *world, c *call) {
		if _, open := w.answer(c); open {
			w.needs(c, "invites.manage")
			c.may = c.may && w.gives(c.actor, c.grant(false))
		}
	},
	"viewAs": func(w *world, c *call) {
		// Which roles are on offer turns on the active org, which the model leaves out. A preview must change no state.
		c.entitled, c.may, c.unsure = true, true, true
		c.text = fmt.Sprintf("(role: %q) { id }", w.preview(c.actor))
	},
	"issueRoleToken": func(_ *world, c *call) { c.entitled, c.may, c.text = true, true, " { expiresAt }" },
}

// preview is a role to view as, most often one that some role of the user's offers.
func (w *world) preview(user string) string {
	roles := []*policy.Role{pick(w.dice, w.policy.Roles)}
	for _, g := range where(w.grants, func(g grant) bool { return g.user == user }) {
		roles = append(roles, w.state.role(g).ViewAs...)
	}
	return pick(w.dice, roles).Key
}

// choose draws a call. Most should succeed, and most of the rest lack only the rank, since those two find the faults.
func (w *world) choose(name string) *call {
	allowed, nearMiss := func(c *call) bool { return c.may }, func(c *call) bool { return c.entitled && !c.may }
	wanted := pick(w.dice, []func(*call) bool{allowed, allowed, allowed, allowed, allowed, nearMiss, nearMiss, nearMiss, func(*call) bool { return true }})
	if c := w.find(name, wanted); c != nil {
		return c
	}
	return w.find(name, allowed)
}

// find draws calls until one is wanted. It returns nil if none is.
func (w *world) find(name string, wanted func(*call) bool) *call {
	for range 150 {
		c := &call{actor: pick(w.dice, w.users), target: pick(w.dice, w.users)}
		mutations[name](w, c)
		if c.may = c.may && w.active(c.actor, platform); c.text != "" && wanted(c) {
			return c
		}
	}
	return nil
}
