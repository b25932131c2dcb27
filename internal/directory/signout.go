package directory

import (
	"context"
	"errors"
	"time"

	"github.com/google/uuid"
	"github.com/riverqueue/river"

	"github.com/lintel-authz/lintel/internal/clerk"
)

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
