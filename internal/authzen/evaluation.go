package authzen

import (
	"context"
	"net/http"
	"slices"

	"github.com/lintel-authz/lintel/internal/decide"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/metrics"
	"github.com/lintel-authz/lintel/internal/rights"
)

type decision struct {
	Decision bool   `json:"decision"`
	Context  Object `json:"context,omitempty"`
}

func decisionOf(d rights.Decision) decision {
	if d.Reason == "" {
		return decision{Decision: d.Allowed}
	}
	return decision{d.Allowed, Object{"reason": d.Reason}}
}

// A part is a member of an evaluation. In a batch, an item that lacks one takes the request's own, whole.
type part struct {
	name string
	read func(*reader, Object, *decide.Question)
}

var parts = [...]part{
	{"subject", func(r *reader, from Object, q *decide.Question) { q.User, _ = r.subject(from, identified) }},
	{"action", func(r *reader, from Object, q *decide.Question) { q.Permission = r.action(from) }},
	{"resource", func(r *reader, from Object, q *decide.Question) { q.Entity = r.resource(from, identified) }},
	{"context", func(r *reader, from Object, q *decide.Question) { q.WithReason = r.wantsReasons(from) }},
}

func evaluate(ctx context.Context, d *decide.Decider, body Object) (any, error) {
	var r reader
	var q decide.Question
	for _, p := range parts {
		p.read(&r, body, &q)
	}
	if r.err != nil {
		return nil, r.err
	}
	answer, err := d.Decide(ctx, q)
	if err != nil {
		return nil, err
	}
	metrics.Decided(ctx, "authzen", answer.Allowed)
	return decisionOf(answer), nil
}

// semantics says for each value of options.evaluations_semantic whether a decision is the last to be returned.
var semantics = map[string]func(decision) bool{
	"execute_all":            func(decision) bool { return false },
	"deny_on_first_deny":     func(d decision) bool { return !d.Decision },
	"permit_on_first_permit": func(d decision) bool { return d.Decision },
}

// evaluateAll decides every item whatever the semantic, since all cost one statement, and then cuts the list.
func evaluateAll(ctx context.Context, d *decide.Decider, body Object) (any, error) {
	var r reader
	items, _ := optional[[]any](&r, body, "", "evaluations", "an array")
	isLast := semantics["execute_all"]
	if name, given := optional[string](&r, r.object(body, "", "options"), "options.", "evaluations_semantic", "a string"); given {
		isLast = semantics[name]
	}
	switch {
	case r.err != nil:
		return nil, r.err
	case isLast == nil:
		return nil, invalid("options.evaluations_semantic must be execute_all, deny_on_first_deny or permit_on_first_permit.")
	case len(items) > MaxEvaluations:
		return nil, invalid("evaluations has %d items, and the most is %d.", len(items), MaxEvaluations)
	case len(items) == 0:
		return evaluate(ctx, d, body)
	}
	questions, faults, err := readItems(body, items)
	if err != nil {
		return nil, err
	}
	answers, err := d.DecideAll(ctx, questions)
	if err != nil {
		return nil, err
	}
	decisions := make([]decision, len(items))
	for i, answer := range answers {
		if decisions[i] = decisionOf(answer); faults[i] != nil {
			decisions[i] = decision{Context: Object{"error": Object{"status": http.StatusBadRequest, "message": fault.From(faults[i]).Message}}}
		}
	}
	if last := slices.IndexFunc(decisions, isLast); last >= 0 {
		decisions = decisions[:last+1]
	}
	for _, made := range decisions {
		metrics.Decided(ctx, "authzen", made.Decision)
	}
	return Object{"evaluations": decisions}, nil
}

// readItems returns each item's question, or its fault. That includes a default that it needs, and that is missing or incomplete.
// Only a default or an item that is no object is a fault of the whole request.
func readItems(body Object, items []any) (questions []decide.Question, faults []error, err error) {
	var whole reader
	var defaults decide.Question
	var ofDefault [len(parts)]reader
	for i, p := range parts {
		whole.object(body, "", p.name)
		p.read(&ofDefault[i], body, &defaults)
	}
	questions, faults = make([]decide.Question, len(items)), make([]error, len(items))
	for n, value := range items {
		item, ok := value.(Object)
		if !ok {
			whole.fail("evaluations[%d] must be an object.", n)
		}
		var own reader
		questions[n] = defaults
		for i, p := range parts {
			if item[p.name] != nil {
				p.read(&own, item, &questions[n])
			} else if ofDefault[i].err != nil {
				own.fail("This item has no %s, and at the top level %s", p.name, fault.From(ofDefault[i].err).Message)
			}
		}
		faults[n] = own.err
	}
	return questions, faults, whole.err
}
