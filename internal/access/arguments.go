package access

import (
	"reflect"
	"slices"
	"strings"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/policy"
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

const resourceRefType = "ResourceRef"

// inputValue is an argument of a field, or a field of an input object within one.
type inputValue struct {
	path       []string
	t          *ast.Type
	directives ast.DirectiveList
	// hasDefault and isInList count the values that it is within too.
	hasDefault, isInList bool
}

func (v inputValue) name() string { return v.path[len(v.path)-1] }

func (v inputValue) isMarked() bool { return v.directives.ForName(scopeMark) != nil }

func (v inputValue) String() string { return strings.Join(v.path, ".") }

// inputValuesOf lists a field's arguments, and what is within them. Lintel's own rules look only one level in.
func (s *Schema) inputValuesOf(f Field) []inputValue {
	var all []inputValue
	for _, a := range f.Arguments {
		all = append(all, inputValue{path: []string{a.Name}, t: a.Type, directives: a.Directives, hasDefault: a.DefaultValue != nil})
	}
	// A filter can hold itself, and many other filters. Each type is opened twice, which is enough to show that a scope is given twice.
	opened := map[string]int{}
	for i := 0; i < len(all); i++ {
		outer := all[i]
		if len(outer.path) > 1 && (!s.isService || opened[outer.t.Name()] >= 2) {
			continue
		}
		opened[outer.t.Name()]++
		for _, in := range s.Types[outer.t.Name()].Fields {
			all = append(all, inputValue{
				path: append(slices.Clone(outer.path), in.Name), t: in.Type, directives: in.Directives,
				hasDefault: outer.hasDefault || in.DefaultValue != nil,
				isInList:   outer.isInList || outer.t.Elem != nil,
			})
		}
	}
	return all
}

// scopeArg is an input value that names a scope.
type scopeArg struct {
	inputValue
	// gives is OrgArg, ResourceArg or ParentArg, whatever the value is called.
	gives string
	// kind is set if @scope has marked the value, which is then a plain id.
	kind string
	// isMisplaced marks one that has the name of a scope where no rule looks for it.
	isMisplaced bool
}

func (s *Schema) scopeArgsOf(f Field) []scopeArg {
	var args []scopeArg
	values := s.inputValuesOf(f)
	// Where a service has said what the scope is, an orgId deep in a filter is only a filter.
	isSaid := s.isService && (s.rowFieldsOf(f.Type).hasScope() || slices.ContainsFunc(values, inputValue.isMarked))
	for _, v := range values {
		kind, name := markedKind(v.directives), v.name()
		isInPlace := len(v.path) == 1 || len(v.path) == 2 && v.path[0] == InputArg && !v.isInList
		isRef := (name == ResourceArg || name == ParentArg) && (!s.isService || v.t.Name() == resourceRefType)
		switch {
		case s.isService && kind == policy.Platform:
		case s.isService && kind == policy.Org:
			args = append(args, scopeArg{inputValue: v, gives: OrgArg, kind: kind})
		case s.isService && kind != "":
			args = append(args, scopeArg{inputValue: v, gives: ResourceArg, kind: kind})
		case name != OrgArg && !isRef:
		case isInPlace:
			args = append(args, scopeArg{inputValue: v, gives: name})
		case name != ParentArg && !isSaid:
			args = append(args, scopeArg{inputValue: v, gives: name, isMisplaced: true})
		}
	}
	return args
}

// ScopeIn reads the scope that a field's arguments name. Start-up has made sure that each part stands in one place only.
//
// parsed has the arguments as the resolver will get them, or is nil. An id is taken from there where it can be, since a
// resolver that is handed the number 7 acts on 7, and not on a resource that the caller has registered as "07".
func (r *Rule) ScopeIn(raw, parsed map[string]any) (authz.ScopeArgs, error) {
	var scope authz.ScopeArgs
	for _, arg := range r.args {
		value := valueAt(raw, arg.path)
		if value == nil || arg.gives == ParentArg && scope.Resource != nil { // resource wins over parent
			continue
		}
		kind, idPath := arg.kind, arg.path
		if ref, isRef := value.(map[string]any); isRef && arg.gives != OrgArg && kind == "" {
			kind, _ = ref["kind"].(string)
			value, idPath = ref["id"], append(slices.Clone(arg.path), "id")
		}
		id, err := IDOf(value)
		if err != nil {
			return authz.ScopeArgs{}, err
		}
		if text, ok := parsedID(parsed, idPath); ok {
			id = text
		}
		if arg.gives == OrgArg {
			scope.OrgID = &id
		} else {
			scope.Resource = &authz.ResourceRef{Kind: kind, ID: id}
		}
	}
	return scope, nil
}

// parsedID is not ok for a value of a Go type that it does not know.
func parsedID(parsed map[string]any, path []string) (id string, ok bool) {
	value := reflect.ValueOf(parsed)
	for _, name := range path {
		field := idField{name: name, goName: name, byTag: true}
		if value, ok = field.valueIn(Indirect(value)); !ok {
			return "", false
		}
		if omittable := value.MethodByName("ValueOK"); omittable.IsValid() && strings.HasPrefix(value.Type().Name(), "Omittable[") {
			value = omittable.Call(nil)[0]
		}
	}
	id, isNull, err := textOf(value)
	return id, err == nil && !isNull
}

func valueAt(raw map[string]any, path []string) any {
	var value any = raw
	for _, name := range path {
		object, _ := value.(map[string]any)
		value = object[name]
	}
	return value
}

// IDOf reads an id in raw arguments, as gqlgen will for the resolver.
func IDOf(value any) (string, error) {
	id, err := graphql.UnmarshalID(value)
	if err != nil {
		return "", fault.New(fault.BadInput, "An id must be text or a whole number.")
	}
	return id, nil
}
