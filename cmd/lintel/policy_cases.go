package main

import (
	"errors"

	"github.com/lintel-authz/lintel/internal/cases"
)

type policyTestCommand struct {
	Policy          string   `arg:"" help:"A file, or a preset's name."`
	Cases           []string `arg:"" help:"Files of cases."`
	All             bool     `help:"Cut no list short."`
	FailOnUncovered bool     `help:"Fail unless the cases cover every role and permission."`
}

func (p *policyTestCommand) Run(t terminal) error {
	rules, err := openPolicy(p.Policy)
	if err != nil {
		return err
	}
	suite := cases.New(rules)
	for _, file := range p.Cases {
		err = errors.Join(err, suite.RunFile(file))
	}
	if err != nil {
		return err
	}
	if err := suite.WriteText(t.out, p.All); err != nil {
		return err
	}
	if len(suite.Failures) > 0 {
		return errors.New("not every case passed")
	}
	if roles, permissions := suite.Uncovered(); p.FailOnUncovered && len(roles)+len(permissions) > 0 {
		return errors.New("the cases do not cover everything, and --fail-on-uncovered is set")
	}
	return nil
}
