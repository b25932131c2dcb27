package cases

import (
	"cmp"
	"slices"
	"strings"

	"github.com/google/uuid"
	"go.yaml.in/yaml/v3"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/policy"
)

// This file has the roles that a file's orgs define, and the cases that create, update and delete one.

func (w *world) readCustomRoles(n *yaml.Node) {
	w.inOrg = map[uuid.UUID]*authz.Rules{}
	w.Entries(n, "custom_roles", func(orgName, definitions *yaml.Node) {
		org := w.org(orgName, "custom_roles")
		if org == authz.NoOrg {
			return
		}
		var roles []*policy.Role
		w.Entries(definitions, "the roles of "+orgName.Value, func(key, value *yaml.Node) {
			what := "role " + key.Value
			f := w.Fields(value, what, "base", "permissions")
			w.Require(key, what, f, "base")
			definition := w.readDefinition(org, key, f)
			role, err := w.rules.NewCustomRole(definition)
			if err == nil {
				roles = append(roles, role)
				w.inOrg[org] = w.rules.WithCustomRoles(roles)
			} else if definition.Base != "" {
				w.refuse(key, err)
			}
		})
	})
}

func (w *world) readDefinition(org uuid.UUID, key *yaml.Node, f fields) policy.CustomRole {
	name := w.Text(key, "a role's key")
	slug, hasPrefix := strings.CutPrefix(name, policy.CustomPrefix)
	switch {
	case name == "":
	case !hasPrefix || !input.IsSlug(slug):
		w.Fail(key, "the key of an org's own role is custom: and a slug, such as custom:billing-admin, not %q.", name)
	case cmp.Or(w.inOrg[org], w.rules).Role(name) != nil:
		w.Fail(key, "the org has the role %s already.", name)
	}
	return policy.CustomRole{Org: org, Key: name, Label: name, Base: w.Text(f["base"], "base"), Permissions: w.readPermissions(f["permissions"])}
}

// readPermissions refuses a misspelt name, which would otherwise pass a case that expects a refusal.
func (w *world) readPermissions(n *yaml.Node) []string {
	return lists.Map(w.Names(n, "permissions"), func(item *yaml.Node) string {
		if _, err := w.rules.NamedPermission(item.Value); err != nil {
			w.refuse(item, err)
		}
		return item.Value
	})
}

// define is write for a mutation that needs roles.define in an org.
func (w *world) define(actor *person, f fields, org uuid.UUID, decide func() error) testCase {
	return w.write(actor, f, w.rules.RolesDefine, authz.InOrg(org), func() error {
		if err := w.rules.Require(actor.acting, w.rules.RolesDefine, authz.InOrg(org)); err != nil {
			return err
		}
		return decide()
	})
}

func (w *world) createRole(actor *person, key string, f fields) testCase {
	org := w.org(f["at"], "at")
	definition := w.readDefinition(org, f[key], f)
	base := w.role(f["base"], "base", org)
	return w.define(actor, f, org, func() error {
		w.cover(authz.Grant{Role: base})
		role, err := w.rules.NewCustomRole(definition)
		if err != nil {
			return err
		}
		return w.rules.MayCreateRole(actor.acting, role)
	})
}

func (w *world) customRole(n *yaml.Node, what string, org uuid.UUID) *policy.Role {
	role := w.role(n, what, org)
	if role != nil && !role.IsCustom() {
		w.Fail(n, "%s is a role of the policy, and an org cannot change it.", role.Key)
	}
	return role
}

func (w *world) updateRole(actor *person, key string, f fields) testCase {
	org := w.org(f["at"], "at")
	before, permissions := w.customRole(f[key], key, org), w.readPermissions(f["permissions"])
	return w.define(actor, f, org, func() error {
		definition := *before.Custom
		definition.Permissions = permissions
		after, err := w.rules.NewCustomRole(definition)
		if err != nil {
			return err
		}
		return w.rules.MayEditRole(actor.acting, before, after)
	})
}

func (w *world) deleteRole(actor *person, key string, f fields) testCase {
	org := w.org(f["at"], "at")
	role, moveTo := w.customRole(f[key], key, org), w.role(f["move_to"], "move_to", org)
	return w.define(actor, f, org, func() error {
		if err := w.rules.MayEditRole(actor.acting, role, role); err != nil {
			return err
		}
		uses := w.usesOf(role)
		switch {
		case moveTo != nil:
			return w.rules.MayMoveHolders(actor.acting, role, moveTo, uses)
		case len(uses) > 0:
			return fault.Because(fault.Conflict, fault.InUse, "%s is in use. Name a role to move its holders to.", role.Label)
		}
		return nil
	})
}

// usesOf counts the live grants of a role, at each kind of scope that has any.
func (w *world) usesOf(role *policy.Role) []authz.RoleUse {
	uses := lists.Map(role.Scopes, func(kind string) authz.RoleUse { return authz.RoleUse{Kind: kind} })
	for _, at := range w.scopes {
		i := slices.Index(role.Scopes, at.Kind())
		if i < 0 {
			continue
		}
		holds := func(grants []authz.Grant) bool { return slices.ContainsFunc(authz.RolesOf(grants), role.Is) }
		for _, p := range w.people {
			if holds(p.stored.HeldAt(at)) {
				uses[i].People++
			}
		}
		for _, g := range w.groups {
			if holds(w.grantsAt([]uuid.UUID{g.ID}, at)) {
				uses[i].Groups++
			}
		}
	}
	return lists.Filter(uses, func(use authz.RoleUse) bool { return use.People+use.Groups > 0 })
}
