package directory

import (
	"context"
	"fmt"
	"time"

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

// GroupShare is a role that a group holds at a resource itself.
type GroupShare struct {
	Group     *Group
	Role      string
	ExpiresAt *time.Time
}

// SharesOf lists the roles that groups hold at the resource itself, oldest group first.
func (s GroupService) SharesOf(ctx context.Context, r *Resource) ([]*GroupShare, error) {
	shares, err := loadOnce(r.cohort, "group shares", func(resources []*Resource) (map[uuid.UUID][]*GroupShare, error) {
		rows, err := s.Queries.GroupShares(ctx, lists.Map(resources, resourceKey))
		if err != nil {
			return nil, fmt.Errorf("reading the shares of groups: %w", err)
		}
		grants, err := rights.GroupGrants(s.Reader, rows)
		if err != nil {
			return nil, err
		}
		groups, err := s.loadGroups(ctx, groupIDsOf(grants))
		shares := map[uuid.UUID][]*GroupShare{}
		for _, g := range grants {
			if group := groups[g.Group]; group != nil {
				shares[g.Resource] = append(shares[g.Resource], &GroupShare{Group: group, Role: g.Role.Key, ExpiresAt: g.ExpiresAt})
			}
		}
		return shares, err
	})
	return append([]*GroupShare{}, shares[resourceKey(r)]...), err
}

// AccessOf lists the scopes where the group, or one above it, holds a role: the org, and the resources whose shares the caller may list.
func (s GroupService) AccessOf(ctx context.Context, g *Group, paging Paging) (*Page[*Access], error) {
	var in input.Checker
	w := checkPaging(&in, groupAccessList, paging)
	if in.Err() != nil {
		return nil, in.Err()
	}
	all, err := loadOnce(g.cohort, w, func(groups []*Group) (map[uuid.UUID][]*Access, error) { return s.loadAccess(ctx, groups, w) })
	return pageOf(w, all[g.ID], func(a *Access) uuid.UUID { return a.held[0].Resource }), err
}

func (s GroupService) loadAccess(ctx context.Context, groups []*Group, w window) (map[uuid.UUID][]*Access, error) {
	managed, err := s.ExtentWith(ctx, s.Subject, policy.RolesManage)
	if err != nil {
		return nil, err
	}
	query := read.GroupAccessListParams{
		GroupIDs: lists.Map(groups, groupID), MaxRows: w.MaxRows, Viewer: s.Subject.ID, Everywhere: managed.Everywhere,
		WholeOrgs: managed.WholeOrgs, Roles: policy.StoredKeys(managed.Roles), CascadingRoles: policy.StoredKeys(managed.Cascading),
	}
	if w.hasCursor {
		query.After = &w.After
	}
	rows, err := s.Lists.GroupAccessList(ctx, query)
	if err != nil {
		return nil, fmt.Errorf("listing what groups give: %w", err)
	}
	grants, err := rights.GroupGrants(s.Reader, lists.Map(rows, func(row read.GroupAccessListRow) rights.GroupGrantRow {
		return rights.GroupGrantRow{
			GroupID: row.GroupID, Role: row.Role, OrgID: row.OrgID, ResourceKey: row.ResourceKey, ExpiresAt: row.ExpiresAt, CustomRole: row.CustomRole,
		}
	}))
	if err != nil {
		return nil, err
	}
	scopes, err := s.loadScopes(ctx, grants)
	byGroup := map[uuid.UUID][]authz.Grant{}
	for i, row := range rows {
		byGroup[row.ForGroup] = append(byGroup[row.ForGroup], grants[i])
	}
	access := make(map[uuid.UUID][]*Access, len(byGroup))
	for id, held := range byGroup {
		access[id] = s.accessOf(held, scopes, func(uuid.UUID) bool { return true })
	}
	return access, err
}

// GroupRoleInput is the input of grantGroupRole and revokeGroupRole.
type GroupRoleInput struct {
	GroupID, Role string
	Resource      *ResourceRef
	ExpiresAt     *time.Time
	Reason        *string
}

// GrantRole gives a group a role, in its org or at a resource there. authz.GrantGroupRole says who may.
func (s GroupService) GrantRole(ctx context.Context, args GroupRoleInput) (*Group, error) {
	var in input.Checker
	expiresAt := in.End("expiresAt", args.ExpiresAt)
	return s.changeRoles(ctx, &in, args, func(tx *ledger.Tx, group authz.Group, held []authz.Grant, role *policy.Role) (authz.GroupChange, error) {
		to, err := readRecipients(ctx, tx, group, role)
		if err != nil {
			return authz.GroupChange{}, err
		}
		return tx.Rules.GrantGroupRole(tx.At.Subject, group, held, tx.At.Scope, role, expiresAt, to)
	})
}

// RevokeRole takes a role from a group. authz.RevokeGroupRole says who may.
func (s GroupService) RevokeRole(ctx context.Context, args GroupRoleInput) (*Group, error) {
	var in input.Checker
	return s.changeRoles(ctx, &in, args, func(tx *ledger.Tx, group authz.Group, held []authz.Grant, role *policy.Role) (authz.GroupChange, error) {
		return tx.Rules.RevokeGroupRole(tx.At.Subject, group, held, tx.At.Scope, role)
	})
}

// A groupPlanner decides one change to the roles that a group holds at a scope.
type groupPlanner func(tx *ledger.Tx, group authz.Group, held []authz.Grant, role *policy.Role) (authz.GroupChange, error)

func (s GroupService) changeRoles(ctx context.Context, in *input.Checker, args GroupRoleInput, plan groupPlanner) (*Group, error) {
	id := in.ID("groupId", args.GroupID)
	want := rights.Wanted{Scope: s.CheckScope(ctx, in, rights.ScopeArgs{Resource: args.Resource})}
	reason := in.Reason(args.Reason)
	if in.Err() != nil {
		return nil, in.Err()
	}
	err := s.writeInOrgOf(ctx, id, want, func(tx *ledger.Tx) error {
		group, held, err := readHolder(ctx, tx, id)
		if err != nil {
			return err
		}
		if err := tx.Actor.RequirePermission(ctx, policy.RolesManage, tx.At); err != nil {
			return err
		}
		if tx.At.Scope.Org != group.Org {
			return fault.New(fault.BadInput, "A group can hold roles only in its own org, and at that org's resources.")
		}
		role, err := tx.NamedRoleIn(ctx, group.Org, args.Role)
		if err != nil {
			return err
		}
		change, err := plan(tx, group, held, role)
		if err != nil {
			return err
		}
		return tx.ApplyToGroup(ctx, change, reason)
	})
	if err != nil {
		return nil, err
	}
	return s.find(ctx, id)
}

// readHolder reads a group, and what it holds at the write's scope. Whoever manages a resource knows of the groups that it is shared with.
func readHolder(ctx context.Context, tx *ledger.Tx, id uuid.UUID) (authz.Group, []authz.Grant, error) {
	row, err := readGroup(ctx, tx.Actor, id)
	if err != nil {
		return authz.Group{}, nil, err
	}
	group := rights.GroupOf(row.Group)
	held, err := tx.HeldByGroup(ctx, group, tx.At.Scope)
	if err != nil || tx.At.Scope.Resource != nil && len(held) > 0 {
		return group, held, err
	}
	return group, held, requireGroupInSight(tx.Actor, row)
}
