package ledger

import (
	"context"
	"slices"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/ledger/internal/write"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// RoleChange is a role of an org's that an import defines or changes.
type RoleChange struct {
	// Was is nil for a new one.
	Was *policy.CustomRole
	Is  *policy.Role
}

// NewGroup comes after its parent.
type NewGroup struct {
	authz.Group
	Name string
	// Inherited has the org roles of the groups above it.
	Inherited []authz.Grant
}

// groupRows is what one batch of an import does to groups.
type groupRows struct {
	created []write.ImportGroupsParams
	// These two run in step: the groups whose grants change, and where.
	changed, changedScopes []uuid.UUID
	grants                 []write.ImportGroupGrantsParams
	places                 []write.ImportGroupMembersParams
	// knownMembers are the users who were there before, and are added to a group.
	knownMembers []uuid.UUID
}

// writeRolesAndGroups comes before the people, who may hold the one and be in the other.
func (w *importWriter) writeRolesAndGroups(ctx context.Context) error {
	if err := writeInBatches(ctx, w, "Writing roles", w.plan.Roles, (*batch).addRole); err != nil {
		return err
	}
	if err := writeInBatches(ctx, w, "Writing groups", w.plan.NewGroups, (*batch).addGroup); err != nil || len(w.plan.GroupGrants) == 0 {
		return err
	}
	// Expiries are recorded before their rows are cleared away.
	if err := w.queued.ExpireGroupGrants(ctx, nil, NewRequestID()); err != nil {
		return err
	}
	return writeInBatches(ctx, w, "Writing groups' roles", w.plan.GroupGrants, (*batch).addGroupGrants)
}

func (b *batch) sendRoles(ctx context.Context) error {
	if len(b.roles) == 0 {
		return nil
	}
	return b.storeCustomRoles(ctx, b.roles...)
}

func (b *batch) sendGroups(ctx context.Context) error {
	if err := copying(ctx, b.now.ImportGroups, b.groups.created)(); err != nil {
		return err
	}
	if len(b.groups.changed) > 0 {
		if err := b.now.ImportClearGroupGrants(ctx, b.groups.changed, b.groups.changedScopes); err != nil {
			return err
		}
	}
	if err := copying(ctx, b.now.ImportGroupGrants, b.groups.grants)(); err != nil {
		return err
	}
	return copying(ctx, b.now.ImportGroupMembers, b.groups.places)()
}

func (b *batch) addRole(c RoleChange) {
	action := RoleUpdated
	if c.Was == nil {
		action = RoleCreated
	}
	b.roles = append(b.roles, c.Is)
	b.addEvent(roleEvent(action, c.Was, c.Is.Custom, ""))
}

// addGroup gives the event a role as recordGroup does.
func (b *batch) addGroup(g NewGroup) {
	row := read.Group{ID: g.ID, OrgID: g.Org, Name: g.Name, Path: g.Path}
	b.groups.created = append(b.groups.created, write.ImportGroupsParams(row))
	e := event{action: GroupCreated, group: g.ID, scope: authz.InOrg(g.Org), after: groupValues(row)}
	if highest := authz.Highest(g.Inherited); highest != nil {
		e.role = highest.Role.InPolicy().Key
	}
	b.addEvent(e)
}

// addGroupGrants records an event for each role that is given, which starts where the last one ended.
func (b *batch) addGroupGrants(c authz.GroupChange) {
	b.groups.changed = append(b.groups.changed, c.Group.ID)
	b.groups.changedScopes = append(b.groups.changedScopes, c.Scope.Key())
	step := authz.GroupChange{Group: c.Group, Scope: c.Scope, After: c.Before}
	for _, g := range c.After {
		b.groups.grants = append(b.groups.grants, write.ImportGroupGrantsParams(groupGrantRow(g)))
		if slices.ContainsFunc(c.Before, g.Equal) {
			continue
		}
		others := lists.Filter(step.After, func(held authz.Grant) bool { return !held.Role.Is(g.Role) })
		step.Before, step.After = step.After, slices.Concat(others, []authz.Grant{g})
		e := groupGrantEvent(GroupRoleGranted, step, "")
		e.role = g.Role.Key
		b.addEvent(e)
	}
}

func (b *batch) addPlaces(u *UserChange) {
	for _, group := range u.NewGroups {
		b.groups.places = append(b.groups.places, write.ImportGroupMembersParams{GroupID: group.ID, OrgID: group.Org, UserID: u.ID})
		b.addEvent(groupMemberEvent(GroupMemberAdded, group, u.ID, ""))
	}
	if u.Was != nil && len(u.NewGroups) > 0 {
		b.groups.knownMembers = append(b.groups.knownMembers, u.ID)
	}
}
