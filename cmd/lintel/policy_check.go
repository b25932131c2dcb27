package main

import "errors"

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
