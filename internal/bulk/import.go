// Package bulk imports and exports CSV. An import reads the file into a plan, which the ledger checks and writes.
package bulk

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/rights"
	"github.com/lintel-authz/lintel/internal/rollout"
	"github.com/lintel-authz/lintel/internal/sheet"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// Job is a file to bring in.
type Job struct {
	// File gives up its rows to the import, so that their memory is freed early.
	File *sheet.File
	// FirstPolicy is applied if the database has none. Nil is the default preset.
	FirstPolicy *policy.Policy
	DryRun      bool
	// EmptyMeansPlatform confirms that rows with no org and no resource are for the platform, where the file leaves that in doubt.
	EmptyMeansPlatform bool
	Reason             string
	// Progress may be nil.
	Progress func(step string, done, total int)
}

// Imported is what an import changed, or would change.
type Imported struct {
	Users, Orgs, Resources int
	// Updated counts known users whose profile or status changed, in the account or in a membership.
	Updated int
	// Grants counts the roles given, and those whose end moved. Replaced counts the standing roles that made way.
	Grants, Replaced int
	// Given breaks Grants down by scope and role.
	Given []RolesGiven
	// Groups and CustomRoles count the new ones. Redefined counts the orgs' own roles that get another label or other permissions.
	Groups, CustomRoles, Redefined int
	// Places counts each person once for each group that they are added to.
	Places int
	// GroupGrants and GivenToGroups are Grants and Given for groups.
	GroupGrants   int
	GivenToGroups []RolesGiven
	// Admins has each role given that makes a platform admin, in the file's order.
	Admins []NewAdmin
	// MatchedOrgs has each org that existed and was found by a name, in the file's order.
	MatchedOrgs []MatchedOrg
	// Notes say what was left alone, and what the operator may not expect.
	Notes []string
}

// BadRows is every problem of a file, by line.
type BadRows []sheet.Problem

func (b BadRows) Error() string {
	lines := slices.Compact(lists.Map(b, func(p sheet.Problem) int { return p.Line }))
	return fmt.Sprintf("nothing was imported. Bad rows: %d", len(lines))
}

// importRun is one import. It plans the final state in memory and has that judged, so the order of rows does not matter.
type importRun struct {
	*ledger.Tx
	Job
	Imported
	now      time.Time
	problems BadRows
	// noted has the lines that each note is about.
	noted map[string][]int

	// rulesIn has the rules of each org with roles of its own, as the import leaves them. roleNames is filled as it is needed.
	rulesIn           map[uuid.UUID]*authz.Rules
	roleNames         map[uuid.UUID]roleNames
	doubts            doubts
	tally, groupTally tally

	orgs         map[string]uuid.UUID
	orgsByID     map[uuid.UUID]read.Org
	newOrgs      []read.Org
	resources    map[string]*importedResource
	newResources []ledger.NewResource
	roleChanges  []ledger.RoleChange
	groups       groupPlan
	users        []*importedUser
}

// Import brings in all of a file or none of it, with every other write held off. Bad rows come back as BadRows.
func Import(ctx context.Context, l *ledger.Ledger, job Job) (Imported, error) {
	var in input.Checker
	job.Reason = cmp.Or(in.Reason(&job.Reason), "import")
	if in.Err() != nil {
		return Imported{}, in.Err()
	}
	if job.Progress == nil {
		job.Progress = func(string, int, int) {}
	}
	r := &importRun{Job: job, problems: slices.Clone(job.File.Problems), noted: map[string][]int{}, tally: tally{}, groupTally: tally{}}
	err := l.Run(ctx, ledger.Write{Lock: ledger.LockPlatform(), WithoutRules: true, DryRun: job.DryRun}, func(tx *ledger.Tx) error {
		r.Tx = tx
		if err := r.takePolicy(ctx, l.Rights); err != nil {
			return err
		}
		return r.run(ctx)
	})
	if err != nil {
		return Imported{}, err
	}
	for what, lines := range r.noted {
		r.Notes = append(r.Notes, fmt.Sprintf("%s: %d, the first on line %d.", what, len(lines), slices.Min(lines)))
	}
	slices.Sort(r.Notes)
	r.summarize()
	return r.Imported, nil
}

func (r *importRun) checker() input.Checker { return input.Checker{FromExport: r.File.IsExport} }

func (r *importRun) run(ctx context.Context) (err error) {
	if r.now, err = r.Queries.BulkBegin(ctx); err != nil {
		return err
	}
	if err := r.Queries.DiscardPlans(ctx); err != nil {
		return err
	}
	r.ignoreForeignGroups()
	r.doubts = doubtsAbout(r.File, r.Rules)
	for _, step := range []func(context.Context) error{r.planOrgs, r.planResources, r.planRoles, r.planGroups, r.planUsers} {
		if err := step(ctx); err != nil {
			return err
		}
	}
	violations, err := r.Import(ctx, ledger.Import{
		NewOrgs: r.newOrgs, NewResources: r.newResources, Users: lists.Map(r.users, func(u *importedUser) *ledger.UserChange { return &u.UserChange }),
		Roles: r.roleChanges, NewGroups: r.groups.created, GroupGrants: r.groups.changes,
		Reason: r.Reason, Now: r.now, CheckOnly: len(r.problems) > 0, Progress: r.Progress,
	})
	if err != nil {
		return err
	}
	r.blame(violations)
	if len(r.problems) == 0 {
		return nil
	}
	slices.SortFunc(r.problems, func(a, b sheet.Problem) int { return cmp.Or(a.Line-b.Line, cmp.Compare(a.Cause, b.Cause)) })
	return slices.Compact(r.problems)
}

// blame reports each violation at the lines that bring it about.
func (r *importRun) blame(violations []authz.Violation) {
	byUser := lists.GroupBy(violations, func(v authz.Violation) uuid.UUID { return v.User })
	for _, u := range r.users {
		for _, v := range byUser[u.ID] {
			for _, line := range u.linesAt(v.ScopeKey) {
				r.refuse(line, v.Err)
			}
		}
	}
}

// takePolicy applies a first policy within the import's transaction, so that it stays only if the import does.
func (r *importRun) takePolicy(ctx context.Context, source *rights.Source) (err error) {
	first := r.FirstPolicy
	if err := r.LoadRules(ctx); !errors.Is(err, rights.ErrNoPolicy) {
		if err == nil && first != nil && first.Source != r.Rules.Source {
			r.Notes = append(r.Notes, fmt.Sprintf("The stored policy was used, and %s differs from it. `lintel policy apply` changes the policy.", first.Name))
		}
		return err
	}
	if first == nil {
		if first, err = policy.Open(policy.DefaultPreset); err != nil {
			return err
		}
	}
	rules, err := source.Bind(first)
	if err != nil {
		return err
	}
	_, err = rollout.ApplyIn(ctx, r.Tx, rules, rollout.Application{Policy: first, Reason: r.Reason})
	return err
}

// refuse notes the error, if there is one, and reports whether there was.
func (r *importRun) refuse(line int, err error) bool {
	if err != nil {
		r.problems = append(r.problems, sheet.Problem{Line: line, Cause: err.Error()})
	}
	return err != nil
}

func (r *importRun) refusef(line int, format string, args ...any) {
	r.refuse(line, fmt.Errorf(format, args...))
}

func (r *importRun) note(line int, what string) { r.noted[what] = append(r.noted[what], line) }

// inBatches reports progress, and keeps the transaction alive through work that sends no statement.
func inBatches[T any](ctx context.Context, r *importRun, step string, all []T, work func([]T) error) error {
	done := 0
	for batch := range slices.Chunk(all, ledger.BatchRows) {
		if err := r.KeepAlive(ctx); err != nil {
			return err
		}
		if err := work(batch); err != nil {
			return err
		}
		done += len(batch)
		if step != "" {
			r.Progress(step, done, len(all))
		}
	}
	return nil
}

// oneByOne is inBatches for work in memory.
func oneByOne[T any](ctx context.Context, r *importRun, step string, all []T, work func(T)) error {
	return inBatches(ctx, r, step, all, func(batch []T) error {
		for _, one := range batch {
			work(one)
		}
		return nil
	})
}

// agreedCell is a fact that any number of rows may give, so long as they agree.
type agreedCell struct {
	text string
	line int
}

func (r *importRun) agree(fact *agreedCell, line int, column, text string) {
	switch {
	case text == "":
	case fact.text == "":
		*fact = agreedCell{text, line}
	case fact.text != text:
		r.refusef(line, "%s is not the same as on line %d.", column, fact.line)
	}
}
