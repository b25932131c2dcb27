package main

import (
	"context"
	"errors"

	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/operator"
)

type migrateCommand struct {
	Database databaseSettings `embed:""`
}

func (m *migrateCommand) Run(ctx context.Context, t terminal) error {
	st, err := m.Database.open(ctx)
	if err != nil {
		return err
	}
	defer st.Close()
	ran, err := st.Migrate(ctx)
	if err == nil {
		t.say("The database is up to date. Migrations run: %d.", ran)
	}
	return err
}

type seedOwnerCommand struct {
	Email    string           `env:"OWNER_EMAIL" placeholder:"ADDRESS" help:"Their verified email."`
	ClerkID  string           `name:"clerk-id" env:"OWNER_CLERK_ID" placeholder:"ID" help:"Their Clerk user id."`
	Database databaseSettings `embed:""`
}

func (s *seedOwnerCommand) Run(ctx context.Context, t terminal) error {
	if (s.Email == "") == (s.ClerkID == "") {
		return errors.New("name the owner with one of --email (OWNER_EMAIL) and --clerk-id (OWNER_CLERK_ID), not both")
	}
	return s.Database.withLedger(ctx, migrated, func(l *ledger.Ledger) error {
		owner, role, err := operator.SeedOwner(ctx, l, s.Email, s.ClerkID)
		if err == nil {
			t.say("%s (%s) is %s.", owner.ClerkID, owner.ID, role.Key)
		}
		return err
	})
}
