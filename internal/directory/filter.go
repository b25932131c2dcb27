package directory

import (
	"strings"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/null"
	"github.com/lintel-authz/lintel/internal/policy"
)

// Filter narrows a list of people.
type Filter struct {
	Search *string
	Role   *string
	Status *Status
}

// filter is a checked Filter. Empty parts are off.
type filter struct {
	pattern, role string
	status        Status
}

func checkFilter(in *input.Checker, rules *authz.Rules, f Filter) filter {
	checked := filter{pattern: in.Search(f.Search), status: null.OrZero(f.Status)}
	switch {
	case f.Role == nil:
	case policy.IsCustomKey(*f.Role): // each org has its own, so one that an org lacks only finds nobody there
		checked.role = strings.ToLower(in.Name("role", *f.Role))
	default:
		role, err := rules.NamedRole(*f.Role)
		in.Check(err)
		checked.role = null.OrZero(role).Key
	}
	return checked
}

// columns is the filter as SQL takes it, where a null is off.
func (f filter) columns() (pattern, role *string, suspended *bool) {
	if f.status != "" {
		suspended = new(f.status == Suspended)
	}
	return null.IfZero(f.pattern), null.IfZero(f.role), suspended
}
