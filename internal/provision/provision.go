// Package provision keeps Lintel's users in step with Clerk's: sign-up, webhooks, sync, and signing people out.
package provision

import (
	"context"
	"log/slog"
	"sync/atomic"
	"time"

	"golang.org/x/sync/singleflight"

	"github.com/lintel-authz/lintel/internal/clerk"
	"github.com/lintel-authz/lintel/internal/ledger"
)

// Provisioner writes what Clerk says, which no rank or invariant can refuse.
type Provisioner struct {
	Ledger *ledger.Ledger
	Clerk  *clerk.Client
	Log    *slog.Logger
	// Now is nil but in a test.
	Now func() time.Time

	signUps singleflight.Group
	unknown unknownUsers
	// restUntil is when Clerk may be asked for a profile again, in Unix nanoseconds.
	restUntil atomic.Int64
}

func (p *Provisioner) now() time.Time {
	if p.Now != nil {
		return p.Now()
	}
	return time.Now()
}

// Follow takes in an event from Clerk. Events may come twice and in any order, and end in the same state.
func (p *Provisioner) Follow(ctx context.Context, requestID string, e clerk.Event) error {
	switch {
	case e.Profile != nil:
		return p.saveProfiles(ctx, requestID, e.Profile)
	case e.DeletedUser != "":
		w := ledger.Write{Lock: ledger.LockPlatform(), RequestID: requestID}
		return p.Ledger.Run(ctx, w, func(tx *ledger.Tx) error { return tx.DeleteUser(ctx, e.DeletedUser) })
	case e.EndedSession != "":
		return p.Ledger.EndSession(ctx, e.EndedSession)
	}
	return nil
}

func (p *Provisioner) saveProfiles(ctx context.Context, requestID string, profiles ...*clerk.Profile) error {
	return p.Ledger.Run(ctx, ledger.Write{Lock: ledger.LockPlatformShared(), RequestID: requestID}, func(tx *ledger.Tx) error {
		for _, profile := range profiles {
			if err := tx.SaveProfile(ctx, ledger.Profile(*profile)); err != nil {
				return err
			}
		}
		return nil
	})
}
