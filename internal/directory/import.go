package directory

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/sheet"
	"github.com/lintel-authz/lintel/internal/store"
	"github.com/lintel-authz/lintel/internal/store/db"
)

const (
	// bulkRows is how many rows one statement of an import or an export carries.
	bulkRows = 5000
	// analyzeFrom is how many changes make it worth renewing the planner's statistics.
	analyzeFrom = 1000
	// pulse is well within the time after which Postgres ends an idle transaction.
	pulse = 5 * time.Second
)

// Import is a file to bring in.
type Import struct {
	// File gives up its rows to the import, so that their memory is freed early.
	File *sheet.File
	// FirstPolicy is applied if the database has none. Nil is the default preset.
	FirstPolicy *policy.Policy
	DryRun      bool
	Reason      string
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
	// Notes say what was left alone, and why.
	Notes []string
}

// BadRows is every problem of a file, by line.
type BadRows []sheet.Problem

func (b BadRows) Error() string {
	lines := slices.Compact(each(b, func(p sheet.Problem) int { return p.Line }))
	return fmt.Sprintf("nothing was imported. Bad rows: %d", len(lines))
}

var errDryRun = errors.New("dry run")

// importRun is one import. It plans the final state in memory and judges that, so the order of rows does not matter.
type importRun struct {
	*tx
	Import
	Imported
	now, lastPulse time.Time
	problems       BadRows
	// leftAlone has the lines that each note is about.
	leftAlone map[string][]int

	orgs         map[string]uuid.UUID
	newOrgs      []db.Org
	resources    map[string]*importedResource
	newResources []*importedResource
	users        []*importedUser
}

// Import brings in all of a file or none of it, with every other write held off. Bad rows come back as BadRows.
func (d *Directory) Import(ctx context.Context, job Import) (Imported, error) {
	var in input
	if job.Reason = cmp.Or(in.reason(&job.Reason), "import"); in.err != nil {
		return Imported{}, in.err
	}
	r := &importRun{Import: job, problems: slices.Clone(job.File.Problems), leftAlone: map[string][]int{}}
	err := d.Store.InTx(ctx, func(q *db.Queries, jobs store.Jobs) (err error) {
		r.tx = &tx{reader: reader{q: q}, jobs: jobs, requestID: NewRequestID()}
		if err := lockPlatform(ctx, q); err != nil {
			return err
		}
		if err := r.takePolicy(ctx, d); err != nil {
			return err
		}
		if r.now, err = q.BulkBegin(ctx); err != nil {
			return err
		}
		for _, step := range []func(context.Context) error{r.planOrgs, r.planResources, r.planUsers, r.judge} {
			if err := step(ctx); err != nil {
				return err
			}
		}
		switch {
		case len(r.problems) > 0:
			slices.SortFunc(r.problems, func(a, b sheet.Problem) int { return cmp.Or(a.Line-b.Line, cmp.Compare(a.Cause, b.Cause)) })
			return slices.Compact(r.problems)
		case job.DryRun:
			return errDryRun
		}
		return r.write(ctx, d.Store.Queries)
	})
	if err != nil && !errors.Is(err, errDryRun) {
		return Imported{}, err
	}
	for why, lines := range r.leftAlone {
		r.Notes = append(r.Notes, fmt.Sprintf("%s: %d, the first on line %d.", why, len(lines), slices.Min(lines)))
	}
	slices.Sort(r.Notes)
	return r.Imported, nil
}

// takePolicy applies a first policy within the import's transaction, so that it stays only if the import does.
func (r *importRun) takePolicy(ctx context.Context, d *Directory) (err error) {
	first := r.FirstPolicy
	if r.rules, err = d.rulesInForce(ctx, r.q); !errors.Is(err, ErrNoPolicy) {
		if err == nil && first != nil && first.Source != r.rules.Source {
			r.Notes = append(r.Notes, fmt.Sprintf("The stored policy was used, and %s differs from it. `lintel policy apply` changes the policy.", first.Name))
		}
		return err
	}
	if first == nil {
		if first, err = policy.Open(policy.DefaultPreset); err != nil {
			return err
		}
	}
	if r.rules, err = d.Bind(first); err == nil {
		_, err = r.applyPolicy(ctx, Application{Policy: first, Reason: r.Reason})
	}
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

func (r *importRun) leave(line int, why string) { r.leftAlone[why] = append(r.leftAlone[why], line) }

// inBatches reports progress, and keeps the transaction alive through work that sends no statement.
func inBatches[T any](ctx context.Context, r *importRun, step string, all []T, work func([]T) error) error {
	done := 0
	for batch := range slices.Chunk(all, bulkRows) {
		if time.Since(r.lastPulse) > pulse {
			r.lastPulse = time.Now()
			if err := lockPlatform(ctx, r.q); err != nil {
				return err
			}
		}
		if err := work(batch); err != nil {
			return err
		}
		if done += len(batch); r.Progress != nil && step != "" {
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

// stated is a fact that any number of rows may give, so long as they agree.
type stated struct {
	text string
	line int
}

func (r *importRun) state(fact *stated, line int, column, text string) {
	switch {
	case text == "":
	case fact.text == "":
		*fact = stated{text, line}
	case fact.text != text:
		r.refusef(line, "%s is not the same as on line %d.", column, fact.line)
	}
}
