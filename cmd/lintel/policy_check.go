package main

import (
	"errors"

	"github.com/lintel-authz/lintel/graph"
	"github.com/lintel-authz/lintel/internal/analysis"
)

type policyCheckCommand struct {
	Policy string `arg:"" help:"A file, or a preset's name."`
	All    bool   `help:"Show every finding, the accepted ones too."`
}

func (p *policyCheckCommand) Run(t terminal) error {
	rules, err := openPolicy(p.Policy)
	if err != nil {
		return err
	}
	if err := rules.CheckClaims(); err != nil {
		return err
	}
	findings := analysis.New(graph.Schema(), rules).Check()
	if err := findings.WriteText(t.out, p.All); err != nil || len(findings.Open) == 0 {
		return err
	}
	return errors.New("mend each finding, or say why it is meant: `accept: [{finding: NAME, reason: TEXT}]`")
}
