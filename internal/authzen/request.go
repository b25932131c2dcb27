package authzen

import (
	"cmp"
	"strings"

	"github.com/lintel-authz/lintel/internal/decide"
	"github.com/lintel-authz/lintel/internal/fault"
)

// Object is a JSON object, with its numbers as json.Number. Requests are read from one and not into structs,
// where encoding/json would take an unknown member "ID" for "id". A member that is null is absent.
type Object = map[string]any

// userType is the one type of subject that Lintel knows.
const userType = "user"

func invalid(format string, args ...any) error { return fault.New(fault.BadInput, format, args...) }

// reader reads a request's members one after another, and keeps the first fault.
// Each method takes the path of the object that it reads from, for the message.
type reader struct{ err error }

func (r *reader) fail(format string, args ...any) {
	if r.err == nil {
		r.err = invalid(format, args...)
	}
}

// optional reads a member that has the type T, which the message calls what.
func optional[T any](r *reader, from Object, path, name, what string) (T, bool) {
	value, ok := from[name].(T)
	if !ok && from[name] != nil {
		r.fail("%s%s must be %s.", path, name, what)
	}
	return value, ok
}

func (r *reader) object(from Object, path, name string) Object {
	value, _ := optional[Object](r, from, path, name, "an object")
	return value
}

// text reads a string that is required.
func (r *reader) text(from Object, path, name string) string {
	value, _ := optional[string](r, from, path, name, "a string")
	if value == "" {
		r.fail("%s%s is missing or empty.", path, name)
	}
	return value
}

// entity reads the subject, the action or the resource. path is its name and a dot.
func (r *reader) entity(from Object, path string) (entity, properties Object) {
	name := strings.TrimSuffix(path, ".")
	if entity = r.object(from, "", name); entity == nil {
		r.fail("%s is missing.", name)
	}
	return entity, r.object(entity, path, "properties")
}

// Whether an entity must have its id. In the one that is searched for, an id is ignored.
const (
	identified = true
	searched   = false
)

// subject returns the user's id, which is empty for a subject of another type, and so names nobody.
func (r *reader) subject(from Object, withID bool) (id string, isUser bool) {
	subject, _ := r.entity(from, "subject.")
	isUser = r.text(subject, "subject.", "type") == userType
	if withID {
		id = r.text(subject, "subject.", "id")
	}
	if !isUser {
		return "", false
	}
	return id, true
}

func (r *reader) action(from Object) string {
	action, _ := r.entity(from, "action.")
	return r.text(action, "action.", "name")
}

func (r *reader) resource(from Object, withID bool) decide.Entity {
	resource, properties := r.entity(from, "resource.")
	thing := decide.Entity{Type: r.text(resource, "resource.", "type")}
	if withID {
		thing.ID = r.text(resource, "resource.", "id")
	}
	thing.Org, thing.Owner = r.property(properties, "orgId"), r.property(properties, "ownerId")
	return thing
}

// property reads a property of the resource, whose key may be in any letter case.
func (r *reader) property(properties Object, name string) (found *string) {
	for key, value := range properties {
		if value == nil || !strings.EqualFold(key, name) {
			continue
		}
		text, ok := value.(string)
		if !ok {
			r.fail("resource.properties.%s must be a string.", name)
		} else if *cmp.Or(found, &text) != text {
			r.fail("resource.properties has %s twice, in different letter case and with different values.", name)
		}
		found = &text
	}
	return found
}

// wantsReasons reads the context. The rest of it is the caller's own, so no value in it is a fault.
func (r *reader) wantsReasons(from Object) bool {
	return r.object(from, "", "context")["reasons"] == true
}
