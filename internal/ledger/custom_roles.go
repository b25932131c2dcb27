package ledger

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/ledger/internal/write"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/rights"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// CreateRole stores a role of an org's. One with no key gets one that is made from its label.
func (t *Tx) CreateRole(ctx context.Context, role *policy.Role, reason string) (*policy.Role, error) {
	definition := *role.Custom
	inOrg, err := t.RulesIn(ctx, definition.Org)
	if err != nil {
		return nil, err
	}
	if len(lists.Filter(inOrg.Roles, (*policy.Role).IsCustom)) >= authz.MaxCustomRoles {
		return nil, fault.Because(fault.Conflict, fault.TooMany, "The org has %d roles of its own, which is the most. Delete one first.", authz.MaxCustomRoles)
	}
	if definition.Key == "" {
		definition.Key = freeKey(inOrg, definition.Label)
	}
	if inOrg.Role(definition.Key) != nil {
		return nil, fault.Because(fault.Conflict, fault.Taken, "The org has a role with the key %s already.", definition.Key)
	}
	role = t.Rules.CompileCustomRole(definition)
	if err := checkLabel(inOrg, role); err != nil {
		return nil, err
	}
	if err := t.storeCustomRoles(ctx, role); err != nil {
		return nil, err
	}
	return role, t.record(ctx, roleEvent(RoleCreated, nil, role.Custom, reason))
}

// freeKey adds a number where a role that has since been relabelled has the label's key.
func freeKey(inOrg *authz.Rules, label string) string {
	plain := policy.CustomPrefix + input.SlugOr(label, "role")
	key := plain
	for n := 2; inOrg.Role(key) != nil; n++ {
		key = fmt.Sprintf("%s-%d", plain, n)
	}
	return key
}

func checkLabel(inOrg *authz.Rules, role *policy.Role) error {
	hasLabel := func(other *policy.Role) bool {
		return other.IsCustom() && !other.Is(role) && strings.EqualFold(other.Custom.Label, role.Custom.Label)
	}
	if slices.ContainsFunc(inOrg.Roles, hasLabel) {
		return fault.Because(fault.Conflict, fault.Taken, "The org has a role called %s already.", fault.Quote(role.Custom.Label))
	}
	return nil
}

// UpdateRole gives a role of an org's another label or other permissions, for all who hold it.
func (t *Tx) UpdateRole(ctx context.Context, before, after *policy.Role, reason string) error {
	was, is := before.Custom, after.Custom
	if was.Label == is.Label && slices.Equal(was.Permissions, is.Permissions) {
		return nil
	}
	inOrg, err := t.RulesIn(ctx, is.Org)
	if err != nil {
		return err
	}
	if err := checkLabel(inOrg, after); err != nil {
		return err
	}
	return t.changingRights(ctx, is.Org, func() error {
		if err := t.storeCustomRoles(ctx, after); err != nil {
			return err
		}
		return t.record(ctx, roleEvent(RoleUpdated, was, is, reason))
	})
}

// UsesOf counts who holds a role of an org's, or is offered it, at each kind of scope. It first records what has expired.
func (t *Tx) UsesOf(ctx context.Context, role *policy.Role) ([]authz.RoleUse, error) {
	if err := t.expireIn(ctx, role.Custom.Org); err != nil {
		return nil, err
	}
	rows, err := t.Lists.CustomRoleUses(ctx, role.Custom.Org, role.StoredKey())
	return lists.Map(rows, func(row read.CustomRoleUsesRow) authz.RoleUse { return authz.RoleUse(row) }), err
}

// DeleteRole deletes a role of an org's, as the actor. uses is what UsesOf gave. moveTo takes the role's place, and may be nil if there are none.
func (t *Tx) DeleteRole(ctx context.Context, role, moveTo *policy.Role, uses []authz.RoleUse, reason string) error {
	if len(uses) > 0 && moveTo == nil {
		return errRoleInUse(role, uses)
	}
	org := role.Custom.Org
	return t.changingRights(ctx, org, func() error {
		if len(uses) > 0 {
			if _, err := t.moveHolders(ctx, role.StoredKey(), moveTo.StoredKey(), reason); err != nil {
				return err
			}
			offers := write.InvitationsTakeOverParams{OrgID: org, OldRole: role.Key, NewRole: moveTo.Key, SenderID: t.Actor.User.ID}
			if err := t.queued.InvitationsTakeOver(ctx, offers); err != nil {
				return err
			}
		}
		// What is left has expired, or was not in force.
		if err := t.clearRole(ctx, role); err != nil {
			return err
		}
		if err := t.queued.CustomRoleDelete(ctx, role.StoredKey()); err != nil {
			return err
		}
		return t.record(ctx, roleEvent(RoleDeleted, role.Custom, nil, reason))
	})
}

// clearRole leaves nothing that a later role with the same key would take over.
func (t *Tx) clearRole(ctx context.Context, role *policy.Role) error {
	org := role.Custom.Org
	if err := t.expireIn(ctx, org); err != nil {
		return err
	}
	revoked, err := t.now.InvitationsRevokeRole(ctx, org, role.Key)
	if err != nil {
		return err
	}
	if err := t.recordRevoked(ctx, revoked); err != nil {
		return err
	}
	return t.queued.FormerMembersMove(ctx, role.Base.Key, org, role.StoredKey())
}

func errRoleInUse(role *policy.Role, uses []authz.RoleUse) error {
	var all authz.RoleUse
	for _, use := range uses {
		all.People += use.People + use.Accounts
		all.Groups += use.Groups
		all.Invitations += use.Invitations
	}
	return &fault.Error{
		Code: fault.Conflict, Reason: fault.InUse,
		Message: fmt.Sprintf("%s is in use, by %s, %s and %s. Name a role to move them to.",
			role.Label, countOf(all.People, "user"), countOf(all.Groups, "group"), countOf(all.Invitations, "invitation")),
		Details: map[string]any{"users": all.People, "groups": all.Groups, "invitations": all.Invitations},
	}
}

func (t *Tx) storeCustomRoles(ctx context.Context, roles ...*policy.Role) error {
	if err := t.storeRoles(ctx, roles); err != nil {
		return err
	}
	definitions, err := json.Marshal(lists.Map(roles, func(role *policy.Role) *policy.CustomRole { return role.Custom }))
	if err != nil {
		return err
	}
	return t.queued.CustomRolesUpsert(ctx, definitions)
}

// recompileCustomRoles stores every org's roles as a new policy makes them. A permission that orgs may no longer add
// is taken from them for good, so that listing it again gives nobody anything. A role whose base is gone is left to the check of fit.
func (t *Tx) recompileCustomRoles(ctx context.Context, reason string) error {
	for after := ""; ; {
		rows, err := t.Queries.AllCustomRoles(ctx, after, BatchRows)
		if err != nil || len(rows) == 0 {
			return err
		}
		after = rows[len(rows)-1].Key
		var roles []*policy.Role
		for _, row := range rows {
			was := rights.DefinitionOf(row)
			is := was
			is.Permissions = lists.Filter(was.Permissions, func(name string) bool { return t.Rules.CheckAddable(name) == nil })
			if role := t.Rules.CompileCustomRole(is); role != nil {
				roles = append(roles, role)
			}
			if len(is.Permissions) == len(was.Permissions) {
				continue
			}
			if err := t.record(ctx, roleEvent(RoleUpdated, &was, &is, reason)); err != nil {
				return err
			}
		}
		if err := t.storeCustomRoles(ctx, roles...); err != nil {
			return err
		}
	}
}

// roleEvent takes nil for the side on which there is no role.
func roleEvent(action Action, before, after *policy.CustomRole, reason string) event {
	e := event{action: action, reason: reason}
	if before != nil {
		e.scope, e.previousRole, e.before = authz.InOrg(before.Org), before.Key, definitionValues(before)
	}
	if after != nil {
		e.scope, e.role, e.after = authz.InOrg(after.Org), after.Key, definitionValues(after)
	}
	return e
}

func definitionValues(d *policy.CustomRole) values {
	return values{"label": d.Label, "base": d.Base, "permissions": append([]string{}, d.Permissions...)}
}
