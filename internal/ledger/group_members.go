package ledger

import (
	"context"
	"slices"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// AddGroupMembers adds those of the users who are not in the group yet. Each is named once.
func (t *Tx) AddGroupMembers(ctx context.Context, group authz.Group, users []*authz.Subject, reason string) error {
	if err := group.CheckEditable(); err != nil {
		return err
	}
	for _, user := range users {
		if err := authz.CheckGroupMember(user, group.Org); err != nil {
			return err
		}
	}
	adding, err := t.checkRoom(ctx, group, lists.Map(users, func(s *authz.Subject) uuid.UUID { return s.ID }))
	if err != nil || len(adding) == 0 {
		return err
	}
	return t.changingRights(ctx, group.Org, func() error {
		if err := t.queued.GroupMembersInsert(ctx, group.ID, group.Org, adding); err != nil {
			return err
		}
		return t.recordGroupMembers(ctx, GroupMemberAdded, group, adding, reason)
	})
}

// checkRoom returns the users who are not in the group yet, unless they would pass a limit.
func (t *Tx) checkRoom(ctx context.Context, group authz.Group, users []uuid.UUID) ([]uuid.UUID, error) {
	rows, err := t.Queries.GroupPlaces(ctx, group.ID, group.Org, users)
	if err != nil {
		return nil, err
	}
	isFull := func(row read.GroupPlacesRow) bool { return !row.IsIn && row.Groups >= authz.MaxGroupsPerMember }
	if slices.ContainsFunc(rows, isFull) {
		return nil, fault.Because(fault.Conflict, fault.TooMany, "One of them is in %d of the org's groups, which is the most.", authz.MaxGroupsPerMember)
	}
	isIn := map[uuid.UUID]bool{}
	for _, row := range rows {
		isIn[row.UserID] = row.IsIn
	}
	adding := lists.Filter(users, func(id uuid.UUID) bool { return !isIn[id] })
	size, err := t.Queries.GroupSize(ctx, group.ID)
	if err == nil && len(adding) > 0 && size+len(adding) > authz.MaxGroupMembers {
		return nil, fault.Because(fault.Conflict, fault.TooMany, "A group has at most %d members.", authz.MaxGroupMembers)
	}
	return adding, err
}

// RemoveGroupMembers takes out those of the users who are in the group.
func (t *Tx) RemoveGroupMembers(ctx context.Context, group authz.Group, users []uuid.UUID, reason string) error {
	if err := group.CheckEditable(); err != nil {
		return err
	}
	return t.changingRights(ctx, group.Org, func() error {
		removed, err := t.now.GroupMembersDelete(ctx, group.ID, users)
		if err != nil {
			return err
		}
		return t.recordGroupMembers(ctx, GroupMemberRemoved, group, removed, reason)
	})
}

func (t *Tx) recordGroupMembers(ctx context.Context, action Action, group authz.Group, users []uuid.UUID, reason string) error {
	for _, user := range users {
		if err := t.record(ctx, groupMemberEvent(action, group, user, reason)); err != nil {
			return err
		}
	}
	return t.queueSignOuts(ctx, users)
}

func groupMemberEvent(action Action, group authz.Group, user uuid.UUID, reason string) event {
	return event{action: action, target: user, group: group.ID, scope: authz.InOrg(group.Org), reason: reason}
}
