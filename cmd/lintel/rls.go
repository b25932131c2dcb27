package main

import (
	"context"
	"io"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/rls"
)

type policyRLSCommand struct {
	Table          string   `required:"" placeholder:"[SCHEMA.]TABLE" help:"The table. Letter case counts, here and in columns."`
	Read           string   `placeholder:"PERMISSION" help:"What SELECT needs. UPDATE and DELETE need it too. Only --verify can do without it."`
	Update         string   `placeholder:"PERMISSION" help:"What UPDATE needs. Without it, nobody may."`
	Insert         string   `placeholder:"PERMISSION" help:"What INSERT needs. The default is that of --update."`
	Delete         string   `placeholder:"PERMISSION" help:"What DELETE needs. The default is that of --update."`
	OrgColumn      string   `placeholder:"COLUMN" help:"The column with the id of the row's org. Null means the platform."`
	OrgType        string   `default:"uuid" enum:"uuid,text" help:"The type of --org-column: uuid or text."`
	ResourceColumn string   `placeholder:"COLUMN" help:"The column with the id of the row's resource. Null means its org, or the platform."`
	ResourceKind   string   `placeholder:"KIND" help:"The kind of those resources."`
	OwnerColumn    string   `placeholder:"COLUMN" help:"The column with the row's owner, for :own."`
	OwnerID        string   `default:"lintel" enum:"lintel,clerk" help:"Which id --owner-column holds: lintel (a uuid) or clerk (text)."`
	Role           []string `sep:"none" placeholder:"ROLE" help:"A database role to grant Lintel's functions to. May be repeated."`
	Policy         string   `env:"LINTEL_POLICY" placeholder:"POLICY" help:"A file or a preset to check the permissions and the kind against."`

	Verify   bool             `help:"Print no SQL, and fail unless the table in DATABASE_URL is still guarded as these flags say."`
	Database databaseSettings `embed:""`
}

func (c *policyRLSCommand) Run(ctx context.Context, t terminal) (err error) {
	var known *policy.Policy
	if c.Policy != "" {
		if known, err = policy.Open(c.Policy); err != nil {
			return err
		}
	}
	table := rls.Table{
		Name: c.Table, Read: c.Read, Insert: c.Insert, Update: c.Update, Delete: c.Delete,
		OrgColumn: c.OrgColumn, OrgIsText: c.OrgType == "text", ResourceColumn: c.ResourceColumn, ResourceKind: c.ResourceKind,
		OwnerColumn: c.OwnerColumn, OwnerIsClerkID: c.OwnerID == "clerk", Roles: c.Role,
	}
	if c.Verify {
		return c.verify(ctx, t, table, known)
	}
	sql, err := table.Migration(known)
	if err == nil {
		_, err = io.WriteString(t.out, sql)
	}
	return err
}

func (c *policyRLSCommand) verify(ctx context.Context, t terminal, table rls.Table, known *policy.Policy) error {
	var wrong complaints
	if c.Database.check(&wrong); wrong != nil {
		return wrong.err()
	}
	// A pool, because the URL may have settings for one.
	pool, err := pgxpool.New(ctx, c.Database.DatabaseURL)
	if err != nil {
		return err
	}
	defer pool.Close()
	err = pool.AcquireFunc(ctx, func(conn *pgxpool.Conn) error { return table.Verify(ctx, conn.Conn(), known) })
	if err == nil {
		t.say("%s is guarded.", c.Table)
	}
	return err
}
