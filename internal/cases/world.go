package cases

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/google/uuid"
	"go.yaml.in/yaml/v3"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/policy"
)

// world is the scopes, people and groups of one file. It refuses a state that Lintel itself would never be in.
type world struct {
	*policy.Document
	rules  *authz.Rules
	suite  *Suite
	scopes map[string]authz.Scope
	people map[string]*person
	groups map[string]*group
	// inOrg has the rules of each org that has roles of its own.
	inOrg map[uuid.UUID]*authz.Rules
	// now is nil until the first case runs.
	now *time.Time
}

type person struct {
	// declared has the grants that the file gives them directly, whenever those end.
	declared *authz.Subject
	// claimed come from their token, and unverified would with a second factor.
	claimed, unverified []authz.Grant
	// stored is the person as others see them now. acting has the claimed roles too.
	stored, acting *authz.Subject
}

func (w *world) readScopes(orgs, resources *yaml.Node) {
	w.scopes = map[string]authz.Scope{policy.Platform: authz.Platform}
	declare := func(n *yaml.Node, at authz.Scope) {
		if _, taken := w.scopes[n.Value]; taken {
			w.Fail(n, "%q already names a scope.", n.Value)
			return
		}
		w.scopes[n.Value] = at
	}
	for _, n := range w.Names(orgs, "orgs") {
		if w.rules.Top(policy.Org) == nil {
			w.Fail(n, "the policy has no org roles, so there can be no orgs.")
		}
		declare(n, authz.InOrg(uuid.New()))
	}
	w.Entries(resources, "resources", func(key, value *yaml.Node) {
		what := "resource " + w.Text(key, "a resource's name")
		f := w.Fields(value, what, "kind", "under")
		w.Require(key, what, f, "kind")
		under := w.scope(f["under"], "under")
		at := under.Child(uuid.New(), w.Text(f["kind"], "kind"), key.Value)
		switch _, unknown := w.rules.NamedKind(at.Kind()); {
		case at.Kind() == "":
		case unknown != nil:
			w.refuse(f["kind"], unknown)
		case !w.rules.MayHangUnder(at.Kind(), under.Kind()):
			w.Fail(key, "a %s cannot hang under the scope %s.", at.Kind(), under.Kind())
		case len(at.Path()) > authz.MaxDepth:
			w.Fail(key, "resources nest at most %d deep.", authz.MaxDepth)
		}
		declare(key, at)
	})
}

func (w *world) refuse(n *yaml.Node, err error) { w.Fail(n, "%s", fault.From(err).Message) }

// scope reads the name of a scope. An absent one is the platform.
func (w *world) scope(n *yaml.Node, what string) authz.Scope {
	name := w.Text(n, what)
	at, known := w.scopes[name]
	if !known && name != "" {
		w.Fail(n, "unknown scope %q; declare it first, under orgs or resources.%s", name, policy.Suggest(name, slices.Sorted(maps.Keys(w.scopes))))
	}
	return at
}

func (w *world) org(n *yaml.Node, what string) uuid.UUID {
	at := w.scope(n, what)
	if n != nil && at.Kind() != policy.Org && (at != authz.Platform || n.Value == policy.Platform) {
		w.Fail(n, "%s takes an org, and %s is not one.", what, n.Value)
	}
	return at.Org
}

// role reads the name of a role of the policy, or of one that the org defined.
func (w *world) role(n *yaml.Node, what string, org uuid.UUID) *policy.Role {
	name := w.Text(n, what)
	role, err := cmp.Or(w.inOrg[org], w.rules).NamedRole(name)
	if err != nil && name != "" {
		w.refuse(n, err)
	}
	return role
}

func (w *world) person(n *yaml.Node, what string) *person {
	name := w.Text(n, what)
	if w.people[name] == nil && name != "" {
		w.Fail(n, "unknown person %q; declare them under people.%s", name, policy.Suggest(name, slices.Sorted(maps.Keys(w.people))))
	}
	return w.people[name]
}

// held is the roles that the file gives someone at one scope.
type held struct {
	node   *yaml.Node
	at     authz.Scope
	grants []authz.Grant
}

func (w *world) readPeople(n *yaml.Node) {
	w.people = map[string]*person{}
	w.Entries(n, "people", func(key, value *yaml.Node) {
		name := w.Text(key, "a person's name")
		f := w.Fields(value, "person "+name, "roles", "guest_of", "suspended", "suspended_in", "second_factor")
		p := &person{stored: &authz.Subject{ID: uuid.New(), Suspended: w.Flag(f["suspended"], "suspended", false)}}
		all, claimed := w.readRoles(f["roles"])
		all = w.withDefaultRole(key, all)
		guestOf := w.Names(f["guest_of"], "guest_of")
		guestOrgs := lists.Map(guestOf, func(n *yaml.Node) uuid.UUID { return w.org(n, "guest_of") })
		// A share in an org needs the membership first.
		for _, shares := range []bool{false, true} {
			for _, h := range all {
				if shares == (h.at.Resource != nil) {
					p.stored = w.give(p.stored, h, slices.Contains(guestOrgs, h.at.Org))
				}
			}
		}
		for i, n := range guestOf {
			w.checkGuest(n, name, p.stored, guestOrgs[i])
		}
		for _, n := range w.Names(f["suspended_in"], "suspended_in") {
			org := w.org(n, "suspended_in")
			if org != uuid.Nil && !p.stored.MayHoldIn(org) {
				w.Fail(n, "%s is not a member of %s, nor its guest.", name, n.Value)
			}
			if org != authz.NoOrg {
				p.stored = p.stored.WithSuspension(org, true)
			}
		}
		p.declared = p.stored
		verified := w.Flag(f["second_factor"], "second_factor", true)
		for _, role := range claimed {
			if verified || !role.Claim.SecondFactor {
				p.claimed = append(p.claimed, authz.Platform.Grant(role))
			} else if !role.Retired {
				p.unverified = append(p.unverified, authz.Platform.Grant(role))
			}
		}
		w.people[name] = p
	})
}

// withDefaultRole gives the default role to someone who has no standing role on the platform.
func (w *world) withDefaultRole(n *yaml.Node, all []held) []held {
	i := slices.IndexFunc(all, func(h held) bool { return h.at == authz.Platform })
	if i < 0 {
		i = len(all)
		all = append(all, held{node: n, at: authz.Platform})
	}
	if !slices.ContainsFunc(all[i].grants, authz.Grant.Standing) {
		all[i].grants = append(all[i].grants, authz.Platform.Grant(w.rules.DefaultRole))
	}
	return all
}

// readGrant reads ROLE, or {role: ROLE, until: TIME}. The grant has no role if the name is unknown.
func (w *world) readGrant(n *yaml.Node, at authz.Scope) authz.Grant {
	if n.Kind != yaml.MappingNode {
		return at.Grant(w.role(n, "each of roles", at.Org))
	}
	const what = "a role with an end"
	f := w.Fields(n, what, "role", "until")
	w.Require(n, what, f, "role", "until")
	grant := at.Grant(w.role(f["role"], "role", at.Org))
	grant.ExpiresAt = w.time(f["until"], "until")
	return grant
}

func (w *world) readRoles(n *yaml.Node) (all []held, claimed []*policy.Role) {
	w.Entries(n, "roles", func(key, value *yaml.Node) {
		h := held{node: key, at: w.scope(key, "a scope")}
		if len(w.List(value)) == 0 {
			w.Fail(key, "name a role at %s.", key.Value)
		}
		if _, known := w.scopes[key.Value]; !known {
			return
		}
		var named []*policy.Role
		for _, item := range w.List(value) {
			grant := w.readGrant(item, h.at)
			role := grant.Role
			switch {
			case role == nil:
				continue
			case slices.Contains(named, role):
				w.Fail(item, "duplicate %q in roles.", role.Key)
			case !role.HeldAt(h.at.Kind()):
				w.Fail(item, "%s cannot be held at %s. Its scope is %s.", role.Key, key.Value, role.Scopes[0])
			case role.Claim != nil && !grant.Standing():
				w.Fail(item, "%s comes from a token claim, so it has no end.", role.Key)
			case role.Claim != nil:
				claimed = append(claimed, role)
			default:
				h.grants = append(h.grants, grant)
			}
			named = append(named, role)
		}
		if len(h.grants) > 0 {
			all = append(all, h)
		}
	})
	return all, claimed
}

// checkGuest refuses an org under guest_of where the person's roles do not make them a guest.
func (w *world) checkGuest(n *yaml.Node, name string, s *authz.Subject, org uuid.UUID) {
	switch {
	case org == authz.NoOrg:
	case !w.rules.Guests:
		w.Fail(n, "the policy does not have `guests: true`, so there can be no guests.")
	case s.MemberOf(org):
		w.Fail(n, "%s has a role in %s, and a guest has none.", name, n.Value)
	case !s.GuestOf(org):
		w.Fail(n, "%s needs a role at a resource in %s, to be its guest.", name, n.Value)
	}
}

func (w *world) give(s *authz.Subject, h held, asGuest bool) *authz.Subject {
	c := authz.Change{Target: s, Scope: h.at, After: h.grants}
	if asGuest {
		c = c.AsGuest()
	} else if w.rules.Guests && h.at.Resource != nil && !s.MayHoldIn(h.at.Org) {
		w.Fail(h.node, "a role at %s needs a role in its org too, or that org under guest_of.", h.node.Value)
		return c.Transition().After
	}
	if err := w.checkInvariants(c); err != nil {
		w.refuse(h.node, err)
	}
	return c.Transition().After
}

// checkInvariants is the ledger's check, with this file's people in place of the database.
func (w *world) checkInvariants(c authz.Change) error {
	count := func(wanted []authz.RoleAt, upTo int) (map[authz.RoleAt]authz.Headcount, error) {
		var people []*authz.Subject
		for _, p := range w.people {
			people = append(people, p.stored)
		}
		kinds := map[uuid.UUID]string{}
		for _, at := range w.scopes {
			kinds[at.Key()] = at.Kind()
		}
		return authz.CountAmong(people, kinds)(wanted, upTo)
	}
	return w.rules.FirstViolation(count, c.Transition())
}
