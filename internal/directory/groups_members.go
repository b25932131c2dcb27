package directory

import (
	"context"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/rights"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// MembersOf lists those who were added to the group and whom the caller could list in its org, oldest account first.
func (s GroupService) MembersOf(ctx context.Context, g *Group, paging Paging) (*Page[*Person], error) {
	var in input.Checker
	w := checkPaging(&in, groupMemberList, paging)
	if in.Err() != nil {
		return nil, in.Err()
	}
	type membersKey struct {
		window
		org uuid.UUID
	}
	members, err := loadOnce(g.cohort, membersKey{w, g.Org.ID}, func(groups []*Group) (map[uuid.UUID][]*Person, error) {
		return s.loadMembers(ctx, s.memberQuery(groups, g.Org.ID), w)
	})
	if err != nil {
		return nil, err
	}
	ceiling := s.Rules.Ceiling(s.Subject, g.Org.ID)
	page := pageOf(w, members[g.ID], personID)
	page.keep(func(p *Person) bool {
		return ceiling.Covers(p.Subject) || s.Rules.IsColleagueIn(s.Subject, p.Subject, g.Org.ID)
	})
	page.count = func(ctx context.Context) (int64, error) { return s.countMembers(ctx, g) }
	return page, nil
}

// memberQuery puts the caller's ceiling in one org into the form that SQL takes, for those of the groups that are in it.
func (s GroupService) memberQuery(groups []*Group, org uuid.UUID) read.GroupMemberCountsParams {
	people, accounts := s.Rules.MemberCeiling(s.Subject, org), s.Rules.Ceiling(s.Subject, org)
	return read.GroupMemberCountsParams{
		GroupIDs: lists.Map(lists.Filter(groups, func(g *Group) bool { return g.Org.ID == org }), groupID), OrgID: org,
		Viewer: people.Viewer, PlatformLevel: people.Platform, PeopleRank: people.Members[:], AccountsRank: accounts.Members[:],
	}
}

func (s GroupService) loadMembers(ctx context.Context, q read.GroupMemberCountsParams, w window) (map[uuid.UUID][]*Person, error) {
	rows, err := s.Lists.GroupMemberList(ctx, read.GroupMemberListParams{
		GroupIDs: q.GroupIDs, OrgID: q.OrgID, Viewer: q.Viewer, PlatformLevel: q.PlatformLevel, PeopleRank: q.PeopleRank, AccountsRank: q.AccountsRank,
		After: w.After, MaxRows: w.MaxRows,
	})
	if err != nil {
		return nil, fmt.Errorf("listing the members of groups: %w", err)
	}
	people, err := loadPeople(ctx, s.Reader, lists.Map(rows, func(row read.GroupMemberListRow) uuid.UUID { return row.UserID })...)
	members := map[uuid.UUID][]*Person{}
	for _, row := range rows {
		members[row.GroupID] = append(members[row.GroupID], people[row.UserID])
	}
	return members, err
}

func (s GroupService) countMembers(ctx context.Context, g *Group) (int64, error) {
	type countsIn uuid.UUID
	counts, err := loadOnce(g.cohort, countsIn(g.Org.ID), func(groups []*Group) (map[uuid.UUID]int64, error) {
		rows, err := s.Lists.GroupMemberCounts(ctx, s.memberQuery(groups, g.Org.ID))
		counts := make(map[uuid.UUID]int64, len(rows))
		for _, row := range rows {
			counts[row.GroupID] = row.Total
		}
		return counts, err
	})
	return counts[g.ID], err
}

// maxUsersAtOnce bounds how long one change of members holds the org's lock.
const maxUsersAtOnce = 1000

// GroupMembersInput is the input of addGroupMembers and removeGroupMembers.
type GroupMembersInput struct {
	GroupID string
	UserIDs []string
	Reason  *string
}

// AddMembers puts users in a group. authz.MayAddToGroup says who may.
func (s GroupService) AddMembers(ctx context.Context, args GroupMembersInput) (*Group, error) {
	return s.changeMembers(ctx, args, (*authz.Rules).MayAddToGroup, func(tx *ledger.Tx, g authz.Group, users []*authz.Subject, reason string) error {
		return tx.AddGroupMembers(ctx, g, users, reason)
	})
}

// RemoveMembers takes users out of a group. authz.MayRemoveFromGroup says who may.
func (s GroupService) RemoveMembers(ctx context.Context, args GroupMembersInput) (*Group, error) {
	return s.changeMembers(ctx, args, (*authz.Rules).MayRemoveFromGroup, func(tx *ledger.Tx, g authz.Group, users []*authz.Subject, reason string) error {
		return tx.RemoveGroupMembers(ctx, g, lists.Map(users, func(s *authz.Subject) uuid.UUID { return s.ID }), reason)
	})
}

type (
	// A memberCheck decides a change of members for one of them.
	memberCheck func(r *authz.Rules, actor, target *authz.Subject, g authz.Group, brings []authz.GrantAt) error
	memberWrite func(tx *ledger.Tx, g authz.Group, users []*authz.Subject, reason string) error
)

func (s GroupService) changeMembers(ctx context.Context, args GroupMembersInput, check memberCheck, write memberWrite) (*Group, error) {
	var in input.Checker
	id := in.ID("groupId", args.GroupID)
	reason := in.Reason(args.Reason)
	ids := s.namedUsers(ctx, &in, args.UserIDs)
	if in.Err() != nil {
		return nil, in.Err()
	}
	return s.change(ctx, id, rights.Wanted{}, func(tx *ledger.Tx, row read.Group) error {
		group := rights.GroupOf(row)
		if err := group.CheckEditable(); err != nil {
			return err
		}
		brings, err := tx.GrantsOfGroups(ctx, group.Path)
		if err != nil {
			return err
		}
		targets, err := livingSubjects(ctx, tx, ids)
		if err != nil {
			return err
		}
		// The actor comes last, so that their roles from a token are kept.
		subjects, err := tx.WithShares(ctx, pathsOf(brings), append(slices.Clone(targets), tx.Actor.Subject)...)
		if err != nil {
			return err
		}
		for _, id := range ids {
			if err := check(tx.Rules, subjects[tx.Actor.User.ID], subjects[id], group, brings); err != nil {
				return err
			}
		}
		return write(tx, group, targets, reason)
	})
}

// namedUsers gives each user once.
func (s GroupService) namedUsers(ctx context.Context, in *input.Checker, names []string) (ids []uuid.UUID) {
	if len(names) == 0 || len(names) > maxUsersAtOnce {
		in.Fail("userIds must name from 1 to %d users.", maxUsersAtOnce)
		return nil
	}
	for _, name := range names {
		if id := s.UserID(ctx, in, "userIds", name); !slices.Contains(ids, id) {
			ids = append(ids, id)
		}
	}
	return ids
}

func livingSubjects(ctx context.Context, tx *ledger.Tx, ids []uuid.UUID) ([]*authz.Subject, error) {
	users, err := tx.Users(ctx, ids...)
	if err != nil {
		return nil, err
	}
	subjects := make([]*authz.Subject, len(ids))
	for i, id := range ids {
		user, err := tx.Actor.Living(users[id])
		if err != nil {
			return nil, err
		}
		subjects[i] = user.Subject
	}
	return subjects, nil
}
