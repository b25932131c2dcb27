package provision

import (
	"context"
	"errors"

	"github.com/google/uuid"
	"github.com/riverqueue/river"

	"github.com/lintel-authz/lintel/internal/clerk"
	"github.com/lintel-authz/lintel/internal/ledger"
)

// Workers are what runs the jobs that writes queue. They need Clerk's Backend API.
func (p *Provisioner) Workers() *river.Workers {
	workers := river.NewWorkers()
	river.AddWorker(workers, river.WorkFunc(func(ctx context.Context, job *river.Job[ledger.SignOutJob]) error {
		err := p.signOut(ctx, job.Args)
		if limit, ok := errors.AsType[clerk.RateLimited](err); ok {
			return river.JobSnooze(limit.RetryAfter)
		}
		return err
	}))
	return workers
}

func (p *Provisioner) signOut(ctx context.Context, job ledger.SignOutJob) error {
	rows, err := p.Ledger.Rights.Queries.PeopleByID(ctx, []uuid.UUID{job.UserID})
	if err != nil || len(rows) == 0 || rows[0].DeletedAt != nil || rows[0].ServiceOf != nil {
		return err
	}
	sessions, err := p.Clerk.ActiveSessions(ctx, rows[0].ClerkID, job.Before)
	// All end here first: Clerk may fail halfway, and does not list a revoked session again for a retry to find.
	for _, id := range sessions {
		if err := p.Ledger.EndSession(ctx, id); err != nil {
			return err
		}
	}
	for _, id := range sessions {
		if err := p.Clerk.RevokeSession(ctx, id); err != nil {
			return err
		}
	}
	return err
}
