package main

import "github.com/lintel-authz/lintel/internal/analysis"

type policyMatrixCommand struct {
	Policy string   `arg:"" help:"A file, or a preset's name."`
	Format string   `enum:"markdown,csv,mermaid" default:"markdown" help:"One of ${enum}."`
	Table  []string `enum:"permissions,routes,sharing,delegation,fields" placeholder:"NAME" help:"Only these tables: ${enum}."`
	Role   []string `placeholder:"ROLE" help:"Only these roles."`
	Match  string   `placeholder:"TEXT" help:"Only the rows whose name contains this."`
}

func (p *policyMatrixCommand) Run(t terminal) error {
	model, err := openModel(p.Policy)
	if err != nil {
		return err
	}
	matrix, err := model.Matrix(analysis.Selection{Tables: p.Table, Roles: p.Role, Match: p.Match})
	switch {
	case err != nil:
		return err
	case p.Format == "csv":
		return matrix.WriteCSV(t.out)
	case p.Format == "mermaid":
		return matrix.WriteMermaid(t.out)
	}
	return matrix.WriteMarkdown(t.out)
}
