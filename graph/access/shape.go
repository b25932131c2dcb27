package access

import (
	"fmt"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
)

// The arguments, or fields of the argument input, that name a rule's scope.
const (
	InputArg    = "input"
	OrgArg      = "orgId"
	ResourceArg = "resource"
	ParentArg   = "parent"
	// IDArg names the row of @canAtRow.
	IDArg = "id"
)

var (
	// ceilinged are the types whose rows @ceiling can judge, and placed those of Lintel's whose rows have a scope.
	// Any other type has one if it is InOrg.
	ceilinged = []string{"User", "Org", "Resource"}
	placed    = []string{"Org", "OrgRole", "Resource", "Invitation"}
	// ofAReference is what resolves on a user who is above the caller's ceiling. The last two say only that they are out of reach.
	ofAReference = []string{"id", "kind", "name", "imageUrl", "viewerCanManage", "assignableRoles"}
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

// CheckShape refuses a field with no rule, and every shape in which gqlgen would not run a rule that is written.
func CheckShape(schema *ast.Schema) error {
	s := shape{Schema: schema}
	for _, name := range checks {
		if d := schema.Directives[name]; d != nil && (d.IsRepeatable || !slices.Equal(d.Locations, []ast.DirectiveLocation{ast.LocationFieldDefinition})) {
			s.add("@"+name, "must be declared on FIELD_DEFINITION alone, and not repeatable. Anywhere else it would not guard what it seems to.")
		}
	}
	for _, t := range types(schema) {
		s.checkType(t)
	}
	for _, f := range Fields(schema) {
		s.checkRule(f)
		s.checkResult(f)
		s.checkScope(f)
	}
	return s.orNil()
}

type shape struct {
	*ast.Schema
	Problems
}

func (s *shape) isRoot(t *ast.Definition) bool {
	return t == s.Query || t == s.Mutation || t == s.Subscription
}

// IsOpen reports whether the type is @open as a whole, and so has no guarded field.
func IsOpen(t *ast.Definition) bool { return t.Directives.ForName(open) != nil }

func (s *shape) checkType(t *ast.Definition) {
	for _, d := range t.Directives {
		if slices.Contains(checks, d.Name) || d.Name == public || d.Name == open && s.isRoot(t) {
			s.add(t.Name, "has @%s on the type. Put a rule on each field.", d.Name)
		}
	}
	for _, def := range t.Fields {
		if f := (Field{t, def}); t.Kind != ast.Object && f.Guarded() {
			s.add(f, "has a rule, but only the rules on the fields of object types run. Move it there.")
		}
	}
}

func (s *shape) checkRule(f Field) {
	switch root := s.isRoot(f.Type); {
	case root && f.has(open):
		s.add(f, "is a root field, so it cannot be @open. Say @public if anyone may call it.")
	case root && !f.Guarded() && !f.has(public):
		s.add(f, "has no access rule. Add @public, @signedIn, @hasRole, @orgRole, @can or @ceiling.")
	case !f.Guarded() && !f.has(public) && !f.has(open) && !IsOpen(f.Type):
		s.add(f, "has no access rule. Add one, or @open if whoever reaches a %s may read it.", f.Type.Name)
	case f.Guarded() && (f.has(public) || f.has(open)):
		s.add(f, "is both guarded and open. Keep one.")
	case f.Guarded() && IsOpen(f.Type):
		s.add(f, "is guarded, so the type %s cannot be @open as a whole. Mark each open field.", f.Type.Name)
	case f.Type.Name == "User" && !f.has(ceiling) && !slices.Contains(ofAReference, f.Name):
		s.add(f, "needs @ceiling too, or it would resolve on a user above the caller's rank, who may appear as a reference.")
	case f.Type == s.Subscription && f.Name != "viewerChanged":
		s.add(f, "is a subscription, whose rule gqlgen runs only once. Only viewerChanged is checked again for each event.")
	}
	if f.has(canAtRow) && (!namesInvitation(f) && !accountFields[[2]string{f.Type.Name, f.Name}] || f.scoped()) {
		s.add(f, "has @canAtRow, which is only for a field that takes id: ID!, returns that Invitation, and has no other rule with a scope.")
	}
	judged := f.Type.Name
	if f.Type == s.Query {
		judged = f.FieldDefinition.Type.NamedType // empty for a list, which must be filtered in SQL
	}
	if f.has(ceiling) && !slices.Contains(ceilinged, judged) {
		s.add(f, "has @ceiling, which is only for a field of, or a query for one of: %s.", strings.Join(ceilinged, ", "))
	}
}

func namesInvitation(f Field) bool {
	id := f.Arguments.ForName(IDArg)
	return id != nil && id.Type.String() == "ID!" && f.FieldDefinition.Type.NamedType == "Invitation"
}

func (s *shape) checkResult(f Field) {
	result := s.Types[f.FieldDefinition.Type.Name()]
	if s.isRoot(result) {
		s.add(f, "returns the root type %s, and gqlgen skips the rule on such a field.", result.Name)
	}
	if !result.IsAbstractType() {
		return
	}
	for _, t := range s.GetPossibleTypes(result) {
		if t.Kind == ast.Object && !IsOpen(t) {
			s.add(f, "returns %s, which would reach the guarded type %s around the rules on the fields that lead to it.", result.Name, t.Name)
		}
	}
}

// checkScope makes sure that a rule is judged at the same scope that the resolver will act on.
func (s *shape) checkScope(f Field) {
	if !f.scoped() {
		return
	}
	type arg struct {
		name       string
		t          *ast.Type
		hasDefault bool
	}
	var args []arg
	for _, a := range f.Arguments {
		args = append(args, arg{a.Name, a.Type, a.DefaultValue != nil})
		for _, in := range s.Types[a.Type.Name()].Fields {
			if a.Name == InputArg && a.Type.Elem == nil {
				args = append(args, arg{in.Name, in.Type, in.DefaultValue != nil || a.DefaultValue != nil})
			} else if in.Name == OrgArg || in.Name == ResourceArg {
				s.add(f, "has %s inside the argument %s, where its rule does not look. Use one argument named input.", in.Name, a.Name)
			}
		}
	}
	want := map[string]string{OrgArg: "ID", ResourceArg: "ResourceRef", ParentArg: "ResourceRef"}
	seen, required := map[string]bool{}, false
	for _, a := range args {
		if want[a.name] == "" {
			continue
		}
		if a.t.NamedType != want[a.name] || a.hasDefault || seen[a.name] {
			s.add(f, "takes its scope from %s, which must be given once, as one %s with no default.", a.name, want[a.name])
		}
		seen[a.name], required = true, required || a.t.NonNull
	}
	switch rowHasScope := slices.Contains(placed, f.Type.Name) || InOrg(f.Type); {
	case rowHasScope && len(seen) > 0:
		s.add(f, "is judged at its row's scope, so it cannot take one as an argument: a caller could name their own and read another's row.")
	case rowHasScope:
	case !s.isRoot(f.Type) && slices.ContainsFunc(f.Type.Fields, isOwnOrg):
		s.add(f, "would not be judged at its row's org. Give %s the field orgId: ID!.", f.Type.Name)
	case required:
	case f.has(orgRole) && f.Type != s.Query:
		s.add(f, "has @orgRole but no org to judge it in. Give it the argument orgId: ID!, or its type that field.")
	case f.has(orgRole) && (f.has(can) || f.has(oversees)):
		s.add(f, "would have @orgRole judged in the active org and @can on the platform. Give it the argument orgId: ID!.")
	}
}

// isOwnOrg reports whether the field says, by another name than orgId, that its row is in an org.
func isOwnOrg(f *ast.FieldDefinition) bool {
	return slices.Contains([]string{"org", "orgid", "organization", "organizationid"}, strings.ToLower(strings.ReplaceAll(f.Name, "_", "")))
}
