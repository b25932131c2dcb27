package promises_test

import (
	"errors"
	"strings"

	"github.com/lintel-authz/lintel/internal/bulk"
	"github.com/lintel-authz/lintel/internal/rollout"
	"github.com/lintel-authz/lintel/internal/sheet"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

// operate plays one of operatorActions.
func (w *world) operate(v *verdict) outcome {
	var refusal error
	switch v.action {
	case "wait":
		w.passTime(v.hours)
	case "import":
		refusal = w.importCSV(w.csv(v.rows))
	case "key create":
		refusal = w.createKey(v.step)
	case "policy apply":
		refusal = w.applyPolicy(v.after.policy.Source, v.edit)
	}
	if refusal != nil {
		return outcome{message: w.names.toNames.Replace(refusal.Error())}
	}
	return outcome{done: true}
}

// applyPolicy returns the refusal, if there is one. Any other error ends the test.
func (w *world) applyPolicy(text string, edit policyEdit) error {
	var moves []rollout.Move
	if edit.moveFrom != "" {
		moves = append(moves, rollout.Move{From: edit.moveFrom, To: edit.moveTo})
	}
	err := w.Apply(text, moves...)
	if err != nil && !strings.Contains(err.Error(), "does not fit the data") && !strings.HasPrefix(err.Error(), "--move") {
		w.T.Fatal(err)
	}
	return err
}

// importCSV returns the first bad row, if there is one. Any other error ends the test.
func (w *world) importCSV(text string) error {
	file, err := sheet.Read([]byte(text), sheet.Options{})
	Must(w.T, err)
	_, err = bulk.Import(w.T.Context(), w.Ledger, bulk.Job{File: file, EmptyMeansPlatform: true})
	if bad, refused := errors.AsType[bulk.BadRows](err); refused {
		return bad[0]
	}
	Must(w.T, err)
	return nil
}

func (w *world) csv(rows []step) string {
	columns := []string{"clerk_id", "role", "org", "resource", "parent", "expires_at", "status", "member_status"}
	text := strings.Join(columns, ",") + "\n"
	for _, row := range rows {
		cells := w.cells(row)
		var line []string
		for _, column := range columns {
			line = append(line, cells[column])
		}
		text += strings.Join(line, ",") + "\n"
	}
	return w.names.toIDs.Replace(text)
}

func (w *world) cells(row step) map[string]string {
	cells := map[string]string{"role": row.role}
	if row.target != "" {
		cells["clerk_id"] = w.people[row.target].ClerkID
	}
	if row.hours > 0 {
		cells["expires_at"] = w.timeOf(w.now + row.hours)
	}
	switch row.at.tier() {
	case platformTier:
		cells["status"] = strings.ToLower(row.status)
	case orgTier:
		cells["org"] = string(row.at)
		cells["member_status"] = strings.ToLower(row.status)
	case resourceTier:
		cells["resource"] = strings.Replace(string(row.at), "/", ":", 1)
	}
	switch {
	case w.exists(row.at):
	case row.under.tier() == resourceTier:
		cells["parent"] = strings.Replace(string(row.under), "/", ":", 1)
	default:
		cells["org"] = string(row.under)
	}
	return cells
}
