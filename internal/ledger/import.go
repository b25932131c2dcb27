package ledger

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/ledger/internal/write"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/store/read"
)

const (
	// BatchRows is how many rows one statement of an import or an export carries.
	BatchRows = 5000
	// analyzeFrom is how many rows make it worth renewing the planner's statistics.
	analyzeFrom = 1000
)

// Import is many changes, to be checked as one and written in bulk.
type Import struct {
	NewOrgs      []read.Org
	NewResources []NewResource
	Roles        []RoleChange
	NewGroups    []NewGroup
	// GroupGrants only give roles, or move their ends.
	GroupGrants []authz.GroupChange
	Users       []*UserChange
	Reason      string
	// Now is the database's time.
	Now time.Time
	// CheckOnly writes nothing.
	CheckOnly bool
	// Progress is told how far a step has got.
	Progress func(step string, done, total int)
}

// NewResource comes after its parent, which is nil at the top of the tree.
type NewResource struct {
	Scope  authz.Scope
	Parent *authz.Resource
}

// UserChange is all that an import does to one user.
type UserChange struct {
	ID      uuid.UUID
	ClerkID string
	// Was is nil for someone new.
	Was *Account
	Is  Account
	// Scopes has every scope where they hold a role, or will, and each org where they are a guest, or are or were suspended.
	Scopes []*ScopeChange
	// NewGroups are those that they are added to.
	NewGroups []authz.Group
}

// Account is what an import can say of a user. Verified has the addresses with spaces between.
type Account struct {
	Email, Verified, Name      string
	Suspended, Banned, Deleted bool
}

// ScopeChange is a user's grants at one scope and, in an org, what it says of them.
type ScopeChange struct {
	Scope         authz.Scope
	Before, After []authz.Grant
	Was, Is       Member
	// LeftAsGuest says that someone whom the org has never known is its former guest, and not a former member.
	LeftAsGuest bool
}

// Member is what an org says of a member or a guest.
type Member struct {
	Name      string
	Suspended bool
	// Guest is set while they hold shares in the org and no org role.
	Guest bool
}

func (m Member) membership(org uuid.UUID, orgGrants []authz.Grant) authz.Membership {
	if m.Guest {
		return authz.Membership{Org: org, Current: true, Guest: true, Suspended: m.Suspended}
	}
	return authz.Membership{Org: org, Suspended: m.Suspended}.HeldBy(orgGrants)
}

func (s *ScopeChange) grants() authz.Change {
	return authz.Change{Scope: s.Scope, Before: s.Before, After: s.After}
}

// Import holds the changes to the policy's invariants, and writes them if they break none. It needs the platform's lock.
func (t *Tx) Import(ctx context.Context, plan Import) ([]authz.Violation, error) {
	violations, err := t.checkImport(ctx, plan.Users)
	if err != nil || len(violations) > 0 || plan.CheckOnly || t.write.DryRun {
		return violations, err
	}
	if err := t.revokeEveryUnbacked(ctx); err != nil {
		return nil, err
	}
	w := &importWriter{Tx: t, plan: plan}
	if err := w.run(ctx); err != nil {
		return nil, err
	}
	return nil, t.revokeEveryUnbacked(ctx)
}

func (t *Tx) checkImport(ctx context.Context, users []*UserChange) ([]authz.Violation, error) {
	var lostConnection error
	transitions := func(yield func(authz.Transition) bool) {
		for _, u := range users {
			if lostConnection = t.KeepAlive(ctx); lostConnection != nil || !yield(u.transition()) {
				return
			}
		}
	}
	violations, err := t.Rules.CheckInvariants(transitions, t.Counter(ctx))
	if lostConnection != nil {
		return nil, lostConnection
	}
	return violations, err
}

func (u *UserChange) grantsBefore() (all []authz.Grant) {
	for _, s := range u.Scopes {
		all = append(all, s.Before...)
	}
	return all
}

func (u *UserChange) transition() authz.Transition {
	var was Account
	if u.Was != nil {
		was = *u.Was
	}
	return authz.Transition{
		Before: u.subject(was, func(s *ScopeChange) ([]authz.Grant, Member) { return s.Before, s.Was }),
		After:  u.SubjectAfter(),
	}
}

// SubjectAfter is the user as the import leaves them, without what groups give.
func (u *UserChange) SubjectAfter() *authz.Subject {
	return u.subject(u.Is, func(s *ScopeChange) ([]authz.Grant, Member) { return s.After, s.Is })
}

func (u *UserChange) subject(account Account, side func(*ScopeChange) ([]authz.Grant, Member)) *authz.Subject {
	var all []authz.Grant
	var memberships []authz.Membership
	for _, s := range u.Scopes {
		grants, member := side(s)
		all = append(all, grants...)
		if s.Scope.Kind() == policy.Org {
			memberships = append(memberships, member.membership(s.Scope.Org, grants))
		}
	}
	return authz.NewSubject(u.ID, account.Suspended || account.Banned, all, memberships)
}

// importWriter stores a plan, with a few statements for each batch.
type importWriter struct {
	*Tx
	plan Import
	// inviting has the keys of the orgs and the resources with a pending invitation.
	inviting map[uuid.UUID]bool
	events   int
	merging  sync.Mutex
}

func (w *importWriter) run(ctx context.Context) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	if err := w.findInviting(ctx); err != nil {
		return err
	}
	if err := writeInBatches(ctx, w, "Writing orgs", w.plan.NewOrgs, (*batch).addOrg); err != nil {
		return err
	}
	if err := writeInBatches(ctx, w, "Writing resources", w.plan.NewResources, (*batch).addResource); err != nil {
		return err
	}
	if err := w.writeRolesAndGroups(ctx); err != nil {
		return err
	}
	if err := writeInBatches(ctx, w, "Writing people", w.plan.Users, (*batch).addUser); err != nil || w.events < analyzeFrom {
		return err
	}
	if err := w.now.ImportAnalyze(ctx); err != nil {
		return err
	}
	return w.now.ImportMergeIndexes(ctx)
}

func (w *importWriter) findInviting(ctx context.Context) error {
	orgs, err := w.Queries.OrgsWithInvitations(ctx)
	if err != nil {
		return err
	}
	resources, err := w.Queries.ImportInvitingResources(ctx)
	if err != nil {
		return err
	}
	w.inviting = map[uuid.UUID]bool{}
	for _, key := range slices.Concat(orgs, resources) {
		w.inviting[key] = true
	}
	return nil
}

// writeInBatches fills each batch while Postgres is busy with the one before.
func writeInBatches[T any](ctx context.Context, w *importWriter, step string, all []T, add func(*batch, T)) error {
	filled := make(chan *batch)
	go func() {
		for some := range slices.Chunk(all, BatchRows) {
			b := &batch{importWriter: w}
			for _, one := range some {
				add(b, one)
			}
			select {
			case filled <- b:
			case <-ctx.Done():
				return
			}
		}
	}()
	for done := 0; done < len(all); {
		select {
		case b := <-filled:
			if err := b.send(ctx); err != nil {
				return err
			}
		case <-ctx.Done():
			return ctx.Err()
		}
		done = min(done+BatchRows, len(all))
		w.plan.Progress(step, done, len(all))
		if done%BatchRows == 0 {
			w.mergeIndexesAside(ctx)
		}
	}
	return nil
}

// mergeIndexesAside has a second connection, and so a second processor, do the merging for the search indexes.
// Nothing waits for it or depends on it: what it leaves, the import merges at its end.
func (w *importWriter) mergeIndexesAside(ctx context.Context) {
	if w.merging.TryLock() {
		go func() {
			defer w.merging.Unlock()
			_ = write.New(w.ledger.Store.Conn()).ImportMergeIndexes(ctx)
		}()
	}
}
