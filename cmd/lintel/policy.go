package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/lintel-authz/lintel/graph"
	"github.com/lintel-authz/lintel/internal/analysis"
	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/policy"
)

type policyCommands struct {
	Init   policyInitCommand   `cmd:"" help:"Write a commented policy file to edit."`
	Check  policyCheckCommand  `cmd:"" help:"Find errors, ways up, unused permissions, dead nav and previews, and redirect loops."`
	Test   policyTestCommand   `cmd:"" help:"Run your own cases against a policy."`
	Diff   policyDiffCommand   `cmd:"" help:"Say who gains and loses what between two policies."`
	Matrix policyMatrixCommand `cmd:"" help:"Print roles against permissions, routes and fields, and who appoints whom."`
	Types  policyTypesCommand  `cmd:"" help:"Print TypeScript unions of a policy's roles and permissions."`
	Apply  policyApplyCommand  `cmd:"" help:"Put a policy in force on every replica."`
	RLS    policyRLSCommand    `cmd:"" name:"rls" help:"Print a migration that puts row-level security on a table of yours, or verify it."`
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

// openModel is openPolicy for the commands that explain a policy.
func openModel(name string) (*analysis.Model, error) {
	rules, err := openPolicy(name)
	if err != nil {
		return nil, err
	}
	return analysis.New(graph.Schema(), rules), nil
}
