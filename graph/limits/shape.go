package limits

import (
	"github.com/vektah/gqlparser/v2/ast"
)

// selectionSize is the measure of a selection set with its fragments written out.
type selectionSize struct{ size, depth, aliases int }

// shapeChecker measures a document that has not been validated. Each fragment is measured once, and the first refusal ends the walk.
type shapeChecker struct {
	fragments map[string]*ast.FragmentDefinition
	// measured has nil for a fragment whose measuring has begun and not ended.
	measured map[*ast.FragmentDefinition]*selectionSize
	// expansion adds up every operation, fragment and inline fragment, since validation walks each by itself.
	expansion int
	err       error
}

func checkShape(doc *ast.QueryDocument) error {
	if len(doc.Operations)+len(doc.Fragments) > MaxDefinitions {
		return refuse(Definitions, "The document has more operations and fragments than the limit of %d.", MaxDefinitions)
	}
	s := &shapeChecker{fragments: map[string]*ast.FragmentDefinition{}, measured: map[*ast.FragmentDefinition]*selectionSize{}}
	for _, f := range doc.Fragments {
		if s.fragments[f.Name] == nil { // as in the validator, the first of a name counts
			s.fragments[f.Name] = f
		}
	}
	for _, op := range doc.Operations {
		s.checkName(op.Name)
		s.measureDefinition(op.SelectionSet, s.directives(op.Directives)+s.variables(op.VariableDefinitions))
	}
	for _, f := range doc.Fragments {
		s.fragment(f)
	}
	// Only now is it safe to write the fragments out: they have no cycles, and are known to be small.
	for _, op := range doc.Operations {
		s.checkRepeats(op.SelectionSet, &responseKey{})
	}
	for _, f := range doc.Fragments {
		s.checkRepeats(f.SelectionSet, &responseKey{})
	}
	return s.err
}

func (s *shapeChecker) fail(err error) {
	if s.err == nil {
		s.err = err
	}
}

// measureDefinition measures an operation or a fragment, whose heading has the size given.
func (s *shapeChecker) measureDefinition(set ast.SelectionSet, heading int) selectionSize {
	e := s.selections(set)
	e.size += heading
	s.expansion += e.size
	switch {
	case s.err != nil:
	case e.depth > MaxDepth:
		s.fail(errTooDeep())
	case e.aliases > MaxAliases:
		s.fail(refuse(Aliases, "The query has more aliases than the limit of %d.", MaxAliases))
	case s.expansion > MaxExpansion:
		s.fail(refuse(Expansion, "With its fragments written out, the document has more parts than the limit of %d.", MaxExpansion))
	}
	return e
}

func (s *shapeChecker) fragment(f *ast.FragmentDefinition) selectionSize {
	known, begun := s.measured[f]
	if !begun {
		s.measured[f] = nil
		s.checkName(f.Name)
		s.checkName(f.TypeCondition)
		known = new(s.measureDefinition(f.SelectionSet, s.directives(f.Directives)+s.variables(f.VariableDefinition)))
		s.measured[f] = known
	} else if known == nil {
		s.fail(invalid("Cannot spread fragment %q within itself.", f.Name))
		return selectionSize{}
	}
	return *known
}

func (s *shapeChecker) selections(set ast.SelectionSet) (all selectionSize) {
	for _, selection := range set {
		if s.err != nil {
			break
		}
		var e selectionSize
		switch it := selection.(type) {
		case *ast.Field:
			s.checkName(it.Name)
			s.checkName(it.Alias)
			e = s.selections(it.SelectionSet)
			e.size += s.arguments(it.Arguments) + s.directives(it.Directives)
			e.depth++
			if it.Alias != it.Name {
				e.aliases++
			}
		case *ast.InlineFragment:
			s.checkName(it.TypeCondition)
			e = s.measureDefinition(it.SelectionSet, s.directives(it.Directives))
		case *ast.FragmentSpread:
			s.checkName(it.Name)
			if f := s.fragments[it.Name]; f != nil {
				e = s.fragment(f)
			}
			e.size += s.directives(it.Directives)
		}
		// Sizes stop just past the limit, so that no nesting can overflow them.
		all = selectionSize{min(all.size+e.size+1, MaxExpansion+1), max(all.depth, e.depth), min(all.aliases+e.aliases, MaxAliases+1)}
	}
	return all
}

// checkName bounds a name, which an answer repeats for each row and a suggestion compares with every other.
func (s *shapeChecker) checkName(name string) {
	if len(name) > MaxNameBytes && s.err == nil {
		s.fail(refuse(Name, "A name is longer than the limit of %d characters.", MaxNameBytes))
	}
}

func (s *shapeChecker) variables(list ast.VariableDefinitionList) (size int) {
	for _, v := range list {
		s.checkName(v.Variable)
		s.checkName(v.Type.Name())
		depth := 0
		for t := v.Type.Elem; t != nil; t = t.Elem {
			depth++
		}
		if depth > MaxValueDepth {
			s.fail(errValueTooDeep())
		}
		size += 1 + s.directives(v.Directives)
		if v.DefaultValue != nil {
			size += s.value(v.DefaultValue, 0)
		}
	}
	return size
}

func (s *shapeChecker) directives(list ast.DirectiveList) (size int) {
	for _, d := range list {
		s.checkName(d.Name)
		size += 1 + s.arguments(d.Arguments)
	}
	return size
}

func (s *shapeChecker) arguments(list ast.ArgumentList) (size int) {
	for _, a := range list {
		s.checkName(a.Name)
		size += s.value(a.Value, 0)
	}
	return size
}

func (s *shapeChecker) value(v *ast.Value, depth int) int {
	switch v.Kind {
	case ast.ListValue, ast.ObjectValue:
		depth++
		if depth > MaxValueDepth {
			s.fail(errValueTooDeep())
			return 0
		}
	case ast.Variable, ast.EnumValue, ast.IntValue, ast.FloatValue:
		s.checkName(v.Raw)
	}
	size := 1 + len(v.Raw)/bytesPerField
	for _, child := range v.Children {
		s.checkName(child.Name)
		size += s.value(child.Value, depth)
	}
	return size
}

// responseKey is one place in the answer, with how many fields ask for it.
type responseKey struct {
	fields int
	under  map[string]*responseKey
}

// checkRepeats counts by place and not by selection set, because fields that merge have their selections merged too.
func (s *shapeChecker) checkRepeats(set ast.SelectionSet, at *responseKey) {
	for _, selection := range set {
		if s.err != nil {
			return
		}
		switch it := selection.(type) {
		case *ast.Field:
			if at.under == nil {
				at.under = map[string]*responseKey{}
			}
			next := at.under[it.Alias]
			if next == nil {
				next = &responseKey{}
				at.under[it.Alias] = next
			}
			next.fields++
			if next.fields > MaxRepeats {
				s.fail(refuse(Repeats, "The field %s is repeated in one place more than the limit of %d times.", it.Alias, MaxRepeats))
			}
			s.checkRepeats(it.SelectionSet, next)
		case *ast.InlineFragment:
			s.checkRepeats(it.SelectionSet, at)
		case *ast.FragmentSpread:
			if f := s.fragments[it.Name]; f != nil {
				s.checkRepeats(f.SelectionSet, at)
			}
		}
	}
}
