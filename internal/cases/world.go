package cases

import (
	"maps"
	"slices"

	"github.com/google/uuid"
	"go.yaml.in/yaml/v3"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/policy"
)

// world is the scopes and people of one file. It refuses a state that Lintel itself would never be in.
type world struct {
	*policy.Document
	rules  *authz.Rules
	suite  *Suite
	scopes map[string]authz.Scope
	people map[string]*person
}

type person struct {
	// stored is the person as others see them. acting has the roles from their token too.
	stored, acting *authz.Subject
	unverified     []authz.Grant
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

func (w *world) role(n *yaml.Node, what string) *policy.Role {
	name := w.Text(n, what)
	role, err := w.rules.NamedRole(name)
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
	node  *yaml.Node
	at    authz.Scope
	roles []*policy.Role
}

func (w *world) readPeople(n *yaml.Node) {
	w.people = map[string]*person{}
	w.Entries(n, "people", func(key, value *yaml.Node) {
		name := w.Text(key, "a person's name")
		f := w.Fields(value, "person "+name, "roles", "guest_of", "suspended", "suspended_in", "second_factor")
		p := &person{stored: &authz.Subject{ID: uuid.New(), Suspended: w.Flag(f["suspended"], "suspended", false)}}
		all, claimed := w.readRoles(f["roles"])
		if !slices.ContainsFunc(all, func(h held) bool { return h.at == authz.Platform }) {
			all = append(all, held{key, authz.Platform, []*policy.Role{w.rules.DefaultRole}})
		}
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
		p.acting = p.stored
		verified := w.Flag(f["second_factor"], "second_factor", true)
		for _, role := range claimed {
			if verified || !role.Claim.SecondFactor {
				p.acting = p.acting.With(authz.Platform.Grant(role))
			} else if !role.Retired {
				p.unverified = append(p.unverified, authz.Platform.Grant(role))
			}
		}
		w.people[name] = p
	})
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
		for _, item := range w.Names(value, "roles") {
			switch role := w.role(item, "a role"); {
			case role == nil:
			case !role.HeldAt(h.at.Kind()):
				w.Fail(item, "%s cannot be held at %s. Its scope is %s.", role.Key, key.Value, role.Scopes[0])
			case role.Claim != nil:
				claimed = append(claimed, role)
			default:
				h.roles = append(h.roles, role)
			}
		}
		if len(h.roles) > 0 {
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
	c := authz.Change{Target: s, Scope: h.at, After: lists.Map(h.roles, h.at.Grant)}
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
