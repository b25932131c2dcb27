package directory

import (
	"context"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/rights"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// RequireAtGroup refuses a caller who lacks the permission in a group's org, or at the resource if one is named.
// A group that is hidden from them is as good as missing, unless they may know of it by a share at that resource.
func RequireAtGroup(ctx context.Context, c *rights.Caller, id string, p policy.Permission, resource *ResourceRef) error {
	var in input.Checker
	named := in.ID("A group's id", id)
	ref := c.CheckScope(ctx, &in, rights.ScopeArgs{Resource: resource})
	switch {
	case in.Err() != nil:
		return in.Err()
	case p.IsOff(): // nobody has the permission anywhere, so saying so tells nothing of the row
		return c.Rules.Lacks(c.Subject, p, authz.Platform)
	}
	if ref.IsResource() {
		at, err := c.At(ctx, ref)
		if err != nil {
			return err
		}
		return c.RequirePermission(ctx, p, at)
	}
	group, err := readGroupInSight(ctx, c, named)
	if err != nil {
		return err
	}
	return c.RequirePermission(ctx, p, c.Subject.At(authz.InOrg(group.OrgID)))
}

func readGroup(ctx context.Context, c *rights.Caller, id uuid.UUID) (read.GroupsByIDRow, error) {
	if err := c.Rules.RequireGroups(); err != nil {
		return read.GroupsByIDRow{}, err
	}
	rows, err := c.Queries.GroupsByID(ctx, []uuid.UUID{id}, c.Subject.ID)
	if err != nil {
		return read.GroupsByIDRow{}, fmt.Errorf("reading a group: %w", err)
	}
	if len(rows) == 0 {
		return read.GroupsByIDRow{}, c.Rules.Missing(c.Subject, "group")
	}
	return rows[0], nil
}

func readGroupInSight(ctx context.Context, c *rights.Caller, id uuid.UUID) (read.Group, error) {
	row, err := readGroup(ctx, c, id)
	if err != nil {
		return read.Group{}, err
	}
	return row.Group, requireGroupInSight(c, row)
}

// readParent is the top of the org for the nil UUID.
func readParent(ctx context.Context, tx *ledger.Tx, org, id uuid.UUID) (authz.Group, error) {
	if id == uuid.Nil {
		return authz.TopOf(org), nil
	}
	parent, err := readGroupInSight(ctx, tx.Actor, id)
	if err == nil && parent.OrgID != org {
		err = fault.New(fault.BadInput, "A group's parent must be in the same org.")
	}
	return rights.GroupOf(parent), err
}

// writeInOrgOf runs a write under the lock of a group's org, which never changes.
func (s GroupService) writeInOrgOf(ctx context.Context, id uuid.UUID, want rights.Wanted, work func(*ledger.Tx) error) error {
	found, err := readGroup(ctx, s.Caller, id)
	if err != nil {
		return err
	}
	if !want.Scope.IsResource() {
		want.Scope.Org = found.Group.OrgID
	}
	_, err = s.write(ctx, ledger.LockOrg(found.Group.OrgID), want, work)
	return err
}

// change reads a group again under its org's lock, changes it, and returns it as the write left it.
func (s GroupService) change(ctx context.Context, id uuid.UUID, want rights.Wanted, work func(*ledger.Tx, read.Group) error) (*Group, error) {
	err := s.writeInOrgOf(ctx, id, want, func(tx *ledger.Tx) error {
		group, err := readGroupInSight(ctx, tx.Actor, id)
		if err != nil {
			return err
		}
		return work(tx, group)
	})
	if err != nil {
		return nil, err
	}
	return s.find(ctx, id)
}

// CreateGroupInput is the input of createGroup.
type CreateGroupInput struct {
	OrgID, Name string
	ParentID    *string
}

// Create makes an empty group. The caller needs groups.manage, with a rank above the org roles that its parent brings.
func (s GroupService) Create(ctx context.Context, args CreateGroupInput) (*Group, error) {
	var in input.Checker
	org := s.OrgID(ctx, &in, "orgId", args.OrgID)
	name := in.Name("name", args.Name)
	parentID := in.OptionalID("parentId", args.ParentID)
	if in.Err() != nil {
		return nil, in.Err()
	}
	var created read.Group
	_, err := s.write(ctx, ledger.LockOrg(org), inOrg(org), func(tx *ledger.Tx) error {
		if err := tx.Actor.RequirePermission(ctx, tx.Rules.GroupsManage, tx.At); err != nil {
			return err
		}
		parent, err := readParent(ctx, tx, org, parentID)
		if err != nil {
			return err
		}
		if err := mayManage(ctx, tx, org, parent.Path); err != nil {
			return err
		}
		created, err = tx.CreateGroup(ctx, parent, name)
		return err
	})
	if err != nil {
		return nil, err
	}
	return s.find(ctx, created.ID)
}

// mayManage asks authz.MayManageGroup about the org roles that some groups hold.
func mayManage(ctx context.Context, tx *ledger.Tx, org uuid.UUID, groups []uuid.UUID) error {
	rows, err := tx.Queries.GrantsOfGroupsAt(ctx, groups, org)
	if err != nil {
		return err
	}
	held, err := rights.GroupGrants(tx.Reader, rows)
	if err != nil {
		return err
	}
	return tx.Rules.MayManageGroup(tx.Actor.Subject, org, held)
}

// Rename renames a group. The caller needs groups.manage, with a rank above the org roles that it brings.
func (s GroupService) Rename(ctx context.Context, id, name string) (*Group, error) {
	var in input.Checker
	named := in.ID("id", id)
	name = in.Name("name", name)
	if in.Err() != nil {
		return nil, in.Err()
	}
	return s.change(ctx, named, rights.Wanted{}, func(tx *ledger.Tx, group read.Group) error {
		if err := mayManage(ctx, tx, group.OrgID, group.Path); err != nil {
			return err
		}
		return tx.RenameGroup(ctx, group, name)
	})
}

// Move hangs a group under another, or at the top of its org. authz.MayRegroup says who may.
func (s GroupService) Move(ctx context.Context, id string, parentID *string) (*Group, error) {
	var in input.Checker
	named, namedParent := in.ID("id", id), in.OptionalID("parentId", parentID)
	if in.Err() != nil {
		return nil, in.Err()
	}
	return s.change(ctx, named, rights.Wanted{}, func(tx *ledger.Tx, group read.Group) error {
		within, err := readManagedTree(ctx, tx, group)
		if err != nil {
			return err
		}
		parent, err := readParent(ctx, tx, group.OrgID, namedParent)
		if err != nil {
			return err
		}
		if err := authz.CheckGroupParent(group.ID, parent, ledger.LevelsOf(group, within)); err != nil {
			return err
		}
		was := rights.GroupOf(group).Ancestors()
		if err := mayRegroup(ctx, tx, group, without(parent.Path, was), without(was, parent.Path)); err != nil {
			return err
		}
		return tx.MoveGroup(ctx, group, within, parent)
	})
}

func without(ids, dropped []uuid.UUID) []uuid.UUID {
	return lists.Filter(ids, func(id uuid.UUID) bool { return !slices.Contains(dropped, id) })
}

// Delete deletes a group and all below it. The caller must be able to take every role that their members lose.
func (s GroupService) Delete(ctx context.Context, id string, why *string) (*string, error) {
	var in input.Checker
	named := in.ID("id", id)
	reason := in.Reason(why)
	if in.Err() != nil {
		return nil, in.Err()
	}
	err := s.writeInOrgOf(ctx, named, rights.Wanted{}, func(tx *ledger.Tx) error {
		group, err := readGroupInSight(ctx, tx.Actor, named)
		if err != nil {
			return err
		}
		within, err := readManagedTree(ctx, tx, group)
		if err != nil {
			return err
		}
		if err := mayRegroup(ctx, tx, group, nil, lineOf(group, within)); err != nil {
			return err
		}
		return tx.DeleteGroup(ctx, group, within, reason)
	})
	if err != nil {
		return nil, err
	}
	return new(named.String()), nil
}

// readManagedTree reads a group and all below it, and refuses an actor who does not outrank each of them.
func readManagedTree(ctx context.Context, tx *ledger.Tx, top read.Group) ([]read.Group, error) {
	if err := rights.GroupOf(top).CheckEditable(); err != nil {
		return nil, err
	}
	within, err := tx.Queries.GroupsWithin(ctx, top.OrgID, top.ID)
	if err != nil {
		return nil, fmt.Errorf("reading the groups below one: %w", err)
	}
	return within, mayManage(ctx, tx, top.OrgID, lineOf(top, within))
}

// lineOf lists the groups above the top, and those within it.
func lineOf(top read.Group, within []read.Group) []uuid.UUID {
	return append(rights.GroupOf(top).Ancestors(), lists.Map(within, func(row read.Group) uuid.UUID { return row.ID })...)
}

// mayRegroup decides a write by which those in a group gain the grants of some groups, and lose those of others.
func mayRegroup(ctx context.Context, tx *ledger.Tx, group read.Group, gainedFrom, lostFrom []uuid.UUID) error {
	gained, err := tx.GrantsOfGroups(ctx, gainedFrom)
	if err != nil {
		return err
	}
	lost, err := tx.GrantsOfGroups(ctx, lostFrom)
	if err != nil {
		return err
	}
	recipients, err := readRecipients(ctx, tx, rights.GroupOf(group), lists.Map(gained, func(g authz.GrantAt) *policy.Role { return g.Role })...)
	if err != nil {
		return err
	}
	subjects, err := tx.WithShares(ctx, pathsOf(slices.Concat(gained, lost)), tx.Actor.Subject)
	if err != nil {
		return err
	}
	return tx.Rules.MayRegroup(subjects[tx.Actor.User.ID], gained, lost, recipients)
}

// pathsOf lists the keys along the path of each grant's scope.
func pathsOf(grants []authz.GrantAt) []uuid.UUID {
	return slices.Concat(lists.Map(grants, func(g authz.GrantAt) []uuid.UUID { return g.At.Path() })...)
}

// readRecipients reads what giving the roles needs to know of those in a group, or in one below it.
func readRecipients(ctx context.Context, tx *ledger.Tx, group authz.Group, roles ...*policy.Role) (authz.Recipients, error) {
	row, err := tx.Queries.GroupRecipients(ctx, tx.Actor.User.ID, group.Org, group.ID)
	to := authz.Recipients{HasActor: row.HasActor, HasAccounts: row.HasAccounts}
	if err != nil || !slices.ContainsFunc(roles, func(role *policy.Role) bool { return len(role.Requires) > 0 }) {
		return to, err
	}
	sets, err := tx.Lists.GroupPlatformRoles(ctx, group.Org, group.ID)
	if group.IsEveryone() { // anyone may join the org later
		sets = append(sets, []string{tx.Rules.DefaultRole.Key})
	}
	for _, keys := range sets {
		to.People = append(to.People, authz.Holder(lists.Map(authz.Known(tx.Rules.Policy, keys), authz.Platform.Grant)...))
	}
	return to, err
}
