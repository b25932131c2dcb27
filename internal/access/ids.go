package access

import (
	"database/sql/driver"
	"fmt"
	"reflect"
	"strconv"
	"strings"
	"sync"

	"github.com/google/uuid"
	"github.com/vektah/gqlparser/v2/ast"
)

// idField is a field of a GraphQL type whose value a rule reads from the Go row, whether or not the query asks for it.
type idField struct {
	typeName, name, goName string
	isNullable             bool
	// byTag lets a json tag name the Go field.
	byTag bool
	// indexes has the Go field's index, or nil, for each struct type that has been seen.
	indexes sync.Map
}

func (s *Schema) idField(t *ast.Definition, f *ast.FieldDefinition) *idField {
	field := &idField{typeName: t.Name, name: f.Name, goName: f.Name, isNullable: !f.Type.NonNull, byTag: s.isService}
	if renamed := argument(f.Directives, "goField", "name"); renamed != nil {
		field.goName = renamed[0]
	}
	return field
}

func (f *idField) String() string { return f.typeName + "." + f.name }

// in finds the field in a Go struct, by its name or else by its json tag.
func (f *idField) in(row reflect.Type) (found reflect.StructField, ok bool) {
	if row == nil || row.Kind() != reflect.Struct {
		return found, false
	}
	for _, field := range reflect.VisibleFields(row) {
		tag, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		switch {
		case !field.IsExported():
		case sameName(field.Name, f.goName):
			return field, true
		case f.byTag && tag == f.name:
			found, ok = field, true
		}
	}
	return found, ok
}

// sameName compares as gqlgen does when it binds a field.
func sameName(goName, name string) bool {
	return strings.EqualFold(strings.ReplaceAll(goName, "_", ""), strings.ReplaceAll(name, "_", ""))
}

// readID reads an id from a struct or a map, behind any pointers.
func readID(row any, field *idField) (id string, isNull bool, err error) {
	value, found := field.valueIn(Indirect(reflect.ValueOf(row)))
	if !found {
		return "", false, fmt.Errorf("a %T has no %s to judge a %s by", row, field.goName, field.typeName)
	}
	id, isNull, err = textOf(value)
	if err != nil {
		return "", false, fmt.Errorf("reading %s: %w", field, err)
	}
	return id, isNull, nil
}

func (f *idField) valueIn(row reflect.Value) (reflect.Value, bool) {
	if row.Kind() == reflect.Map && row.Type().Key() == reflect.TypeFor[string]() {
		value := row.MapIndex(reflect.ValueOf(f.name))
		return value, value.IsValid()
	}
	if !row.IsValid() {
		return row, false
	}
	index, known := f.indexes.Load(row.Type())
	if !known {
		field, _ := f.in(row.Type())
		index, _ = f.indexes.LoadOrStore(row.Type(), field.Index)
	}
	if index.([]int) == nil {
		return row, false
	}
	value, err := row.FieldByIndexErr(index.([]int))
	return value, err == nil
}

// Indirect follows pointers and interfaces. The result is not valid if one of them is nil.
func Indirect(value reflect.Value) reflect.Value {
	for value.Kind() == reflect.Pointer || value.Kind() == reflect.Interface {
		value = value.Elem()
	}
	return value
}

var (
	uuidType   = reflect.TypeFor[uuid.UUID]()
	valuerType = reflect.TypeFor[driver.Valuer]()
)

func isUUID(t reflect.Type) bool { return t.Kind() == reflect.Array && t.ConvertibleTo(uuidType) }

func textOf(value reflect.Value) (text string, isNull bool, err error) {
	switch value = Indirect(value); {
	case !value.IsValid():
		return "", true, nil
	case value.Kind() == reflect.String:
		return value.String(), false, nil
	case value.CanInt():
		return strconv.FormatInt(value.Int(), 10), false, nil
	case value.CanUint():
		return strconv.FormatUint(value.Uint(), 10), false, nil
	case value.Type().Implements(valuerType): // a UUID, or a nullable column such as sql.NullString or pgtype.UUID
		stored, err := value.Interface().(driver.Valuer).Value()
		if err != nil {
			return "", false, err
		}
		return textOf(reflect.ValueOf(stored))
	case isUUID(value.Type()):
		return value.Convert(uuidType).Interface().(uuid.UUID).String(), false, nil
	}
	return "", false, fmt.Errorf("a %s is not an id", value.Type())
}

// canHoldID reports whether textOf can read a value of the type. An org's id is never a number.
func canHoldID(t reflect.Type, isOrg bool) bool {
	for t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	zero := reflect.Zero(t)
	if zero.CanInt() || zero.CanUint() {
		return !isOrg
	}
	return t.Kind() == reflect.String || t.Implements(valuerType) || isUUID(t)
}
