package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"

	"github.com/lintel-authz/lintel/graph"
	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/directory"
	"github.com/lintel-authz/lintel/internal/policy"
)

type policyCommands struct {
	Init  policyInitCommand  `cmd:"" help:"Write a commented policy file to edit."`
	Apply policyApplyCommand `cmd:"" help:"Put a policy in force on every replica."`
	RLS   policyRLSCommand   `cmd:"" name:"rls" help:"Print a migration that puts row-level security on a table of yours."`
}

// openPolicy compiles a preset or a file, and checks it against the schema.
func openPolicy(name string) (*authz.Rules, error) {
	p, err := policy.Open(name)
	if err != nil {
		return nil, err
	}
	return graph.Bind(p)
}

type policyInitCommand struct {
	File string `arg:"" optional:"" default:"policy.yaml" help:"Where to write it, or - for standard output."`
	From string `default:"default" placeholder:"PRESET" help:"The preset to start from: ${presets}."`
}

func (p *policyInitCommand) Run(t terminal) error {
	text, err := policy.Template(p.From)
	if err != nil {
		return err
	}
	if p.File == "-" {
		_, err := t.out.Write(text)
		return err
	}
	file, err := os.OpenFile(p.File, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644) //nolint:gosec // a policy is no secret
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s already exists, and was left as it is. Name another file", p.File)
	} else if err != nil {
		return err
	}
	_, err = file.Write(text)
	if err = errors.Join(err, file.Close()); err == nil {
		t.say("Wrote %s. Edit it, and try it with: lintel dev --policy %[1]s", p.File)
	}
	return err
}

type policyApplyCommand struct {
	Policy   string           `arg:"" help:"A file, or a preset's name."`
	Move     []string         `placeholder:"OLD=NEW" help:"Move the holders of a role to another. May be repeated."`
	Reason   string           `placeholder:"TEXT" help:"Why, for the audit log."`
	Database databaseSettings `embed:""`
}

func (p *policyApplyCommand) Run(ctx context.Context, t terminal) error {
	rules, err := openPolicy(p.Policy)
	if err != nil {
		return err
	}
	application := directory.Application{Policy: rules.Policy, Reason: p.Reason}
	for _, move := range p.Move {
		from, to, _ := strings.Cut(move, "=")
		if from == "" || to == "" {
			return fmt.Errorf("--move takes OLD=NEW, not %q", move)
		}
		application.Moves = append(application.Moves, directory.Move{From: from, To: to})
	}
	return p.Database.withDirectory(ctx, t, func(dir *directory.Directory) error {
		applied, err := dir.ApplyPolicy(ctx, application)
		if err != nil {
			return err
		}
		for _, m := range applied.Moves {
			t.say("Moved from %s to %s: %d.", m.From, m.To, m.Grants)
		}
		if applied.Changed {
			t.say("%s is in force, as revision %d.", p.Policy, applied.Revision)
		} else {
			t.say("%s was already in force, as revision %d.", p.Policy, applied.Revision)
		}
		return nil
	})
}
