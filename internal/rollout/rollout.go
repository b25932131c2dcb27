// Package rollout puts a policy in force, on every replica at once.
package rollout

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/rights"
)

// Move sends the holders of one role to another.
type Move = ledger.Move

// Application is a policy to apply.
type Application struct {
	Policy *policy.Policy
	// Moves may name roles in any spelling.
	Moves  []Move
	Reason string
	// OnlyIfNone leaves a stored policy alone.
	OnlyIfNone bool
	// Over, if set, is the revision that must still be in force, or 0 for none.
	Over *int64
	// DryRun goes as far as knowing that the data fits, and then undoes it all.
	DryRun bool
}

// Applied is the outcome of Apply.
type Applied struct {
	Revision int64
	// Changed is false when the policy was already in force.
	Changed bool
	Moves   []Move
}

// Start applies the policy named at start-up. With none named it runs the stored one, or the default the first time.
func Start(ctx context.Context, l *ledger.Ledger, named *policy.Policy, log *slog.Logger) (*authz.Rules, error) {
	if err := applyAtStart(ctx, l, named); err != nil {
		return nil, err
	}
	rules, err := l.Rights.Rules(ctx)
	if err != nil {
		return nil, err
	}
	if problems := rules.CheckClaims(); problems != nil {
		log.WarnContext(ctx, "the stored policy has a role whose claim gives nothing", "why", problems.Error())
	}
	return rules, nil
}

func applyAtStart(ctx context.Context, l *ledger.Ledger, named *policy.Policy) (err error) {
	a := Application{Policy: named, Reason: "start-up", OnlyIfNone: named == nil}
	if named == nil {
		if _, err := l.Rights.Rules(ctx); !errors.Is(err, rights.ErrNoPolicy) {
			return err
		}
		if a.Policy, err = policy.Open(policy.DefaultPreset); err != nil {
			return err
		}
	}
	_, err = Apply(ctx, l, a)
	return err
}

// Apply puts a policy in force, or changes nothing. It can replace a stored policy that this build cannot run.
func Apply(ctx context.Context, l *ledger.Ledger, a Application) (applied Applied, err error) {
	var in input.Checker
	a.Reason = in.Reason(&a.Reason)
	if in.Err() != nil {
		return applied, in.Err()
	}
	rules, err := l.Rights.Bind(a.Policy)
	if err != nil {
		return applied, err
	}
	err = l.Run(ctx, ledger.Write{Lock: ledger.LockPlatform(), WithoutRules: true, DryRun: a.DryRun}, func(tx *ledger.Tx) (err error) {
		applied, err = ApplyIn(ctx, tx, rules, a)
		return err
	})
	return applied, err
}

// ApplyIn is Apply within a transaction that holds the platform's lock. rules is the application's policy, bound to the schema.
func ApplyIn(ctx context.Context, tx *ledger.Tx, rules *authz.Rules, a Application) (Applied, error) {
	old, err := tx.StoredPolicy(ctx)
	if err != nil && !errors.Is(err, rights.ErrNoPolicy) {
		return Applied{}, err
	}
	if a.Over != nil && *a.Over != old.Revision {
		return Applied{}, fmt.Errorf("revision %d was applied meanwhile, so nothing was changed. Run this again", old.Revision)
	}
	if old.Revision > 0 && (a.OnlyIfNone || old.Source == rules.Source && len(a.Moves) == 0) {
		return Applied{Revision: old.Revision}, nil
	}
	if err := rules.CheckClaims(); err != nil {
		return Applied{}, err
	}
	storedKeys, err := tx.Queries.RoleKeys(ctx)
	if err != nil {
		return Applied{}, err
	}
	moves, err := resolveMoves(a.Moves, append(storedKeys, policy.Keys(rules.Roles)...), rules)
	if err != nil {
		return Applied{}, err
	}
	revision, err := tx.SetPolicy(ctx, ledger.PolicyChange{Rules: rules, Old: old, Moves: moves, Reason: a.Reason})
	return Applied{Revision: revision, Changed: true, Moves: moves}, err
}

// resolveMoves names each role by its key. keys has those of the old policy and of the new.
func resolveMoves(typed []Move, keys []string, rules *authz.Rules) ([]Move, error) {
	var moves []Move
	for _, m := range typed {
		to := rules.Role(m.To)
		if to == nil || to.Retired || to.Claim != nil {
			return nil, fmt.Errorf("--move %s=%s: the new policy has no role %[2]s that can be given.%s", m.From, m.To, rules.SuggestRole(m.To))
		}
		from := slices.IndexFunc(keys, func(key string) bool { return key != to.Key && policy.SameKey(key, m.From) })
		if from < 0 {
			return nil, fmt.Errorf("--move %s=%s: there is no other role %[1]s to move from", m.From, m.To)
		}
		move := Move{From: keys[from], To: to.Key}
		clashes := func(o Move) bool { return o.From == move.From || o.To == move.From || o.From == move.To }
		if slices.ContainsFunc(moves, clashes) {
			return nil, fmt.Errorf("--move %s=%s: a role may be moved from once, and not also moved to", move.From, move.To)
		}
		moves = append(moves, move)
	}
	return moves, nil
}
