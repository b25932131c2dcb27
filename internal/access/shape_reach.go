package access

import (
	"slices"

	"github.com/vektah/gqlparser/v2/ast"
)

// An @open field trusts the rules on the way to its row. An interface or a union adds ways that nobody wrote down:
// `implements Node` is enough to hand a type to node(id). So such a way must ask as much as the others, or the type needs a rule of its own.

// checkWaysRound refuses a field by which an interface or a union shows open fields to a caller who has not passed a rule for them.
func (s *shape) checkWaysRound() {
	reported := map[[2]string]bool{}
	for _, stranger := range []stranger{
		{"anyone", Field.Guarded},
		{"anyone who is signed in", Field.asksForRights},
	} {
		reached := s.reachedBy(stranger)
		isStopped := func(f Field) bool { return !reached[f.Type] || stranger.isStoppedBy(f) }
		for _, f := range Fields(s.Schema.Schema) {
			result := s.Types[f.FieldDefinition.Type.Name()]
			if !result.IsAbstractType() || isStopped(f) {
				continue
			}
			for _, t := range s.ObjectsOf(result.Name) {
				pair := [2]string{f.String(), t.Name}
				if !reported[pair] && s.trustsTheWay(t, isStopped) {
					reported[pair] = true
					s.add(f, "returns %s, and so would show the open fields of %s to %s. "+
						"Put a rule on the type %[2]s, or make those fields @public.", result.Name, t.Name, stranger.who)
				}
			}
		}
	}
}

// stranger is a caller with no rights.
type stranger struct {
	who         string
	isStoppedBy func(Field) bool
}

// reachedBy finds the object types whose rows a stranger can get to.
func (s *shape) reachedBy(stranger stranger) map[*ast.Definition]bool {
	reached := map[*ast.Definition]bool{}
	var visit func(*ast.Definition)
	visit = func(t *ast.Definition) {
		if t == nil || reached[t] || stranger.isStoppedBy(wholeType(t)) {
			return
		}
		reached[t] = true
		for _, def := range t.Fields {
			if stranger.isStoppedBy(Field{t, def}) {
				continue
			}
			for _, next := range s.ObjectsOf(def.Type.Name()) {
				visit(next)
			}
		}
	}
	visit(s.Query)
	visit(s.Mutation)
	visit(s.Subscription)
	return reached
}

// trustsTheWay reports whether the type has open fields, no rule of its own, and something to lose: a scope, an owner,
// or a field that names it and that the stranger does not get past. An error in a payload's union has none of those.
func (s *shape) trustsTheWay(t *ast.Definition, isStopped func(Field) bool) bool {
	hasOpenField := IsOpen(t) || slices.ContainsFunc(t.Fields, func(def *ast.FieldDefinition) bool { return Field{t, def}.has(open) })
	if !hasOpenField || wholeType(t).Guarded() {
		return false
	}
	row := s.rowFieldsOf(t)
	guardsIt := func(f Field) bool { return f.FieldDefinition.Type.Name() == t.Name && isStopped(f) }
	return row.hasScope() || row.owner != nil || slices.ContainsFunc(Fields(s.Schema.Schema), guardsIt)
}
