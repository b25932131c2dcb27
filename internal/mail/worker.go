package mail

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/riverqueue/river"

	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/metrics"
	"github.com/lintel-authz/lintel/internal/rights"
)

// MaxJobs is how many mails a replica sends at once.
const MaxJobs = 4

const (
	shortestWait = time.Second
	longestWait  = 10 * time.Minute
)

// Worker does the jobs of ledger.MailQueue.
type Worker struct {
	river.WorkerDefaults[ledger.MailJob]
	// Config is nil on a replica without mail, which must not work on the queue.
	Config    *Config
	PublicURL string
	Rights    *rights.Source
	// Metrics is nil when off.
	Metrics *metrics.Metrics
	Log     *slog.Logger
}

// Work tries once. A failure snoozes the job, which uses up none of its attempts, so it goes on while the invitation is open.
func (w *Worker) Work(ctx context.Context, job *river.Job[ledger.MailJob]) error {
	log := w.Log.With("invitation", job.Args.InvitationID.String())
	err := w.send(ctx, job)
	switch {
	case err == nil:
		w.Metrics.Mailed("sent")
		log.InfoContext(ctx, "mailed an invitation")
	case errors.Is(err, errNotOpen):
		w.Metrics.Mailed("skipped")
		log.InfoContext(ctx, "an invitation is no longer open, so it is not mailed")
	case errors.Is(err, ErrRecipientRefused):
		w.Metrics.Mailed("refused")
		log.WarnContext(ctx, "an invitation cannot be mailed", "error", err)
	default:
		w.Metrics.Mailed("failed")
		wait := retryWait(time.Since(job.CreatedAt))
		log.WarnContext(ctx, "an invitation was not mailed, and will be tried again", "error", err, "wait", wait.String())
		return river.JobSnooze(wait)
	}
	return nil
}

// retryWait grows with the job's age, so a short outage delays mail only a little.
func retryWait(age time.Duration) time.Duration {
	return min(max(age/2, shortestWait), longestWait).Round(time.Second)
}

func (w *Worker) send(ctx context.Context, job *river.Job[ledger.MailJob]) error {
	invitation, err := w.readInvitation(ctx, job.Args.InvitationID)
	if err != nil {
		return fmt.Errorf("reading the invitation: %w", err)
	}
	message, err := w.Config.Template.Render(invitation)
	if err != nil {
		return fmt.Errorf("filling in the template: %w", err)
	}
	message.ID = fmt.Sprintf("%s.%d", job.Args.InvitationID, job.ID)
	return w.Config.Transport.Send(ctx, message)
}
