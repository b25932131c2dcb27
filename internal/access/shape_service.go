package access

import (
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/policy"
)

// This file has the checks that only a service's schema gets.

// serviceDirectives has each directive that a service may use, with the arguments that it needs and then those that it may have.
var serviceDirectives = []struct {
	name            string
	needed, allowed []string
}{
	{name: public}, {name: open}, {name: signedIn}, {name: ownerMark},
	{name: hasRole, needed: []string{"min"}},
	{name: orgRole, needed: []string{"any"}},
	{name: can, needed: []string{"permission"}, allowed: []string{"orAdmin"}},
	{name: scopeMark, needed: []string{"kind"}},
}

// ServiceDirectives names the directives that a service may use.
func ServiceDirectives() []string {
	var names []string
	for _, d := range serviceDirectives {
		names = append(names, d.name)
	}
	return names
}

func (s *shape) checkService() {
	s.checkDeclarations()
	s.checkUnguarded()
	for _, t := range types(s.Schema.Schema) {
		s.checkMarksOnRow(t)
	}
	for _, f := range Fields(s.Schema.Schema) {
		s.checkMarksOnArguments(f)
		s.checkServiceResult(f)
	}
	s.checkWaysRound()
}

// checkDeclarations refuses a directive of the service's own that has the name of one of ours, and means something else.
func (s *shape) checkDeclarations() {
	for _, name := range []string{ceiling, oversees, canAtRow} {
		if s.Directives[name] != nil {
			s.add("@"+name, "works only in Lintel's own schema, and would guard nothing here. Remove or rename it.")
		}
	}
	for _, want := range serviceDirectives {
		declared := s.Directives[want.name]
		if declared == nil {
			continue
		}
		isAsNeeded := func(name string) bool {
			a := declared.Arguments.ForName(name)
			return a != nil && a.Type.NonNull && a.DefaultValue == nil
		}
		isForeign := func(a *ast.ArgumentDefinition) bool {
			return !slices.Contains(want.needed, a.Name) && !slices.Contains(want.allowed, a.Name)
		}
		isMisplaced := func(at ast.DirectiveLocation) bool { return !slices.Contains(locationsOf(want.name), at) }
		if declared.IsRepeatable || len(lists.Filter(want.needed, isAsNeeded)) < len(want.needed) ||
			slices.ContainsFunc(declared.Arguments, isForeign) || slices.ContainsFunc(declared.Locations, isMisplaced) {
			s.add("@"+want.name, "is not declared as in gqlauth.Directives, so it would not guard what it seems to. Copy it from there, and rename any of your own.")
		}
	}
}

func locationsOf(directive string) []ast.DirectiveLocation {
	switch directive {
	case scopeMark:
		return []ast.DirectiveLocation{ast.LocationFieldDefinition, ast.LocationArgumentDefinition, ast.LocationInputFieldDefinition}
	case ownerMark:
		return []ast.DirectiveLocation{ast.LocationFieldDefinition}
	}
	return []ast.DirectiveLocation{ast.LocationFieldDefinition, ast.LocationObject}
}

// mayLackRule reports whether the service has listed the field as unguarded, or gqlgen added it, as it does for federation.
func (s *Schema) mayLackRule(f Field) bool {
	isGqlgens := f.Position != nil && f.Position.Src != nil && f.Position.Src.BuiltIn
	return s.isService && (isGqlgens || s.isListed(f))
}

func (s *Schema) isListed(f Field) bool {
	return slices.Contains(s.unguarded, f.Type.Name) || slices.Contains(s.unguarded, f.String())
}

// checkUnguarded refuses an entry that excuses nothing. It would excuse the next field to be added, unseen.
func (s *shape) checkUnguarded() {
	fields := Fields(s.Schema.Schema)
	for _, name := range s.unguarded {
		named := lists.Filter(fields, func(f Field) bool { return name == f.Type.Name || name == f.String() })
		if len(named) == 0 {
			known := lists.Map(fields, Field.String)
			known = append(known, lists.Map(fields, func(f Field) string { return f.Type.Name })...)
			s.add(name, "is listed as unguarded, but is no object type or field of one.%s", policy.Suggest(name, known))
		} else if !slices.ContainsFunc(named, Field.lacksRule) {
			s.add(name, "is listed as unguarded, but has its rules. Take it off the list.")
		}
	}
}

func (s *shape) checkMarksOnRow(t *ast.Definition) {
	if t.Kind == ast.InputObject {
		return
	}
	seen := map[string]bool{}
	for _, def := range t.Fields {
		for _, what := range marksOn(def) {
			switch f := (Field{t, def}); {
			case t.Kind != ast.Object || s.IsRoot(t):
				s.add(f, "is marked as its row's %s, but only a field of an object type that is no root has a row. Move the mark.", what)
			case seen[what] || !s.isScalar(def.Type) && markedKind(def.Directives) != policy.Platform:
				s.add(f, "is marked as its row's %s, which must be one field that holds one id.", what)
			}
			seen[what] = true
		}
		isMarked := func(a *ast.ArgumentDefinition) bool { return a.Directives.ForName(scopeMark) != nil }
		if t.Kind != ast.Object && slices.ContainsFunc(def.Arguments, isMarked) {
			s.add(Field{t, def}, "marks an argument with @scope, but only the marks on object types count. Move it there.")
		}
		if def.Directives.ForName(scopeMark) != nil && markedKind(def.Directives) == "" {
			s.add(Field{t, def}, "has @scope with no kind.")
		}
	}
}

func marksOn(f *ast.FieldDefinition) []string {
	var marks []string
	if kind := markedKind(f.Directives); kind == policy.Org || kind == policy.Platform {
		marks = append(marks, "org")
	} else if f.Directives.ForName(scopeMark) != nil {
		marks = append(marks, "resource")
	}
	if f.Directives.ForName(ownerMark) != nil {
		marks = append(marks, "owner")
	}
	return marks
}

func (s *shape) checkMarksOnArguments(f Field) {
	values := s.inputValuesOf(f)
	// An input type may be shared with a field that has a rule, so only a mark on the argument itself must be used.
	isMarked := func(v inputValue) bool { return len(v.path) == 1 && v.isMarked() }
	if i := slices.IndexFunc(values, isMarked); i >= 0 && !f.scoped() {
		s.add(f, "marks %s with @scope, but has no @can or @orgRole to judge there.", values[i])
	}
	if slices.ContainsFunc(values, func(v inputValue) bool { return v.isMarked() && markedKind(v.directives) == "" }) {
		s.add(f, "has @scope with no kind.")
	}
	if !f.scoped() || slices.ContainsFunc(values, inputValue.isMarked) || len(s.scopeArgsOf(f)) > 0 || s.rowFieldsOf(f.Type).hasScope() {
		return
	}
	if i := slices.IndexFunc(values, func(v inputValue) bool { return namesOrg(v.name()) }); i >= 0 {
		s.add(f, `would not be judged at its argument %s. Mark the org's id with @scope(kind: "org").`, values[i])
	}
}

// checkServiceResult allows Relay's `query: Query` in a payload, since each field of Query then runs its own rule.
func (s *shape) checkServiceResult(f Field) {
	result := f.FieldDefinition.Type.Name()
	for _, t := range s.ObjectsOf(result) {
		switch {
		case !s.IsRoot(t):
		case t != s.Query:
			s.add(f, "returns the root type %s, whose fields could then be run from a query.", t.Name)
		case f.Guarded() && result == t.Name:
			s.add(f, "returns the root type %s, and gqlgen skips the rule on such a field. Make it @open: each query has its own.", t.Name)
		}
	}
}
