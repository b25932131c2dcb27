package bulk

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/sheet"
)

// rolesIn finds the policy's roles, and those that the org has or is to have.
func (r *importRun) rolesIn(org uuid.UUID) roleNames {
	rules := r.rulesIn[org]
	if rules == nil {
		org, rules = authz.NoOrg, r.Rules
	}
	if _, made := r.roleNames[org]; !made {
		r.roleNames[org] = newRoleNames(rules)
	}
	return r.roleNames[org]
}

// planRoles lays the file's definitions over the stored roles of each org that it names.
func (r *importRun) planRoles(ctx context.Context) error {
	r.rulesIn, r.roleNames = map[uuid.UUID]*authz.Rules{}, map[uuid.UUID]roleNames{}
	rowsIn := r.collectDefinitions()
	return inBatches(ctx, r, "", r.namedOrgs(), func(orgs []uuid.UUID) error {
		stored, err := r.RulesOfOrgs(ctx, orgs...)
		if err != nil {
			return err
		}
		for _, org := range orgs {
			if rules := r.defineRoles(org, stored.In(org), rowsIn[org]); rules != r.Rules {
				r.rulesIn[org] = rules
			}
			if err := r.KeepAlive(ctx); err != nil {
				return err
			}
		}
		return nil
	})
}

// namedOrgs lists the orgs that rows name, themselves or by a resource.
func (r *importRun) namedOrgs() []uuid.UUID {
	named := map[uuid.UUID]bool{}
	for _, org := range r.orgs {
		named[org] = true
	}
	for _, res := range r.resources {
		named[res.scope.Org] = true
	}
	delete(named, authz.NoOrg)
	return slices.SortedFunc(maps.Keys(named), func(a, b uuid.UUID) int { return cmp.Compare(r.orgsByID[a].Slug, r.orgsByID[b].Slug) })
}

func (r *importRun) collectDefinitions() map[uuid.UUID][]*sheet.Row {
	rowsIn := map[uuid.UUID][]*sheet.Row{}
	for i := range r.File.Rows {
		row := &r.File.Rows[i]
		if !row.DefinesRole() {
			continue
		}
		switch org, known := r.orgs[row.Org]; {
		case row.ClerkID+row.Group+row.Resource != "" || row.ExpiresAt != nil || describesPerson(row):
			r.refusef(row.Line, "A role is defined in a row of its own, with no person, group, resource or end.")
		case row.Org == "":
			r.refusef(row.Line, "A role is defined in an org, and org is empty.")
		case known:
			rowsIn[org] = append(rowsIn[org], row)
		}
	}
	return rowsIn
}

// definedRole is a role as a line of the file defines it.
type definedRole struct {
	*policy.Role
	line int
}

// defineRoles returns the org's rules with the roles that the rows define.
func (r *importRun) defineRoles(org uuid.UUID, stored *authz.Rules, rows []*sheet.Row) *authz.Rules {
	if len(rows) == 0 {
		return stored
	}
	own := lists.Filter(stored.Roles, (*policy.Role).IsCustom)
	var defined []definedRole
	for _, row := range rows {
		role, err := r.roleOfRow(org, stored, row)
		if r.refuse(row.Line, err) {
			continue
		}
		earlier := slices.IndexFunc(defined, func(d definedRole) bool { return policy.SameKey(d.Key, role.Key) })
		switch i := slices.IndexFunc(own, role.Is); {
		case earlier >= 0 && sameDefinition(defined[earlier].Custom, role.Custom):
		case earlier >= 0:
			r.refusef(row.Line, "Line %d defines %s in another way.", defined[earlier].line, defined[earlier].Key)
		case i >= 0:
			own[i] = role
			defined = append(defined, definedRole{role, row.Line})
		case len(own) >= authz.MaxCustomRoles:
			r.refusef(row.Line, "An org has at most %d roles of its own.", authz.MaxCustomRoles)
		default:
			own = append(own, role)
			defined = append(defined, definedRole{role, row.Line})
		}
	}
	for _, role := range defined {
		r.planRole(role, stored.Role(role.Key), own)
	}
	return r.Rules.WithCustomRoles(own)
}

func sameDefinition(a, b *policy.CustomRole) bool {
	return a.Key == b.Key && a.Label == b.Label && a.Base == b.Base && slices.Equal(a.Permissions, b.Permissions)
}

// planRole takes nil as the stored role of a new one. own has all the org's roles as they are to be.
func (r *importRun) planRole(role definedRole, stored *policy.Role, own []*policy.Role) {
	if stored != nil && sameDefinition(stored.Custom, role.Custom) {
		return
	}
	hasLabel := func(other *policy.Role) bool {
		return !other.Is(role.Role) && strings.EqualFold(other.Custom.Label, role.Custom.Label)
	}
	if i := slices.IndexFunc(own, hasLabel); i >= 0 {
		r.refusef(role.line, "The org's role %s is called %s too.", own[i].Key, fault.Quote(own[i].Custom.Label))
	}
	change := ledger.RoleChange{Is: role.Role}
	if stored == nil {
		r.CustomRoles++
	} else {
		change.Was = stored.Custom
		r.Redefined++
	}
	r.roleChanges = append(r.roleChanges, change)
}

// roleOfRow lays the row's cells over the stored definition, if there is one.
func (r *importRun) roleOfRow(org uuid.UUID, stored *authz.Rules, row *sheet.Row) (*policy.Role, error) {
	key := strings.ToLower(row.Role)
	if slug, found := strings.CutPrefix(key, policy.CustomPrefix); !found || !input.IsSlug(slug) {
		return nil, fault.New(fault.BadInput, "In a row that defines a role, role is its key: %s and then letters, digits and single hyphens, as in %[1]s%s.",
			policy.CustomPrefix, input.SlugOr(row.CustomLabel, "role"))
	}
	definition, was := policy.CustomRole{Org: org, Key: key}, stored.Role(key)
	switch {
	case was == nil && (row.CustomLabel == "" || row.CustomBase == ""):
		return nil, fault.New(fault.BadInput, "A new role needs custom_label and custom_base.")
	case was != nil && was.Key != key:
		return nil, fault.New(fault.BadInput, "%s differs from the org's role %s only in hyphens. Write that key, or another.", key, was.Key)
	case was != nil:
		definition = *was.Custom
	}
	if err := r.fillDefinition(&definition, row); err != nil {
		return nil, err
	}
	role, err := r.Rules.NewCustomRole(definition)
	switch {
	case err != nil:
		return nil, err
	case was != nil && was.Base != role.Base:
		return nil, fault.New(fault.BadInput, "%s is built on %s, and a role's base cannot be changed.", key, was.Base.Key)
	case was == nil && role.Retired && !row.Retired:
		return nil, authz.Givable(role.Base, authz.InOrg(org))
	}
	return role, nil
}

func (r *importRun) fillDefinition(definition *policy.CustomRole, row *sheet.Row) error {
	in := r.checker()
	if row.CustomLabel != "" {
		definition.Label = in.Name("custom_label", row.CustomLabel)
	}
	if row.CustomBase != "" {
		definition.Base = row.CustomBase
		// A label will do, if only one role has it.
		if labelled := r.rolesIn(authz.NoOrg).labelled(row.CustomBase); r.Rules.Role(row.CustomBase) == nil && len(labelled) == 1 {
			definition.Base = labelled[0].Key
		}
	}
	if r.File.ListsPermissions {
		definition.Permissions = row.CustomPermissions
	}
	return in.Err()
}
