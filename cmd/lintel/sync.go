package main

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"github.com/lintel-authz/lintel/internal/clerk"
	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/provision"
)

var errSecretKeyRefused = errors.New("CLERK_SECRET_KEY was refused by Clerk. Copy it again from API keys in the Clerk dashboard")

type syncCommand struct {
	DryRun          bool             `help:"Say what would change, and change nothing."`
	AllowMassDelete bool             `help:"Go on even if many users are gone from Clerk."`
	Database        databaseSettings `embed:""`
	Clerk           clerkAPISettings `embed:""`
}

func (s *syncCommand) Run(ctx context.Context, t terminal) error {
	var c complaints
	s.Database.check(&c)
	config := s.Clerk.config(&c)
	if config.SecretKey == "" {
		c.add("CLERK_SECRET_KEY is missing. Copy it from API keys in the Clerk dashboard.")
	}
	if c != nil {
		return c.err()
	}
	return s.Database.withLedger(ctx, !s.DryRun, func(l *ledger.Ledger) error {
		config.Log = slog.New(slog.NewTextHandler(t.err, nil))
		provisioner := &provision.Provisioner{Ledger: l, Clerk: clerk.New(config), Log: config.Log}
		if _, err := l.Rights.Rules(ctx); err != nil {
			return err
		}
		p := &progress{t: t}
		done, err := provisioner.Reconcile(ctx, provision.Sync{
			DryRun: s.DryRun, AllowMassDelete: s.AllowMassDelete, Progress: p.report,
			Waiting: func(pause time.Duration, why error) { p.note("Waiting %s: %.200s", pause, why) },
		})
		p.clear()
		if errors.Is(err, clerk.ErrBadSecretKey) {
			return errSecretKeyRefused
		}
		t.say("Created %d, updated %d, deleted %d, unchanged %d.", done.Created, done.Updated, done.Deleted, done.Unchanged)
		if s.DryRun {
			t.say("This was a dry run: nothing was changed.")
		}
		return err
	})
}
