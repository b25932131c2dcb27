package main

import (
	"cmp"
	"context"
	"text/tabwriter"
	"time"

	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/operator"
)

type keyCommands struct {
	Create keyCreateCommand `cmd:"" help:"Issue a key for a service account of the platform, and print its secret."`
	List   keyListCommand   `cmd:"" help:"List the keys of the platform's service accounts, and of every org's."`
	Revoke keyRevokeCommand `cmd:"" help:"End a key, from the next request on."`
}

type keyCreateCommand struct {
	Name      string           `required:"" placeholder:"NAME" help:"The service account. It is made if there is none of that name."`
	Role      string           `placeholder:"ROLE" help:"Its platform role, which may be one from a claim. A new account needs one."`
	ExpiresIn *time.Duration   `placeholder:"720h" help:"How long the key lasts. Without this it lasts until it is revoked."`
	Reason    string           `placeholder:"TEXT" help:"Why, for the audit log."`
	Database  databaseSettings `embed:""`
}

func (c *keyCreateCommand) Run(ctx context.Context, t terminal) error {
	args := operator.KeyArgs{Name: c.Name, Role: c.Role, Reason: c.Reason}
	if c.ExpiresIn != nil {
		args.ExpiresAt = new(time.Now().Add(*c.ExpiresIn))
	}
	return c.Database.withLedger(ctx, migrated, func(l *ledger.Ledger) error {
		key, err := operator.CreateKey(ctx, l, args)
		if err != nil {
			return err
		}
		t.note("Issued the key %s for the service account %q (%s). Its secret is shown only now.", key.ID, c.Name, key.Account.ID)
		if key.Account.Suspended {
			t.note("The account is suspended, so the key can do nothing until it is reinstated.")
		}
		t.say("%s", key.Secret)
		return nil
	})
}

func (keyCreateCommand) Help() string {
	return examples("lintel key create --name billing --role ADMIN", "lintel key create --name billing --expires-in 2160h")
}

type keyListCommand struct {
	Database databaseSettings `embed:""`
}

func (c *keyListCommand) Run(ctx context.Context, t terminal) error {
	return c.Database.withLedger(ctx, migrated, func(l *ledger.Ledger) error {
		rows, err := l.Rights.Queries.AllKeys(ctx)
		if err != nil {
			return err
		}
		when := func(at *time.Time) string {
			if at == nil {
				return "never"
			}
			return at.UTC().Format(time.RFC3339)
		}
		table := tabwriter.NewWriter(t.out, 0, 0, 2, ' ', 0)
		lines := terminal{out: table}
		lines.say("ID\tPREFIX\tACCOUNT\tORG\tSTATE\tCREATED\tEXPIRES\tLAST USED")
		for _, row := range rows {
			key := row.Key
			lines.say("%s\t%s\t%q\t%s\t%s\t%s\t%s\t%s",
				key.ID, key.Prefix, row.Account, cmp.Or(row.Org, "-"), key.State, when(&key.CreatedAt), when(key.ExpiresAt), when(key.LastUsedAt))
		}
		return table.Flush()
	})
}

func (keyListCommand) Help() string { return examples("lintel key list") }

type keyRevokeCommand struct {
	Key      string           `arg:"" help:"The key's id or prefix, or its secret if that is what you have found."`
	Reason   string           `placeholder:"TEXT" help:"Why, for the audit log."`
	Database databaseSettings `embed:""`
}

func (c *keyRevokeCommand) Run(ctx context.Context, t terminal) error {
	return c.Database.withLedger(ctx, migrated, func(l *ledger.Ledger) error {
		revoked, err := operator.RevokeKey(ctx, l, c.Key, c.Reason)
		if err == nil {
			t.say("The key %s of %q is revoked.", revoked.Key.Prefix, revoked.Account)
		}
		return err
	})
}

func (keyRevokeCommand) Help() string {
	return examples("lintel key revoke lintel_3f9a12c4 --reason 'Rotated'")
}
