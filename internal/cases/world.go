package cases

import (
	"maps"
	"slices"

	"github.com/google/uuid"
	"go.yaml.in/yaml/v3"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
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
		resource := &authz.Resource{Key: uuid.New(), Kind: w.Text(f["kind"], "kind"), ID: key.Value}
		if under.Resource != nil {
			resource.Path = slices.Clone(under.Resource.Path)
		}
		resource.Path = append(resource.Path, resource.Key)
		switch kind, err := w.rules.NamedKind(resource.Kind); {
		case resource.Kind == "":
		case err != nil:
			w.refuse(f["kind"], err)
		case !slices.Contains(kind.Under, under.Kind()):
			w.Fail(key, "a %s cannot hang under the scope %s.", kind.Name, under.Kind())
		case len(resource.Path) > authz.MaxDepth:
			w.Fail(key, "resources nest at most %d deep.", authz.MaxDepth)
		}
		declare(key, authz.Scope{Org: under.Org, Resource: resource})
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
		f := w.Fields(value, "person "+name, "roles", "suspended", "suspended_in", "second_factor")
		p := &person{stored: &authz.Subject{ID: uuid.New(), Suspended: w.Flag(f["suspended"], "suspended", false)}}
		all, claimed := w.readRoles(f["roles"])
		if !slices.ContainsFunc(all, func(h held) bool { return h.at == authz.Platform }) {
			all = append(all, held{key, authz.Platform, []*policy.Role{w.rules.DefaultRole}})
		}
		// A share in an org needs the membership first.
		for _, shares := range []bool{false, true} {
			for _, h := range all {
				if shares == (h.at.Resource != nil) {
					w.give(p.stored, h)
				}
			}
		}
		for _, n := range w.Names(f["suspended_in"], "suspended_in") {
			org := w.org(n, "suspended_in")
			if org != uuid.Nil && !p.stored.MemberOf(org) {
				w.Fail(n, "%s is not a member of %s.", name, n.Value)
			}
			for i, g := range p.stored.Grants {
				p.stored.Grants[i].Suspended = g.Suspended || g.Org == org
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

func (w *world) give(s *authz.Subject, h held) {
	c := authz.Change{Target: s, Scope: h.at}
	for _, role := range h.roles {
		c.After = append(c.After, h.at.Grant(role))
	}
	if err := w.rules.Sound(c, w.holders(s, h.at)); err != nil {
		w.refuse(h.node, err)
	}
	if len(h.roles) > 1 && !w.rules.MultipleRoles {
		w.Fail(h.node, "a person holds one role at a scope, since the policy does not set multiple_roles.")
	}
	if h.at.Resource != nil && h.at.Org != uuid.Nil && !s.MemberOf(h.at.Org) {
		w.Fail(h.node, "%s is in an org, and is shared only with that org's members.", h.node.Value)
	}
	s.Grants = append(s.Grants, c.After...)
}

// holders is what the database would say about the other people at a scope.
func (w *world) holders(target *authz.Subject, at authz.Scope) authz.Holders {
	var h authz.Holders
	kept := map[*policy.Role]bool{}
	for _, other := range w.people {
		for _, g := range other.stored.HeldAt(at) {
			if other.stored.ID == target.ID {
				continue
			}
			kept[g.Role] = kept[g.Role] || other.stored.RequireActive(at) == nil
			if g.Role.OnlyOne {
				h.Taken = append(h.Taken, g.Role)
			}
		}
	}
	for _, g := range target.HeldAt(at) {
		if slices.Contains(g.Role.KeepOne, at.Kind()) && !kept[g.Role] && target.RequireActive(at) == nil {
			h.Last = append(h.Last, g.Role)
		}
	}
	return h
}
