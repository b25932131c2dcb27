package main

import (
	"io"

	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/rls"
)

type policyRLSCommand struct {
	Table          string   `required:"" placeholder:"[SCHEMA.]TABLE" help:"The table. Letter case counts, here and in columns."`
	Read           string   `required:"" placeholder:"PERMISSION" help:"What SELECT needs. UPDATE and DELETE need it too."`
	Update         string   `placeholder:"PERMISSION" help:"What UPDATE needs. Without it, nobody may."`
	Insert         string   `placeholder:"PERMISSION" help:"What INSERT needs. The default is that of --update."`
	Delete         string   `placeholder:"PERMISSION" help:"What DELETE needs. The default is that of --update."`
	OrgColumn      string   `placeholder:"COLUMN" help:"The column with the id of the row's org. Null means the platform."`
	OrgType        string   `default:"uuid" enum:"uuid,text" help:"The type of --org-column: uuid or text."`
	ResourceColumn string   `placeholder:"COLUMN" help:"Instead of --org-column: the column with the id of the row's resource."`
	ResourceKind   string   `placeholder:"KIND" help:"The kind of those resources."`
	OwnerColumn    string   `placeholder:"COLUMN" help:"The column with the row's owner, for :own."`
	OwnerID        string   `default:"lintel" enum:"lintel,clerk" help:"Which id --owner-column holds: lintel (a uuid) or clerk (text)."`
	Role           []string `sep:"none" placeholder:"ROLE" help:"A database role to grant Lintel's functions to. May be repeated."`
	Policy         string   `env:"LINTEL_POLICY" placeholder:"POLICY" help:"A file or a preset to check the permissions and the kind against."`
}

func (c *policyRLSCommand) Run(t terminal) (err error) {
	var known *policy.Policy
	if c.Policy != "" {
		if known, err = policy.Open(c.Policy); err != nil {
			return err
		}
	}
	sql, err := rls.Table{
		Name: c.Table, Read: c.Read, Insert: c.Insert, Update: c.Update, Delete: c.Delete,
		OrgColumn: c.OrgColumn, OrgIsText: c.OrgType == "text", ResourceColumn: c.ResourceColumn, ResourceKind: c.ResourceKind,
		OwnerColumn: c.OwnerColumn, OwnerIsClerkID: c.OwnerID == "clerk", Roles: c.Role,
	}.Migration(known)
	if err == nil {
		_, err = io.WriteString(t.out, sql)
	}
	return err
}
