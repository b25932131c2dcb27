package access

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/google/uuid"
	"github.com/vektah/gqlparser/v2/ast"
)

// orgField is the field of a Go row that holds its org, as sqlc and gqlgen both name it.
const orgField = "OrgID"

// InOrg reports whether the type's rows name their org, at which the rules on their fields are then judged.
func InOrg(t *ast.Definition) bool { return t.Fields.ForName(OrgArg) != nil }

// OrgOf reads the org of a row of a type that is InOrg. It is the nil UUID only for a null that the schema allows.
func OrgOf(t *ast.Definition, row any) (uuid.UUID, error) {
	value := reflect.Indirect(reflect.ValueOf(row))
	if !value.IsValid() || !holdsOrg(value.Type()) {
		return uuid.Nil, fmt.Errorf("a %T has no %s to judge a %s at", row, orgField, t.Name)
	}
	held := reflect.Indirect(value.FieldByName(orgField))
	if !held.IsValid() && !t.Fields.ForName(OrgArg).Type.NonNull {
		return uuid.Nil, nil
	}
	if held.IsValid() {
		if org, err := uuid.Parse(fmt.Sprint(held.Interface())); err == nil && org != uuid.Nil {
			return org, nil
		}
	}
	return uuid.Nil, fmt.Errorf("the %s of a %s is not set to an org's id", orgField, t.Name)
}

func holdsOrg(row reflect.Type) bool {
	if row == nil || row.Kind() != reflect.Struct {
		return false
	}
	field, found := row.FieldByName(orgField)
	return found && slices.Contains([]reflect.Type{
		reflect.TypeFor[uuid.UUID](), reflect.TypeFor[*uuid.UUID](), reflect.TypeFor[string](), reflect.TypeFor[*string](),
	}, field.Type)
}

// CheckRows refuses a rule that needs its row's org, if the schema and the Go type behind it disagree on having one.
// resolvers is gqlgen's ResolverRoot.
func CheckRows(schema *ast.Schema, resolvers reflect.Type) error {
	rows := rowTypes{schema, resolvers, map[string]reflect.Type{}}
	for _, root := range []*ast.Definition{schema.Query, schema.Mutation, schema.Subscription} {
		rows.follow(root, nil)
	}
	var problems Problems
	for _, f := range Fields(schema) {
		switch holds := holdsOrg(rows.found[f.Type.Name]); {
		case !f.scoped() || slices.Contains(placed, f.Type.Name):
		case InOrg(f.Type) && !holds:
			problems.add(f, "is judged at its row's org, but no Go struct with an %s (a UUID or a string) was found behind %s.", orgField, f.Type.Name)
		case holds && !InOrg(f.Type):
			problems.add(f, "would not be judged at its row's org. Give %s the field orgId: ID!.", f.Type.Name)
		}
	}
	return problems.orNil()
}

// rowTypes finds the Go type behind each object type, by following the fields from the roots as gqlgen binds them.
type rowTypes struct {
	schema    *ast.Schema
	resolvers reflect.Type
	found     map[string]reflect.Type
}

func (r rowTypes) follow(t *ast.Definition, row reflect.Type) {
	if t == nil || t.Kind != ast.Object {
		return
	}
	if _, seen := r.found[t.Name]; seen {
		return
	}
	r.found[t.Name] = row
	resolver := member(r.resolvers, t.Name)
	for _, f := range t.Fields {
		result := member(resolver, f.Name)
		if result == nil {
			result = member(row, f.Name)
		}
		if result != nil {
			r.follow(r.schema.Types[f.Type.Name()], result)
		}
	}
}

// member is the type of row that a method or a field gives, or nil if there is none of that name.
func member(of reflect.Type, name string) reflect.Type {
	if of == nil {
		return nil
	}
	named := func(goName string) bool {
		return strings.EqualFold(strings.ReplaceAll(goName, "_", ""), strings.ReplaceAll(name, "_", ""))
	}
	receiver := of
	if of.Kind() != reflect.Interface {
		receiver = reflect.PointerTo(of)
	}
	for method := range receiver.Methods() {
		if named(method.Name) && method.Type.NumOut() > 0 {
			return element(method.Type.Out(0))
		}
	}
	if of.Kind() == reflect.Struct {
		for _, field := range reflect.VisibleFields(of) {
			if field.IsExported() && named(field.Name) {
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
	return t
}
