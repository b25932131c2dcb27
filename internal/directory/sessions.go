package directory

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/google/uuid"
	"github.com/riverqueue/river"

	"github.com/lintel-authz/lintel/internal/clerk"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/store/db"
)

// caller is a user in one session, by Clerk's ids.
type caller struct{ user, session string }

func callerOf(r Request) caller { return caller{r.Session.UserID, r.Session.ID} }

// standing is what the database says of a caller. It has no rows for someone new.
type standing struct {
	rows         []db.Person
	sessionEnded bool
}

func readCallers(ctx context.Context, q *db.Queries, callers []caller) (map[caller]standing, error) {
	rows, err := q.Callers(ctx, each(callers, func(c caller) string { return c.session }), each(callers, func(c caller) string { return c.user }))
	if err != nil || len(rows) == 0 {
		return nil, err
	}
	people := make(map[string][]db.Person, len(callers))
	for i := range rows {
		people[rows[i].Person.ClerkID] = append(people[rows[i].Person.ClerkID], rows[i].Person)
	}
	found := make(map[caller]standing, len(callers))
	for _, c := range callers {
		found[c] = standing{people[c.user], slices.Contains(rows[0].Ended, c.session)}
	}
	return found, nil
}

func errNoSuchUser() error {
	return fault.New(fault.Unauthenticated, "The session's user no longer exists.")
}

func errSessionEnded() error {
	return fault.Because(fault.Unauthenticated, fault.SessionEnded, "The session has ended. Sign in again.")
}

// RequireRecentVerification refuses a mutation that the policy wants a fresher session for.
func (v *Viewer) RequireRecentVerification(mutation string) error {
	if !slices.Contains(v.rules.Sessions.Reverify, mutation) {
		return nil
	}
	return v.request.Session.RequireVerified(v.rules.Sessions.Reverification)
}

// revocation is the job that signs a user out. Its kind and fields are stored, so they never change.
type revocation struct {
	UserID uuid.UUID `json:"user_id"`
	// Before spares the sessions that begin after the change, however late the job runs.
	Before time.Time `json:"before"`
}

func (revocation) Kind() string { return "revoke_sessions" }

// revokeSessions queues, if the policy asks, the signing out of users whose roles this write changed.
// The actor is spared: they made the change, and would otherwise be signed out for accepting an invitation.
func (t *tx) revokeSessions(ctx context.Context, users ...uuid.UUID) error {
	if !t.rules.Sessions.RevokeOnRoleChange {
		return nil
	}
	var jobs []river.JobArgs
	queued := map[uuid.UUID]bool{}
	for _, user := range users {
		if !queued[user] && (t.actor == nil || t.actor.ID() != user) {
			queued[user], jobs = true, append(jobs, revocation{user, time.Now()})
		}
	}
	return t.jobs.Queue(ctx, jobs...)
}

// Workers are what runs the jobs that writes queue. They need Clerk's Backend API.
func (d *Directory) Workers() *river.Workers {
	workers := river.NewWorkers()
	river.AddWorker(workers, river.WorkFunc(func(ctx context.Context, job *river.Job[revocation]) error {
		err := d.signOut(ctx, job.Args)
		if limit, ok := errors.AsType[clerk.RateLimited](err); ok {
			return river.JobSnooze(limit.RetryAfter)
		}
		return err
	}))
	return workers
}

func (d *Directory) signOut(ctx context.Context, job revocation) error {
	rows, err := d.Store.Queries.PeopleByID(ctx, []uuid.UUID{job.UserID})
	if err != nil || len(rows) == 0 || rows[0].DeletedAt != nil {
		return err
	}
	sessions, err := d.Clerk.ActiveSessions(ctx, rows[0].ClerkID, job.Before)
	// All end here first: Clerk may fail halfway, and does not list a revoked session again for a retry to find.
	for _, id := range sessions {
		if err := d.Store.Queries.SessionEnd(ctx, id); err != nil {
			return err
		}
	}
	for _, id := range sessions {
		if err := d.Clerk.RevokeSession(ctx, id); err != nil {
			return err
		}
	}
	return err
}
