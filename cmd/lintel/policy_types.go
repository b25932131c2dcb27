package main

import "github.com/lintel-authz/lintel/internal/analysis"

type policyTypesCommand struct {
	Policy string `arg:"" help:"A file, or a preset's name."`
}

func (p *policyTypesCommand) Run(t terminal) error {
	rules, err := openPolicy(p.Policy)
	if err != nil {
		return err
	}
	return analysis.WriteTypeScript(t.out, rules.Policy)
}
