package main

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/lintel-authz/lintel/internal/analysis"
	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/rights"
	"github.com/lintel-authz/lintel/internal/rollout"
)

const peopleShown = 25

var errWidens = errors.New("access widens, and --fail-on-widening is set")

// diffSettings are shared by diff and apply.
type diffSettings struct {
	Move           []string `placeholder:"OLD=NEW" help:"Move the holders of a role to another. May be repeated."`
	All            bool     `help:"Cut no list short."`
	FailOnWidening bool     `help:"Fail if anyone would gain anything."`
}

func (s diffSettings) moves() ([]analysis.Move, error) {
	var moves []analysis.Move
	for _, move := range s.Move {
		from, to, _ := strings.Cut(move, "=")
		if from == "" || to == "" {
			return nil, fmt.Errorf("--move takes OLD=NEW, not %q", move)
		}
		moves = append(moves, analysis.Move{From: from, To: to})
	}
	return moves, nil
}

type policyDiffCommand struct {
	Old      string           `arg:"" help:"A file, or a preset's name."`
	New      string           `arg:"" help:"A file, or a preset's name."`
	Format   string           `enum:"text,markdown,json" default:"text" help:"One of ${enum}."`
	Diff     diffSettings     `embed:""`
	Database databaseSettings `embed:""`
}

func (p *policyDiffCommand) Run(ctx context.Context, t terminal) error {
	was, oldErr := openModel(p.Old)
	is, newErr := openModel(p.New)
	moves, err := p.Diff.moves()
	if err := errors.Join(oldErr, newErr, err); err != nil {
		return err
	}
	diff, err := analysis.Compare(was, is, moves)
	if err == nil && p.Database.DatabaseURL != "" {
		err = p.Database.withLedger(ctx, asItIs, func(l *ledger.Ledger) error {
			return addPeople(ctx, l.Rights, diff, p.Diff.All || p.Format == "json")
		})
	}
	switch {
	case err != nil:
	case p.Format == "json":
		err = diff.WriteJSON(t.out)
	case p.Format == "markdown":
		err = diff.WriteMarkdown(t.out, p.Diff.All)
	default:
		err = diff.WriteText(t.out, p.Diff.All)
	}
	if err == nil && diff.Widens && p.Diff.FailOnWidening {
		return errWidens
	}
	return err
}

// addPeople tells the diff who holds the roles that it changes, and how many of the orgs' own roles lose a permission.
func addPeople(ctx context.Context, source *rights.Source, diff *analysis.Diff, all bool) error {
	var holdings []string
	for _, e := range diff.Entries {
		holdings = append(holdings, rollout.Holding(e.Role, e.Scope))
	}
	for i, withdrawn := range diff.Withdrawn {
		roles, err := rollout.RolesAdding(ctx, source, withdrawn.Forms)
		if err != nil {
			return err
		}
		diff.Withdrawn[i].Roles = &roles
		holdings = append(holdings, lists.Map(withdrawn.Forms, rollout.HoldingAdded)...)
	}
	limit := new(int64(peopleShown))
	if all {
		limit = nil
	}
	counts, people, err := rollout.Holders(ctx, source, holdings, limit)
	if err != nil {
		return err
	}
	for i, e := range diff.Entries {
		if e.Role != "" {
			diff.Entries[i].Holders = new(counts[holdings[i]])
		}
	}
	diff.People = &analysis.People{Listed: []analysis.Person{}}
	for _, row := range people {
		person := analysis.Person{ID: row.ID.String(), ClerkID: row.ClerkID, Holds: row.Holdings}
		if row.Name != nil {
			person.Name = *row.Name
		}
		if row.Email != nil {
			person.Email = *row.Email
		}
		diff.People.Total, diff.People.Listed = row.Total, append(diff.People.Listed, person)
	}
	return nil
}
