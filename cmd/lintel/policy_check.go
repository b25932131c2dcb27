package main

import (
	"errors"

	"github.com/lintel-authz/lintel/graph"
	"github.com/lintel-authz/lintel/internal/analysis"
)

// openModel is openPolicy for the commands that explain a policy.
func openModel(name string) (*analysis.Model, error) {
	rules, err := openPolicy(name)
	if err != nil {
		return nil, err
	}
	return analysis.New(graph.Schema(), rules), nil
}

type policyCheckCommand struct {
	Policy string `arg:"" help:"A file, or a preset's name."`
	All    bool   `help:"Show every finding, the accepted ones too."`
}

func (p *policyCheckCommand) Run(t terminal) error {
	model, err := openModel(p.Policy)
	if err != nil {
		return err
	}
	findings := model.Check()
	if err := findings.WriteText(t.out, p.All); err != nil || len(findings.Open) == 0 {
		return err
	}
	return errors.New("mend each finding, or say why it is meant: `accept: [{finding: NAME, reason: TEXT}]`")
}

func (policyCheckCommand) Help() string {
	return examples("lintel policy check policy.yaml", "lintel policy check schools --all")
}
