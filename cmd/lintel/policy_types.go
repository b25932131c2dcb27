package main

import "github.com/lintel-authz/lintel/internal/analysis"

type policyTypesCommand struct {
	Policy string `arg:"" help:"A file, or a preset's name."`
	React  bool   `help:"Also give the names to the hooks of @lintel/react, which must be installed."`
}

func (p *policyTypesCommand) Run(t terminal) error {
	rules, err := openPolicy(p.Policy)
	if err != nil {
		return err
	}
	if p.React {
		return analysis.WriteTypeScriptForReact(t.out, rules.Policy)
	}
	return analysis.WriteTypeScript(t.out, rules.Policy)
}
