// Command lintel is the users, organizations and roles back end for products that sign people in with Clerk.
// This package holds flags and wiring only.
package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/alecthomas/kong"

	"github.com/lintel-authz/lintel/internal/policy"
)

type commands struct {
	Version kong.VersionFlag `help:"Print the version."`

	Dev       devCommand       `cmd:"" help:"Run everything in one process, with demo people. Needs no account and no database."`
	Serve     serveCommand     `cmd:"" help:"Run in production. Migrates the database, then serves."`
	Migrate   migrateCommand   `cmd:"" help:"Bring the database's schema up to date."`
	SeedOwner seedOwnerCommand `cmd:"" help:"Give the top platform role to someone who has signed in once."`
	Role      roleCommands     `cmd:"" help:"Change someone's roles, above every rank."`
	Key       keyCommands      `cmd:"" help:"Make, list and revoke the keys that back ends call with."`
	Import    importCommand    `cmd:"" help:"Bring in people, orgs, groups and grants from CSV, all or nothing."`
	Export    exportCommand    `cmd:"" help:"Write people, groups and grants, or the audit log, as CSV."`
	Sync      syncCommand      `cmd:"" help:"Bring users in step with Clerk's Backend API."`
	Webhook   webhookCommands  `cmd:"" help:"Send events to your own back end."`
	Policy    policyCommands   `cmd:"" help:"Work on a policy."`
}

// terminal is where a command writes: results to out, and logs and progress to err.
type terminal struct{ out, err io.Writer }

func (t terminal) say(format string, args ...any) {
	_, _ = fmt.Fprintf(t.out, format+"\n", args...) // there is nowhere to report a closed terminal
}

// note tells the person at the terminal, and keeps out of a result that a script captures.
func (t terminal) note(format string, args ...any) {
	_, _ = fmt.Fprintf(t.err, format+"\n", args...)
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	// After the first signal a second one ends the process at once.
	context.AfterFunc(ctx, stop)

	parser := kong.Must(&commands{}, kong.Name("lintel"),
		kong.Description(description),
		kong.Vars{"version": versionText(), "presets": strings.Join(policy.Presets(), ", ")},
		kong.BindTo(ctx, (*context.Context)(nil)), kong.Bind(terminal{os.Stdout, os.Stderr}), kong.ConfigureHelp(kong.HelpOptions{Compact: true}))
	command, err := parser.Parse(withHelpAsFlag(os.Args[1:]))
	parser.FatalIfErrorf(err)
	if err := command.Run(); err != nil {
		fmt.Fprintln(os.Stderr, "lintel:", explain(err))
		os.Exit(1)
	}
}
