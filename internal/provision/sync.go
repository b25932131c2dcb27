package provision

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/lintel-authz/lintel/internal/clerk"
	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// Sync is one reconciliation with Clerk's Backend API.
type Sync struct {
	DryRun bool
	// AllowMassDelete lifts the guard against a key of the wrong Clerk instance, under which every user looks deleted.
	AllowMassDelete bool
	// Progress is told how far a step has got, and Waiting of each pause that Clerk asks for or causes.
	Progress func(step string, done, total int)
	Waiting  func(time.Duration, error)
}

// Synced counts what a Sync did, or would do.
type Synced struct{ Created, Updated, Deleted, Unchanged int }

// A sync stops short of deleting more than a few users if they are also more than a fifth of all, or all of them.
const (
	fewDeletions = 10
	deletionPart = 5
)

const listingStep = "Reading Clerk's users"

type syncRun struct {
	*Provisioner
	Sync
	Synced
	requestID string
	// unseen starts as every user, and ends as those whom Clerk did not list.
	unseen map[string]read.UserSyncStatesRow
	seen   map[string]bool
	// While Clerk has listed none of Lintel's users, its key may be of another instance, and strangers holds those whom it
	// did list. Were they created, they would outweigh the real users in the next run's guard.
	inDoubt   bool
	strangers []*clerk.Profile
}

// Reconcile makes Lintel's users match Clerk's. Each page is committed as it comes, so a run that fails can be run again.
func (p *Provisioner) Reconcile(ctx context.Context, s Sync) (Synced, error) {
	run := &syncRun{Provisioner: p, Sync: s, requestID: ledger.NewRequestID(), unseen: map[string]read.UserSyncStatesRow{}, seen: map[string]bool{}}
	living, err := run.readKnown(ctx)
	run.inDoubt = living > 0
	if err == nil {
		err = run.takeListed(ctx)
	}
	if err == nil {
		err = run.settleUnlisted(ctx, living)
	}
	return run.Synced, err
}

func (r *syncRun) readKnown(ctx context.Context) (living int, err error) {
	for after := ""; ; {
		rows, err := r.Ledger.Rights.Queries.UserSyncStates(ctx, after, 10_000)
		if err != nil || len(rows) == 0 {
			return living, err
		}
		for _, row := range rows {
			r.unseen[row.ClerkID] = row
			after = row.ClerkID
			if !row.Deleted {
				living++
			}
		}
	}
}

func (r *syncRun) takeListed(ctx context.Context) error {
	var page []*clerk.Profile
	total := 0
	for {
		previous := page
		err := clerk.Retry(ctx, r.Waiting, func() (err error) {
			page, err = r.Clerk.ProfilesAfter(ctx, previous)
			return err
		})
		if err == nil {
			err = r.take(ctx, page...)
		}
		if err != nil {
			return err
		}
		if len(page) < clerk.PageSize {
			r.Progress(listingStep, len(r.seen), len(r.seen))
			return nil
		}
		if total == 0 {
			err := clerk.Retry(ctx, r.Waiting, func() (err error) {
				total, err = r.Clerk.CountUsers(ctx)
				return err
			})
			if err != nil {
				return err
			}
		}
		r.Progress(listingStep, len(r.seen), max(total, len(r.seen)))
	}
}

func (r *syncRun) take(ctx context.Context, profiles ...*clerk.Profile) error {
	changed := r.sort(profiles)
	if r.DryRun {
		return nil
	}
	for page := range slices.Chunk(changed, clerk.PageSize) {
		if err := r.saveProfiles(ctx, r.requestID, page...); err != nil {
			return err
		}
	}
	return nil
}

// sort counts the profiles, and returns those that are to be saved now.
func (r *syncRun) sort(profiles []*clerk.Profile) (changed []*clerk.Profile) {
	for _, p := range profiles {
		known, isKnown := r.unseen[p.ID]
		switch {
		case r.seen[p.ID]:
		case !isKnown:
			r.strangers = append(r.strangers, p)
		case !known.Deleted && (known.ClerkUpdatedAt == nil || known.ClerkUpdatedAt.Before(p.UpdatedAt) || known.Banned != p.Banned):
			r.Updated++
			changed = append(changed, p)
		default:
			r.Unchanged++
		}
		if isKnown && !known.Deleted {
			r.inDoubt = false
		}
		r.seen[p.ID] = true
		delete(r.unseen, p.ID)
	}
	if !r.inDoubt {
		r.Created += len(r.strangers)
		changed = append(changed, r.strangers...)
		r.strangers = nil
	}
	return changed
}

// settleUnlisted asks Clerk about each user whom the list left out. Only its own "not found" deletes one.
func (r *syncRun) settleUnlisted(ctx context.Context, living int) error {
	var unlisted, gone []string
	for id, known := range r.unseen {
		if !known.Deleted {
			unlisted = append(unlisted, id)
		}
	}
	for i, id := range unlisted {
		var p *clerk.Profile
		err := clerk.Retry(ctx, r.Waiting, func() (err error) {
			p, err = r.Clerk.Profile(ctx, id)
			return err
		})
		if err == nil {
			err = r.take(ctx, p)
		} else if errors.Is(err, clerk.ErrNoSuchUser) {
			gone, err = append(gone, id), nil
		}
		if err != nil {
			return err
		}
		r.Progress("Checking users who were not listed", i+1, len(unlisted))
	}
	many := len(gone) > fewDeletions && len(gone) > living/deletionPart
	all := len(gone) > 0 && len(gone) == living
	if (many || all) && !r.AllowMassDelete {
		return fmt.Errorf("%d of %d users are not in Clerk, so nobody was deleted: CLERK_SECRET_KEY may be of another instance. "+
			"Deleting cannot be undone. If they really are gone, pass --allow-mass-delete", len(gone), living)
	}
	r.inDoubt = false
	if err := r.take(ctx); err != nil {
		return err
	}
	for _, id := range gone {
		if !r.DryRun {
			if err := r.Follow(ctx, r.requestID, clerk.Event{DeletedUser: id}); err != nil {
				return err
			}
		}
		r.Deleted++
	}
	return nil
}
