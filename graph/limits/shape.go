package limits

import (
	"github.com/vektah/gqlparser/v2/ast"
)

// extent is the measure of a selection set with its fragments written out.
type extent struct{ size, depth, aliases int }

// shape measures a document that has not been validated. Each fragment is measured once, and the first refusal ends the walk.
type shape struct {
	fragments map[string]*ast.FragmentDefinition
	// measured has nil for a fragment whose measuring has begun and not ended.
	measured map[*ast.FragmentDefinition]*extent
	// expansion adds up every operation, fragment and inline fragment, since validation walks each by itself.
	expansion int
	err       error
}

func checkShape(doc *ast.QueryDocument) error {
	if len(doc.Operations)+len(doc.Fragments) > MaxDefinitions {
		return refuse(Definitions, "The document has more operations and fragments than the limit of %d.", MaxDefinitions)
	}
	s := &shape{fragments: map[string]*ast.FragmentDefinition{}, measured: map[*ast.FragmentDefinition]*extent{}}
	for _, f := range doc.Fragments {
		if s.fragments[f.Name] == nil { // as in the validator, the first of a name counts
			s.fragments[f.Name] = f
		}
	}
	for _, op := range doc.Operations {
		s.name(op.Name)
		s.whole(op.SelectionSet, s.directives(op.Directives)+s.variables(op.VariableDefinitions))
	}
	for _, f := range doc.Fragments {
		s.fragment(f)
	}
	// Only now is it safe to write the fragments out: they have no cycles, and are known to be small.
	for _, op := range doc.Operations {
		s.repeats(op.SelectionSet, &key{})
	}
	for _, f := range doc.Fragments {
		s.repeats(f.SelectionSet, &key{})
	}
	return s.err
}

func (s *shape) fail(err error) {
	if s.err == nil {
		s.err = err
	}
}

// whole measures an operation or a fragment, whose heading has the size given.
func (s *shape) whole(set ast.SelectionSet, heading int) extent {
	e := s.selections(set)
	e.size += heading
	switch s.expansion += e.size; {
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

func (s *shape) fragment(f *ast.FragmentDefinition) extent {
	known, begun := s.measured[f]
	if !begun {
		s.measured[f] = nil
		s.name(f.Name)
		s.name(f.TypeCondition)
		known = new(s.whole(f.SelectionSet, s.directives(f.Directives)+s.variables(f.VariableDefinition)))
		s.measured[f] = known
	} else if known == nil {
		s.fail(invalid("Cannot spread fragment %q within itself.", f.Name))
		return extent{}
	}
	return *known
}

func (s *shape) selections(set ast.SelectionSet) (all extent) {
	for _, selection := range set {
		if s.err != nil {
			break
		}
		var e extent
		switch it := selection.(type) {
		case *ast.Field:
			s.name(it.Name)
			s.name(it.Alias)
			e = s.selections(it.SelectionSet)
			e.size += s.arguments(it.Arguments) + s.directives(it.Directives)
			if e.depth++; it.Alias != it.Name {
				e.aliases++
			}
		case *ast.InlineFragment:
			s.name(it.TypeCondition)
			e = s.whole(it.SelectionSet, s.directives(it.Directives))
		case *ast.FragmentSpread:
			s.name(it.Name)
			if f := s.fragments[it.Name]; f != nil {
				e = s.fragment(f)
			}
			e.size += s.directives(it.Directives)
		}
		// Sizes stop just past the limit, so that no nesting can overflow them.
		all = extent{min(all.size+e.size+1, MaxExpansion+1), max(all.depth, e.depth), min(all.aliases+e.aliases, MaxAliases+1)}
	}
	return all
}

// name bounds a name, which an answer repeats for each row and a suggestion compares with every other.
func (s *shape) name(name string) {
	if len(name) > MaxNameBytes && s.err == nil {
		s.fail(refuse(Name, "A name is longer than the limit of %d characters.", MaxNameBytes))
	}
}

func (s *shape) variables(list ast.VariableDefinitionList) (size int) {
	for _, v := range list {
		s.name(v.Variable)
		s.name(v.Type.Name())
		depth := 0
		for t := v.Type.Elem; t != nil; t = t.Elem {
			depth++
		}
		if depth > MaxValueDepth {
			s.fail(errValueTooDeep())
		}
		if size += 1 + s.directives(v.Directives); v.DefaultValue != nil {
			size += s.value(v.DefaultValue, 0)
		}
	}
	return size
}

func (s *shape) directives(list ast.DirectiveList) (size int) {
	for _, d := range list {
		s.name(d.Name)
		size += 1 + s.arguments(d.Arguments)
	}
	return size
}

func (s *shape) arguments(list ast.ArgumentList) (size int) {
	for _, a := range list {
		s.name(a.Name)
		size += s.value(a.Value, 0)
	}
	return size
}

func (s *shape) value(v *ast.Value, depth int) int {
	switch v.Kind {
	case ast.ListValue, ast.ObjectValue:
		if depth++; depth > MaxValueDepth {
			s.fail(errValueTooDeep())
			return 0
		}
	case ast.Variable, ast.EnumValue, ast.IntValue, ast.FloatValue:
		s.name(v.Raw)
	}
	size := 1 + len(v.Raw)/textUnit
	for _, child := range v.Children {
		s.name(child.Name)
		size += s.value(child.Value, depth)
	}
	return size
}

// key is one place in the answer, with how many fields ask for it.
type key struct {
	fields int
	under  map[string]*key
}

// repeats counts by place and not by selection set, because fields that merge have their selections merged too.
func (s *shape) repeats(set ast.SelectionSet, at *key) {
	for _, selection := range set {
		if s.err != nil {
			return
		}
		switch it := selection.(type) {
		case *ast.Field:
			if at.under == nil {
				at.under = map[string]*key{}
			}
			next := at.under[it.Alias]
			if next == nil {
				next = &key{}
				at.under[it.Alias] = next
			}
			if next.fields++; next.fields > MaxRepeats {
				s.fail(refuse(Repeats, "The field %s is repeated in one place more than the limit of %d times.", it.Alias, MaxRepeats))
			}
			s.repeats(it.SelectionSet, next)
		case *ast.InlineFragment:
			s.repeats(it.SelectionSet, at)
		case *ast.FragmentSpread:
			if f := s.fragments[it.Name]; f != nil {
				s.repeats(f.SelectionSet, at)
			}
		}
	}
}
