package access

import (
	"reflect"
	"strings"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"
)

// GoTypes is what can be told of a schema's Go code from gqlgen's ResolverRoot.
type GoTypes struct {
	schema    *Schema
	resolvers reflect.Type
	// rows has the Go type behind each object type. One that only an interface or a union leads to may be missing.
	rows map[string]reflect.Type
}

// GoTypes finds the Go type behind each object type, by following the fields from the roots as gqlgen binds them.
func (s *Schema) GoTypes(resolvers reflect.Type) *GoTypes {
	g := &GoTypes{s, resolvers, map[string]reflect.Type{}}
	for _, root := range []*ast.Definition{s.Query, s.Mutation, s.Subscription} {
		g.follow(root, nil)
	}
	for _, t := range types(s.Schema) {
		if row := g.rowOfResolvers(t); row != nil {
			g.follow(t, row)
		}
	}
	return g
}

func (g *GoTypes) follow(t *ast.Definition, row reflect.Type) {
	if t == nil || t.Kind != ast.Object {
		return
	}
	if _, seen := g.rows[t.Name]; seen {
		return
	}
	g.rows[t.Name] = row
	resolver := member(g.resolvers, t.Name)
	for _, f := range t.Fields {
		result := member(resolver, f.Name)
		if result == nil {
			result = member(row, f.Name)
		}
		if result != nil {
			g.follow(g.schema.Types[f.Type.Name()], result)
		}
	}
}

// rowOfResolvers is the type of the row that the resolvers of a type's fields are handed, or nil if it has none.
func (g *GoTypes) rowOfResolvers(t *ast.Definition) reflect.Type {
	resolver := member(g.resolvers, t.Name)
	if resolver == nil || g.schema.IsRoot(t) || resolver.NumMethod() == 0 || resolver.Method(0).Type.NumIn() < 2 {
		return nil
	}
	return element(resolver.Method(0).Type.In(1))
}

// HasResolver reports whether gqlgen calls a resolver for the field, and so runs it beside the row's other resolvers.
func (g *GoTypes) HasResolver(t *ast.Definition, fieldName string) bool {
	return member(member(g.resolvers, t.Name), fieldName) != nil
}

// IsBatched reports whether the field's resolver is handed all the rows of a list at once.
func (g *GoTypes) IsBatched(t *ast.Definition, fieldName string) bool {
	resolver := member(g.resolvers, t.Name)
	if resolver == nil || g.schema.IsRoot(t) {
		return false
	}
	for method := range resolver.Methods() {
		if sameName(method.Name, fieldName) && method.Type.NumIn() > 1 {
			return method.Type.In(1).Kind() == reflect.Slice
		}
	}
	return false
}

// IndexOf says which of some object types a Go type is behind, or is -1 if that cannot be told.
// Among the types whose Go type was not found, it takes the one with the same name, or else the only one.
func (g *GoTypes) IndexOf(row reflect.Type, among []*ast.Definition) int {
	unknown, lastUnknown, sameNamed := 0, -1, -1
	for i, t := range among {
		switch g.rows[t.Name] {
		case row:
			return i
		case nil:
			unknown, lastUnknown = unknown+1, i
			if sameName(row.Name(), t.Name) {
				sameNamed = i
			}
		}
	}
	if unknown == 1 {
		return lastUnknown
	}
	return sameNamed
}

// Check refuses a rule that needs an id from its row, if the schema and the Go type behind it disagree on having one.
func (g *GoTypes) Check() error {
	var problems Problems
	for _, f := range g.schema.guarded() {
		if f.scoped() && !g.schema.isPlaced(f.Type) && !g.schema.IsRoot(f.Type) {
			g.checkRow(&problems, f)
		}
	}
	return problems.orNil()
}

func (g *GoTypes) checkRow(problems *Problems, f Field) {
	row, fields := g.rows[f.Type.Name], g.schema.rowFieldsOf(f.Type)
	// A service's row may be a map, or be of a type that is not known yet. If it then lacks the id, the rule fails when it runs.
	if g.schema.isService && (row == nil || row.Kind() != reflect.Struct) {
		return
	}
	holds := func(id *idField, isOrg bool) bool {
		field, found := id.in(row)
		return found && canHoldID(field.Type, isOrg)
	}
	if fields.org != nil && !holds(fields.org, true) {
		problems.add(f, "is judged at its row's org, but no Go struct with the field %s (a UUID or a string) was found behind %s.", fields.org.goName, f.Type.Name)
	}
	for _, id := range []*idField{fields.resource, fields.owner} {
		if id != nil && !holds(id, false) {
			problems.add(f, "is judged by %s, but the Go struct %s has no such field that is a UUID, a string or a number.", id, row)
		}
	}
	if !fields.hasScope() && !fields.isOnPlatform && holds(&idField{goName: OrgArg}, true) {
		problems.add(f, "would not be judged at its row's org. Give %s the field orgId: ID!.", f.Type.Name)
	}
}

// member is the type of row that a method or a field gives, or nil if there is none of that name.
func member(of reflect.Type, name string) reflect.Type {
	if of == nil {
		return nil
	}
	receiver := of
	if of.Kind() != reflect.Interface {
		receiver = reflect.PointerTo(of)
	}
	for method := range receiver.Methods() {
		if sameName(method.Name, name) && method.Type.NumOut() > 0 {
			return element(method.Type.Out(0))
		}
	}
	if of.Kind() == reflect.Struct {
		for _, field := range reflect.VisibleFields(of) {
			if field.IsExported() && sameName(field.Name, name) {
				return element(field.Type)
			}
		}
	}
	return nil
}

func element(t reflect.Type) reflect.Type {
	for t.Kind() == reflect.Pointer || t.Kind() == reflect.Slice || t.Kind() == reflect.Chan {
		t = t.Elem()
	}
	if IsEvent(t) {
		value, _ := t.FieldByName("Value")
		return element(value.Type)
	}
	return t
}

// IsEvent reports whether the type is gqlgen's Event, in which a subscription can send a context with each value.
func IsEvent(t reflect.Type) bool {
	return t.PkgPath() == reflect.TypeFor[graphql.Event[any]]().PkgPath() && strings.HasPrefix(t.Name(), "Event[")
}
