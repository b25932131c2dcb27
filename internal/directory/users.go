package directory

import (
	"context"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/store/db"
)

// FindUser loads a user by id, for a field under @ceiling.
func (v *Viewer) FindUser(ctx context.Context, id string) (*Person, error) {
	var in input
	userID := in.id("id", id)
	if in.err != nil {
		return nil, in.err
	}
	return v.livingPerson(ctx, userID)
}

// Users lists the users under the viewer's ceiling on the platform, oldest first.
func (v *Viewer) Users(ctx context.Context, paging Paging, narrow Filter) (*Page[*Person], error) {
	var in input
	w, f := in.window(userList, paging), v.filter(&in, narrow)
	if in.err != nil {
		return nil, in.err
	}
	c := v.rules.Ceiling(v.subject, uuid.Nil)
	all := db.UserCountParams{Viewer: c.Viewer, PlatformLevel: c.Platform, Pattern: nullable(f.pattern), Role: nullable(f.role), Suspended: f.suspended()}
	ids, err := v.q.UserList(ctx, db.UserListParams{
		Viewer: all.Viewer, PlatformLevel: all.PlatformLevel, Pattern: all.Pattern, Role: all.Role, Suspended: all.Suspended, After: w.after, Most: w.most(),
	})
	if err != nil {
		return nil, err
	}
	people, err := v.people(ctx, ids...)
	if err != nil {
		return nil, err
	}
	page := pageOf(w, each(ids, func(id uuid.UUID) *Person { return people[id] }), personID).
		keep(func(p *Person) bool { return c.Covers(p.subject) })
	page.count = func(ctx context.Context) (int64, error) { return v.q.UserCount(ctx, all) }
	return page, nil
}

// UpdateUserInput is the input of UpdateUser.
type UpdateUserInput struct {
	UserID string
	Name   string
	OrgID  *string
	Reason *string
}

// UpdateUser renames an account or, in an org, only the membership.
func (v *Viewer) UpdateUser(ctx context.Context, args UpdateUserInput) (*Person, error) {
	var in input
	name := in.name("name", args.Name)
	return v.manage(ctx, &in, args.UserID, args.OrgID, args.Reason, func(t *tx, target *Person, e event) error {
		var err error
		if org := e.scope.Org; org != uuid.Nil {
			e.action, e.names = "member.renamed", &[2]*string{target.nameIn(org), &name}
			err = t.q.MembershipSetName(ctx, &name, org, target.ID)
		} else {
			e.action, e.names = "user.renamed", &[2]*string{target.Name, &name}
			err = t.q.UserSetName(ctx, &name, target.ID)
		}
		if err != nil || valueOf(e.names[0]) == name {
			return err
		}
		return t.record(ctx, e)
	})
}

// SetUserStatusInput is the input of SetUserStatus.
type SetUserStatusInput struct {
	UserID string
	Status Status
	OrgID  *string
	Reason *string
}

// SetUserStatus suspends or reinstates an account or, in an org, only the membership.
func (v *Viewer) SetUserStatus(ctx context.Context, args SetUserStatusInput) (*Person, error) {
	suspend := args.Status != Active
	return v.manage(ctx, &input{}, args.UserID, args.OrgID, args.Reason, func(t *tx, target *Person, e event) error {
		org, noun, was := e.scope.Org, "user", target.account().Suspended
		if org != uuid.Nil {
			noun, was = "member", target.subject.SuspendedIn(org)
		} else if target.account().Banned && !suspend {
			return fault.Because(fault.Conflict, fault.Suspended, "They are banned in Clerk. Lift the ban there first.")
		}
		if was == suspend {
			return nil
		}
		if suspend {
			if err := t.requireOtherKeepers(ctx, target.ID, org); err != nil {
				return err
			}
		}
		if err := t.record(ctx, suspension(e, noun, suspend)); err != nil {
			return err
		}
		if org != uuid.Nil {
			return t.q.MembershipSetSuspended(ctx, suspend, org, target.ID)
		}
		return t.q.UserSetSuspended(ctx, suspend, target.ID)
	})
}

// manage runs a write that needs members.manage over a user, and returns them as it left them.
func (v *Viewer) manage(ctx context.Context, in *input, userID string, orgID, reason *string, work func(*tx, *Person, event) error) (*Person, error) {
	id, org, why := in.id("userId", userID), in.optionalID("orgId", orgID), in.reason(reason)
	if in.err != nil {
		return nil, in.err
	}
	return writeAt(ctx, v, address{org: org}, policy.MembersManage, func(t *tx, at Place) (*Person, error) {
		target, err := t.target(ctx, id, at.scope)
		if err != nil {
			return nil, err
		}
		if err := t.rules.MayActOn(at.subject, target.subject, policy.MembersManage, at.scope); err != nil {
			return nil, err
		}
		if err := work(t, target, event{target: id, scope: authz.InOrg(org), reason: why}); err != nil {
			return nil, err
		}
		return t.person(ctx, id)
	})
}
