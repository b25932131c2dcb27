package directory

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/store"
	"github.com/lintel-authz/lintel/internal/store/db"
)

// Move sends the holders of one role to another.
type Move struct {
	From, To string
	// Grants is how many were moved. ApplyPolicy fills it in.
	Grants int64
}

// Application is a policy to apply.
type Application struct {
	Policy *policy.Policy
	Moves  []Move
	Reason string
	// OnlyIfNone leaves a stored policy alone.
	OnlyIfNone bool
	// Over, if set, is the revision that must still be in force, or 0 for none.
	Over *int64
	// DryRun goes as far as knowing that the data fits, and then undoes it all.
	DryRun bool
}

// Applied is the outcome of ApplyPolicy.
type Applied struct {
	Revision int64
	// Changed is false when the policy was already in force.
	Changed bool
	Moves   []Move
}

// StoredPolicy is the policy in force as it is stored, whether or not this build can run it.
func (d *Directory) StoredPolicy(ctx context.Context) (db.Policy, error) {
	return storedPolicy(ctx, d.Store.Queries)
}

func storedPolicy(ctx context.Context, q *db.Queries) (db.Policy, error) {
	id, err := q.PolicyInForce(ctx)
	if store.IsNoRows(err) {
		return db.Policy{}, ErrNoPolicy
	} else if err != nil {
		return db.Policy{}, err
	}
	return q.PolicyGet(ctx, id)
}

// Start applies the policy named at start-up. With none named it runs the stored one, or the default the first time.
func (d *Directory) Start(ctx context.Context, named *policy.Policy) (*authz.Rules, error) {
	a := Application{Policy: named, Reason: "start-up"}
	if named == nil {
		if rules, err := d.Rules(ctx); !errors.Is(err, ErrNoPolicy) {
			return rules, err
		}
		var err error
		if a.Policy, err = policy.Open(policy.DefaultPreset); err != nil {
			return nil, err
		}
		a.OnlyIfNone = true
	}
	if _, err := d.ApplyPolicy(ctx, a); err != nil {
		return nil, err
	}
	return d.Rules(ctx)
}

// ApplyPolicy puts a policy in force on every replica, or changes nothing.
// It never compiles the stored policy, so it can replace one that this build cannot run.
func (d *Directory) ApplyPolicy(ctx context.Context, a Application) (applied Applied, err error) {
	var in input
	if a.Reason = in.reason(&a.Reason); in.err != nil {
		return applied, in.err
	}
	rules, err := d.Bind(a.Policy)
	if err != nil {
		return applied, err
	}
	err = d.Store.InTx(ctx, func(q *db.Queries, jobs store.Jobs) (err error) {
		if err := lockPlatform(ctx, q); err != nil {
			return err
		}
		t := &tx{reader: reader{q, rules}, jobs: jobs, requestID: NewRequestID()}
		applied, err = t.applyPolicy(ctx, a)
		return err
	})
	if errors.Is(err, errRehearsed) {
		err = nil
	}
	return applied, err
}

// errRehearsed rolls a dry run back.
var errRehearsed = errors.New("the policy was only tried")

func (t *tx) applyPolicy(ctx context.Context, a Application) (Applied, error) {
	old, err := storedPolicy(ctx, t.q)
	if err != nil && !errors.Is(err, ErrNoPolicy) {
		return Applied{}, err
	}
	if a.Over != nil && *a.Over != old.Revision {
		return Applied{}, fmt.Errorf("revision %d was applied meanwhile, so nothing was changed. Run this again", old.Revision)
	}
	if old.Revision > 0 && (a.OnlyIfNone || old.Source == a.Policy.Source && len(a.Moves) == 0) {
		return Applied{Revision: old.Revision}, nil
	}

	applied := Applied{Changed: true}
	if err := t.storeRoles(ctx); err != nil {
		return applied, err
	}
	if err := t.q.GrantsDeleteExpired(ctx); err != nil {
		return applied, err
	}
	if applied.Moves, err = t.moveHolders(ctx, a); err != nil {
		return applied, err
	}
	if err := t.requireDataFits(ctx); err != nil {
		return applied, err
	}
	if err := t.revokeStrandedInvitations(ctx); err != nil {
		return applied, err
	}
	if err := t.q.RolesDeleteOthers(ctx, policy.Keys(t.rules.Roles)); err != nil {
		return applied, err
	}
	if a.DryRun {
		return applied, errRehearsed
	}
	if applied.Revision, err = t.q.PolicyInsert(ctx, a.Policy.Name, a.Policy.Source); err != nil {
		return applied, err
	}
	e := event{action: "policy.applied", reason: a.Reason, after: policyValues(applied.Revision, a.Policy.Source)}
	if old.Revision > 0 {
		e.before = policyValues(old.Revision, old.Source)
	}
	return applied, t.record(ctx, e)
}

func policyValues(revision int64, source string) values {
	return values{"revision": revision, "sha256": fmt.Sprintf("%x", sha256.Sum256([]byte(source)))}
}

// storeRoles writes what SQL needs to know of the policy.
func (t *tx) storeRoles(ctx context.Context) error {
	beyondOwn := t.rules.BeyondOwn()
	roles, err := json.Marshal(each(t.rules.Roles, func(r *policy.Role) values {
		row := values{"key": r.Key, "level": r.Weight(), "cascades": r.Cascades, "exclusive": r.Exclusive, "keep_one": r.KeepOne}
		row["every_row"], row["own_rows"] = r.Bitmaps()
		row["beyond_own"] = beyondOwn[r]
		if r.Claim != nil && !r.Retired {
			row["claims"], row["second_factor"] = r.Claim.Patterns(), r.Claim.SecondFactor
		}
		return row
	}))
	if err != nil {
		return err
	}
	if err := t.q.RolesUpsert(ctx, roles); err != nil {
		return err
	}
	if err := t.q.PermissionsDelete(ctx); err != nil {
		return err
	}
	return t.q.PermissionsInsert(ctx, t.rules.PermissionNames())
}

// moveHolders runs while the roles table has both the old policy's roles and the new one's.
func (t *tx) moveHolders(ctx context.Context, a Application) ([]Move, error) {
	keys, err := t.q.RoleKeys(ctx)
	if err != nil {
		return nil, err
	}
	moves := slices.Clone(a.Moves)
	for i, m := range a.Moves {
		to := t.rules.Role(m.To)
		if to == nil || to.Retired || to.Claim != nil {
			return nil, fmt.Errorf("--move %s=%s: the new policy has no role %s that can be given.%s", m.From, m.To, m.To, t.rules.SuggestRole(m.To))
		}
		from := slices.IndexFunc(keys, func(key string) bool { return key != to.Key && policy.SameKey(key, m.From) })
		if from < 0 {
			return nil, fmt.Errorf("--move %s=%s: there is no other role %s to move from", m.From, m.To, m.From)
		}
		moves[i] = Move{From: keys[from], To: to.Key}
	}
	for i, m := range moves {
		if slices.ContainsFunc(moves[:i], func(o Move) bool { return o.From == m.From || o.To == m.From || o.From == m.To }) {
			return nil, fmt.Errorf("--move %s=%s: a role may be moved from once, and not also moved to", m.From, m.To)
		}
		params := db.GrantsMoveParams{OldRole: m.From, NewRole: m.To, Reason: nullable(a.Reason), RequestID: t.requestID}
		users, err := t.q.GrantsMove(ctx, params)
		if err == nil {
			err = t.revokeSessions(ctx, users...)
		}
		if err != nil {
			return nil, err
		}
		moves[i].Grants = int64(len(users))
		if err := t.q.InvitationsMove(ctx, m.To, m.From); err != nil {
			return nil, err
		}
	}
	return moves, nil
}

// requireDataFits refuses a policy under which stored grants or resources would have no meaning.
func (t *tx) requireDataFits(ctx context.Context) error {
	held, err := t.q.GrantCounts(ctx)
	if err != nil {
		return err
	}
	var misfits []string
	misfit := func(format string, args ...any) { misfits = append(misfits, fmt.Sprintf(format, args...)) }
	for _, h := range held {
		switch role := t.rules.Role(h.Role); {
		case role == nil || role.Key != h.Role:
			misfit("it drops the role %s, which %d hold (%s). Keep it, mark it `retired: true`, or pass --move %s=NEW", h.Role, h.Holders, h.Kind, h.Role)
		case !role.HeldAt(h.Kind) || role.Claim != nil:
			misfit("%s could no longer be given at the scope %s, where %d hold it", h.Role, h.Kind, h.Holders)
		case role.OnlyOne && h.MostAtOneScope > 1:
			misfit("%s is only_one, but %d hold it in one %s", h.Role, h.MostAtOneScope, h.Kind)
		}
	}
	staff, err := t.q.GrantCountExclusiveInOrgs(ctx)
	if err != nil {
		return err
	}
	for _, s := range staff {
		misfit("%s is exclusive, but %d who hold it are members of an org", s.Role, s.Holders)
	}
	kinds, err := t.q.ResourceCounts(ctx)
	for _, k := range kinds {
		if t.rules.Kinds[k.Kind] == nil {
			misfit("it drops the resource kind %s, of which there are %d", k.Kind, k.Total)
		}
	}
	if len(misfits) > 0 {
		return fmt.Errorf("the policy %s does not fit the data, so nothing was changed:\n  %s", t.rules.Name, strings.Join(misfits, "\n  "))
	}
	return err
}
