package directory

import (
	"context"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/rights"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// Share is what one person holds at a resource itself.
type Share struct {
	User      *Person
	Role      string
	ExpiresAt *time.Time
	Grants    []Grant
	IsGuest   bool
}

// SharesOf lists who holds a role at the resource itself.
func (s ResourceService) SharesOf(ctx context.Context, r *Resource, paging Paging) (*Page[*Share], error) {
	var in input.Checker
	w := checkPaging(&in, shareList, paging)
	if in.Err() != nil {
		return nil, in.Err()
	}
	shares, err := loadOnce(r.cohort, w, func(resources []*Resource) (map[uuid.UUID][]*Share, error) {
		return s.loadShares(ctx, resources, w)
	})
	return pageOf(w, shares[resourceKey(r)], func(share *Share) uuid.UUID { return share.User.ID }), err
}

func (s ResourceService) loadShares(ctx context.Context, resources []*Resource, w window) (map[uuid.UUID][]*Share, error) {
	rows, err := s.Lists.ShareList(ctx, lists.Map(resources, resourceKey), w.After, w.MaxRows)
	if err != nil {
		return nil, err
	}
	userOf := func(row read.ShareListRow) uuid.UUID { return row.UserID }
	people, err := loadPeople(ctx, s.Reader, lists.Map(rows, userOf)...)
	if err != nil {
		return nil, err
	}
	shares := map[uuid.UUID][]*Share{}
	for key, atResource := range lists.GroupBy(rows, func(row read.ShareListRow) uuid.UUID { return row.ScopeKey }) {
		held, err := rights.GrantsByUser(s.Reader, atResource)
		if err != nil {
			return nil, err
		}
		for _, user := range slices.Compact(lists.Map(atResource, userOf)) {
			grants := shownGrants(held[user], nil)
			shares[key] = append(shares[key], &Share{
				User: people[user], Role: grants[0].Role, ExpiresAt: grants[0].ExpiresAt, Grants: grants,
				IsGuest: people[user].Subject.GuestOf(held[user][0].Org),
			})
		}
	}
	return shares, nil
}

// Leave gives up the caller's own roles at a resource. Someone suspended in its org may, and the suspension stays.
func (s ResourceService) Leave(ctx context.Context, ref ResourceRef) error {
	var in input.Checker
	want := rights.Wanted{Scope: s.CheckScope(ctx, &in, rights.ScopeArgs{Resource: &ref})}
	if in.Err() != nil {
		return in.Err()
	}
	org, err := s.orgOf(ctx, want.Scope)
	if err != nil {
		return err
	}
	_, err = s.write(ctx, ledger.LockOrg(org), want, func(tx *ledger.Tx) error {
		// It may have been deleted and made again in another org, which is not locked.
		tx.At.Missing = tx.At.Missing || tx.At.Scope.Org != org
		change, err := authz.LeaveResource(tx.At)
		if err != nil {
			return err
		}
		return tx.Apply(ctx, ledger.Change{Change: change, Action: ledger.RoleRevoked})
	})
	return err
}
