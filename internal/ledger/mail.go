package ledger

import (
	"context"

	"github.com/google/uuid"
	"github.com/riverqueue/river"

	"github.com/lintel-authz/lintel/internal/store/read"
)

// MailQueue is worked on only by replicas that have mail settings, so that no other takes a job that it cannot do.
const MailQueue = "mail"

// MailJob is the job that mails an invitation. Its kind and fields are stored, so they never change.
type MailJob struct {
	InvitationID uuid.UUID `json:"invitation_id"`
}

// Kind is River's name for the job.
func (MailJob) Kind() string { return "mail_invitation" }

// InsertOpts puts the job in its queue.
func (MailJob) InsertOpts() river.InsertOpts { return river.InsertOpts{Queue: MailQueue} }

// queueMail counts the actor's mail against the limits, and queues it. Past a limit it returns RATE_LIMITED.
// Without deliver it counts the same and sends nothing. The write must hold the lock of the invitation's org.
func (t *Tx) queueMail(ctx context.Context, row read.Invitation, deliver bool) error {
	if t.ledger.mail == nil {
		return nil
	}
	if err := t.countMail(ctx, row); err != nil {
		return err
	}
	if !deliver {
		return nil
	}
	return t.tx.QueueJobs(ctx, MailJob{InvitationID: row.ID})
}
