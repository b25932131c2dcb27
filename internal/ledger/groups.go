package ledger

import (
	"context"
	"slices"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/ledger/internal/write"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/null"
	"github.com/lintel-authz/lintel/internal/rights"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// CreateGroup makes an empty group under a parent, which may be the top of an org.
func (t *Tx) CreateGroup(ctx context.Context, parent authz.Group, name string) (read.Group, error) {
	group := parent.Child(NewID())
	row := read.Group{ID: group.ID, OrgID: group.Org, Name: name, Path: group.Path}
	if err := t.Rules.RequireGroups(); err != nil {
		return row, err
	}
	if err := authz.CheckGroupParent(group.ID, parent, 1); err != nil {
		return row, err
	}
	others, err := t.Queries.GroupCount(ctx, group.Org)
	if err != nil {
		return row, err
	}
	if others >= authz.MaxGroupsInOrg {
		return row, fault.Because(fault.Conflict, fault.TooMany, "The org has %d groups, which is the most. Delete one first.", authz.MaxGroupsInOrg)
	}
	created, err := t.now.GroupInsert(ctx, write.GroupInsertParams(row))
	if err != nil {
		return row, err
	}
	if created == 0 {
		return row, errGroupNameTaken(name)
	}
	return row, t.recordGroup(ctx, group, event{action: GroupCreated, after: groupValues(row)})
}

func errGroupNameTaken(name string) error {
	return fault.Because(fault.Conflict, fault.Taken, "The org has a group called %s already.", fault.Quote(name))
}

// RenameGroup gives a group another name.
func (t *Tx) RenameGroup(ctx context.Context, was read.Group, name string) error {
	group, is := rights.GroupOf(was), was
	if err := group.CheckEditable(); err != nil || was.Name == name {
		return err
	}
	err := t.now.GroupRename(ctx, name, was.ID)
	if fault.Is(err, fault.Conflict) {
		err = errGroupNameTaken(name)
	}
	if err != nil {
		return err
	}
	is.Name = name
	return t.recordGroup(ctx, group, event{action: GroupRenamed, before: groupValues(was), after: groupValues(is)})
}

// MoveGroup hangs a group under a parent in the same org. within has the group and all below it.
func (t *Tx) MoveGroup(ctx context.Context, was read.Group, within []read.Group, parent authz.Group) error {
	group := rights.GroupOf(was)
	if err := group.CheckEditable(); err != nil || slices.Equal(group.Ancestors(), parent.Path) {
		return err
	}
	if err := authz.CheckGroupParent(group.ID, parent, LevelsOf(was, within)); err != nil {
		return err
	}
	is := was
	is.Path = parent.Child(group.ID).Path
	return t.changingRights(ctx, group.Org, func() error {
		if err := t.queued.GroupMove(ctx, parent.Path, group.ID, group.Org); err != nil {
			return err
		}
		return t.recordGroup(ctx, rights.GroupOf(is), event{action: GroupMoved, before: groupValues(was), after: groupValues(is)})
	})
}

// LevelsOf counts a group and the longest line of groups below it.
func LevelsOf(top read.Group, within []read.Group) int {
	deepest := slices.Max(lists.Map(within, func(row read.Group) int { return len(row.Path) }))
	return deepest - len(top.Path) + 1
}

// DeleteGroup deletes a group and all below it, which within has. Their members and grants go with no events of their own.
func (t *Tx) DeleteGroup(ctx context.Context, top read.Group, within []read.Group, reason string) error {
	if err := rights.GroupOf(top).CheckEditable(); err != nil {
		return err
	}
	return t.changingRights(ctx, top.OrgID, func() error {
		if err := t.expireGroupGrants(ctx, top.OrgID); err != nil {
			return err
		}
		ids := lists.Map(within, func(row read.Group) uuid.UUID { return row.ID })
		e := event{action: GroupDeleted, reason: reason, before: groupValues(top)}
		e.before["groupIds"] = ids
		if err := t.recordGroup(ctx, rights.GroupOf(top), e); err != nil {
			return err
		}
		return t.queued.GroupsDelete(ctx, ids)
	})
}

// recordGroup gives the event the highest org role that the group brings, so that the log shows a group's name to those who could list it.
func (t *Tx) recordGroup(ctx context.Context, group authz.Group, e event) error {
	rows, err := t.Queries.GrantsOfGroupsAt(ctx, group.Path, group.Org)
	if err != nil {
		return err
	}
	brings, err := rights.GroupGrants(t.Reader, rows)
	if err != nil {
		return err
	}
	if highest := authz.Highest(brings); highest != nil {
		e.role = highest.Role.InPolicy().Key
	}
	e.group, e.scope = group.ID, authz.InOrg(group.Org)
	return t.record(ctx, e)
}

func groupValues(row read.Group) values {
	return values{"name": row.Name, "parentId": null.IfZero(rights.GroupOf(row).Parent())}
}
