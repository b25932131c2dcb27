package access

import (
	"fmt"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
)

// Problems lists what is wrong with a schema, a field on each line.
type Problems []string

func (p Problems) Error() string {
	return "the schema's access rules are not sound:\n  " + strings.Join(p, "\n  ")
}

func (p *Problems) add(where any, format string, args ...any) {
	*p = append(*p, fmt.Sprint(where)+" "+fmt.Sprintf(format, args...))
}

func (p Problems) orNil() error {
	if len(p) == 0 {
		return nil
	}
	return p
}

// CheckShape refuses a field with no rule, and every shape in which a rule that is written would not run, or would run in the wrong place.
func (s *Schema) CheckShape() error {
	c := &shape{Schema: s}
	if s.isService {
		c.checkService()
	} else {
		c.checkLintel()
	}
	for _, t := range types(s.Schema) {
		c.checkType(t)
	}
	for _, f := range Fields(s.Schema) {
		c.checkRule(f)
	}
	for _, f := range s.guarded() {
		if f.scoped() {
			c.checkScope(f)
		}
	}
	return c.orNil()
}

type shape struct {
	*Schema
	Problems
}

func (s *shape) checkType(t *ast.Definition) {
	whole := wholeType(t)
	mayHaveRule := s.isService && t.Kind == ast.Object && !s.IsRoot(t)
	for _, d := range t.Directives {
		if !mayHaveRule && (slices.Contains(checks, d.Name) || d.Name == public) || d.Name == open && s.IsRoot(t) {
			s.add(t.Name, "has @%s on the type. Put a rule on each field.", d.Name)
		}
	}
	if mayHaveRule && whole.Guarded() && (whole.has(public) || whole.has(open)) {
		s.add(t.Name, "is both guarded and open. Keep one.")
	}
	for _, def := range t.Fields {
		if f := (Field{t, def}); t.Kind != ast.Object && f.Guarded() {
			s.add(f, "has a rule, but only the rules on the fields of object types run. Move it there.")
		}
	}
}

// lacksRule reports whether neither the field nor its type says who may read it.
func (f Field) lacksRule() bool {
	says := func(f Field) bool { return f.Guarded() || f.has(public) || f.has(open) }
	return !says(f) && !says(wholeType(f.Type))
}

func (s *shape) checkRule(f Field) {
	switch root, whole := s.IsRoot(f.Type), wholeType(f.Type); {
	case root && f.has(open):
		s.add(f, "is a root field, so it cannot be @open. Say @public if anyone may call it.")
	case f.lacksRule() && s.mayLackRule(f):
	case f.lacksRule() && root:
		s.add(f, "has no access rule. Add @public, @signedIn, @hasRole, @orgRole or @can.")
	case f.lacksRule():
		s.add(f, "has no access rule. Add one, or @open if whoever reaches a %s may read it.", f.Type.Name)
	case f.Guarded() && (f.has(public) || f.has(open)):
		s.add(f, "is both guarded and open. Keep one.")
	case f.Guarded() && whole.has(open):
		s.add(f, "is guarded, so the type %s cannot be @open as a whole. Mark each open field.", f.Type.Name)
	case f.Guarded() && whole.has(public):
		s.add(f, "is guarded, so the type %s cannot be @public as a whole. Mark each public field.", f.Type.Name)
	case f.has(public) && whole.Guarded():
		s.add(f, "is @public, but the rule on the type %s holds for all its fields. Keep one.", f.Type.Name)
	}
}

// checkScope makes sure that a rule is judged at the same scope that the resolver will act on.
func (s *shape) checkScope(f Field) {
	seen, required := map[string]bool{}, false
	for _, a := range s.scopeArgsOf(f) {
		if a.isMisplaced {
			s.add(f, "has %s inside the argument %s, where its rule does not look. %s", a.name(), a.path[0], s.howToPlaceScope())
			continue
		}
		if seen[a.gives] && a.kind != "" {
			s.add(f, "takes its scope from %s and from another argument. Mark one, and check the other in the resolver, with gqlauth.Require.", a)
		} else if want, fits := s.typeOfScope(a); !fits || a.hasDefault || a.isInList || seen[a.gives] {
			s.add(f, "takes its scope from %s, which must be given once, as one %s with no default.", a.name(), want)
		}
		seen[a.gives], required = true, required || a.t.NonNull
	}
	row := s.rowFieldsOf(f.Type)
	switch rowHasScope := s.isPlaced(f.Type) || row.hasScope(); {
	case rowHasScope && len(seen) > 0:
		s.add(f, "is judged at its row's scope, so it cannot take one as an argument: a caller could name their own and read another's row.")
	case rowHasScope:
	case !s.IsRoot(f.Type) && !row.isOnPlatform && slices.ContainsFunc(f.Type.Fields, func(f *ast.FieldDefinition) bool { return namesOrg(f.Name) }):
		s.add(f, "would not be judged at its row's org. %s", s.howToPlaceRow(f.Type))
	case required:
	case f.has(orgRole) && f.Type != s.Query:
		s.add(f, "has @orgRole but no org to judge it in. Give it the argument orgId: ID!, or its type that field.")
	case f.has(orgRole) && (f.has(can) || f.has(oversees)):
		s.add(f, "would have @orgRole judged in the active org and @can on the platform. Give it the argument orgId: ID!.")
	}
}

// typeOfScope names the type that an argument needs, and says whether it has it. A service may have its own scalar for ids.
func (s *shape) typeOfScope(a scopeArg) (want string, fits bool) {
	if a.gives != OrgArg && a.kind == "" {
		return resourceRefType, a.t.NamedType == resourceRefType
	}
	return "ID", a.t.NamedType == "ID" || s.isService && s.isScalar(a.t)
}

func (s *shape) isScalar(t *ast.Type) bool {
	return t.Elem == nil && s.Types[t.NamedType].Kind == ast.Scalar
}

func (s *shape) howToPlaceScope() string {
	if s.isService {
		return "Mark the id that it is judged at with @scope."
	}
	return "Use one argument named input."
}

func (s *shape) howToPlaceRow(t *ast.Definition) string {
	if s.isService {
		return fmt.Sprintf(`Give %s the field orgId: ID!, or mark its org's id with @scope(kind: "org"), or with "platform" if it names none.`, t.Name)
	}
	return fmt.Sprintf("Give %s the field orgId: ID!.", t.Name)
}

// namesOrg reports whether a name is one that people give to an org, or to its id.
func namesOrg(name string) bool {
	return slices.ContainsFunc([]string{"org", "orgId", "organization", "organizationId"}, func(word string) bool { return sameName(name, word) })
}
