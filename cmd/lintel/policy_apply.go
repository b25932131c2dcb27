package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/lintel-authz/lintel/graph"
	"github.com/lintel-authz/lintel/internal/analysis"
	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/rights"
	"github.com/lintel-authz/lintel/internal/rollout"
	"github.com/lintel-authz/lintel/internal/store/read"
)

type policyApplyCommand struct {
	Policy   string           `arg:"" help:"A file, or a preset's name."`
	Reason   string           `placeholder:"TEXT" help:"Why, for the audit log."`
	DryRun   bool             `help:"Show what would change and whether the data fits, and change nothing."`
	Diff     diffSettings     `embed:""`
	Database databaseSettings `embed:""`
}

func (p *policyApplyCommand) Run(ctx context.Context, t terminal) error {
	rules, err := openPolicy(p.Policy)
	if err != nil {
		return err
	}
	moves, err := p.Diff.moves()
	if err != nil {
		return err
	}
	application := rollout.Application{Policy: rules.Policy, Reason: p.Reason, DryRun: p.DryRun}
	for _, m := range moves {
		application.Moves = append(application.Moves, rollout.Move{From: m.From, To: m.To})
	}
	moved := "Moved"
	if p.DryRun {
		moved = "Would move"
	}
	return p.Database.withLedger(ctx, !p.DryRun, func(l *ledger.Ledger) error {
		stored, err := l.Rights.StoredPolicy(ctx)
		if errors.Is(err, rights.ErrNoPolicy) {
			t.say("The database has no policy yet, so there is nothing to compare with.")
		} else if err != nil {
			return err
		} else if err := p.showDiff(ctx, t, l.Rights, stored, rules, moves); err != nil {
			return err
		}
		if p.Diff.FailOnWidening {
			application.Over = &stored.Revision
		}
		applied, err := rollout.Apply(ctx, l, application)
		if err != nil {
			return err
		}
		for _, m := range applied.Moves {
			t.say("%s from %s to %s: %d.", moved, m.From, m.To, m.Grants)
		}
		switch {
		case !applied.Changed:
			t.say("%s was already in force, as revision %d.", p.Policy, applied.Revision)
		case p.DryRun:
			t.say("%s fits the data. This was a dry run, so nothing was changed.", p.Policy)
		default:
			t.say("%s is in force, as revision %d.", p.Policy, applied.Revision)
		}
		return nil
	})
}

// showDiff compares with the stored policy. One that this build cannot run must not stand in the way of its own repair.
func (p *policyApplyCommand) showDiff(ctx context.Context, t terminal, source *rights.Source, stored read.Policy, rules *authz.Rules, moves []analysis.Move) error {
	stored.Name = fmt.Sprintf("revision %d", stored.Revision)
	was, err := source.Compile(stored)
	if err != nil {
		t.say("This build cannot run the stored policy, so there is nothing to compare with:\n%v\n", err)
		if p.Diff.FailOnWidening {
			return errors.New("access may widen, and --fail-on-widening is set")
		}
		return nil
	}
	diff, err := analysis.Compare(analysis.New(graph.Schema(), was), analysis.New(graph.Schema(), rules), moves)
	if err != nil {
		return err
	}
	if err := addPeople(ctx, source, diff, p.Diff.All); err != nil {
		return err
	}
	if err := diff.WriteText(t.out, p.Diff.All); err != nil {
		return err
	}
	t.say("")
	if diff.Widens && p.Diff.FailOnWidening {
		return errWidens
	}
	return nil
}
