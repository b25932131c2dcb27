package main

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/null"
	"github.com/lintel-authz/lintel/internal/operator"
)

type roleCommands struct {
	Set    roleSetCommand    `cmd:"" help:"Give someone a role, in place of their standing roles at that scope."`
	Revoke roleRevokeCommand `cmd:"" help:"Take one role from someone."`
}

type roleFlags struct {
	Email    string           `placeholder:"ADDRESS" help:"Their verified email."`
	ClerkID  string           `name:"clerk-id" placeholder:"ID" help:"Their Clerk user id."`
	Account  string           `placeholder:"NAME" help:"A service account of the platform, by name or id."`
	Role     string           `required:"" placeholder:"ROLE" help:"The role."`
	Org      *string          `xor:"scope" placeholder:"ORG" help:"The org, by slug or id. With neither this nor --resource, the scope is the platform."`
	Resource *string          `xor:"scope" placeholder:"KIND:ID" help:"The resource."`
	Reason   string           `placeholder:"TEXT" help:"Why, for the audit log."`
	Database databaseSettings `embed:""`
}

type roleSetCommand struct {
	Flags roleFlags `embed:""`
}

func (c *roleSetCommand) Run(ctx context.Context, t terminal) error {
	return c.Flags.run(ctx, t, operator.SetRole)
}

func (roleSetCommand) Help() string {
	return examples("lintel role set --email ada@example.com --role ADMIN", "lintel role set --clerk-id user_2abc --role ORG_OWNER --org acme")
}

type roleRevokeCommand struct {
	Flags roleFlags `embed:""`
}

func (c *roleRevokeCommand) Run(ctx context.Context, t terminal) error {
	return c.Flags.run(ctx, t, operator.RevokeRole)
}

func (roleRevokeCommand) Help() string {
	return examples("lintel role revoke --email ada@example.com --role ADMIN --reason 'Left the company'",
		"lintel role revoke --email ada@example.com --role STAFF --resource location:north")
}

type roleWrite func(context.Context, *ledger.Ledger, operator.RoleArgs) (operator.RoleOutcome, error)

func (f roleFlags) run(ctx context.Context, t terminal, write roleWrite) error {
	if given := slices.DeleteFunc([]string{f.Email, f.ClerkID, f.Account}, func(name string) bool { return name == "" }); len(given) != 1 {
		return errors.New("name the person with one of --email and --clerk-id, not both, or a service account with --account")
	}
	// A script's unset variable must not turn a role in an org into one on the platform.
	if scope := cmp.Or(f.Org, f.Resource); scope != nil && *scope == "" {
		return errors.New("--org and --resource must not be empty. Leave both out for the platform")
	}
	args := operator.RoleArgs{
		Email: f.Email, ClerkID: f.ClerkID, Account: f.Account, Role: f.Role, Org: null.OrZero(f.Org), Resource: null.OrZero(f.Resource), Reason: f.Reason,
	}
	return f.Database.withLedger(ctx, migrated, func(l *ledger.Ledger) error {
		outcome, err := write(ctx, l, args)
		if err != nil {
			return err
		}
		roles := func(keys []string) string { return cmp.Or(strings.Join(keys, ", "), "no role") }
		scope := cmp.Or(args.Org, args.Resource, "the platform")
		t.say("%s (%s) at %s: %s → %s.", cmp.Or(f.Account, outcome.User.ClerkID), outcome.User.ID, scope, roles(outcome.Before), roles(outcome.After))
		return nil
	})
}
