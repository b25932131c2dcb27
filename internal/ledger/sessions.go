package ledger

import (
	"context"
	"time"

	"github.com/google/uuid"
	"github.com/riverqueue/river"

	"github.com/lintel-authz/lintel/internal/ledger/internal/write"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/rights"
)

// EndSession has a session's tokens refused from now on.
func (l *Ledger) EndSession(ctx context.Context, id string) error {
	return write.New(l.Store.Conn()).SessionEnd(ctx, id)
}

// NoteClaimRoles stores the claim roles on the caller's token, if they are not those last seen.
// That is how others' requests know the caller's rank. It takes no lock and records no event, since it gives no right.
func (l *Ledger) NoteClaimRoles(ctx context.Context, caller *rights.Caller) error {
	roles, changed := caller.ClaimRoles()
	if !changed {
		return nil
	}
	var keys []string
	if len(roles) > 0 {
		keys = policy.Keys(roles)
	}
	return write.New(l.Store.Conn()).UserSetClaimRoles(ctx, keys, caller.IssuedAt, caller.User.ID)
}

// SignOutJob is the job that signs a user out. Its kind and fields are stored, so they never change.
type SignOutJob struct {
	UserID uuid.UUID `json:"user_id"`
	// Before spares the sessions that begin after the change, however late the job runs.
	Before time.Time `json:"before"`
}

// Kind is River's name for the job.
func (SignOutJob) Kind() string { return "revoke_sessions" }

// queueSignOuts queues, if the policy asks, the signing out of users whose roles this write changed.
// The actor is spared: they made the change, and would otherwise be signed out for accepting an invitation.
func (t *Tx) queueSignOuts(ctx context.Context, users []uuid.UUID) error {
	if !t.Rules.Sessions.RevokeOnRoleChange {
		return nil
	}
	skip := map[uuid.UUID]bool{}
	if t.Actor != nil {
		skip[t.Actor.User.ID] = true
	}
	var jobs []river.JobArgs
	for _, user := range users {
		if !skip[user] {
			skip[user] = true
			jobs = append(jobs, SignOutJob{UserID: user, Before: time.Now().UTC()})
		}
	}
	return t.tx.QueueJobs(ctx, jobs...)
}
