package model

import (
	"slices"

	"github.com/99designs/gqlgen/graphql"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/directory"
	"github.com/lintel-authz/lintel/internal/fault"
)

// enum reads one of the values. The validator lets a variable through in any letter case,
// and "suspended" would then be neither status.
func enum[T ~string](v any, values ...T) (T, error) {
	text, _ := v.(string)
	if !slices.Contains(values, T(text)) {
		return "", fault.New(fault.BadInput, "%s is not one of %v.", fault.Quote(text), values)
	}
	return T(text), nil
}

// MarshalStatus writes a Status.
func MarshalStatus(s directory.Status) graphql.Marshaler { return graphql.MarshalString(string(s)) }

// UnmarshalStatus reads a Status.
func UnmarshalStatus(v any) (directory.Status, error) {
	return enum(v, directory.Active, directory.Suspended)
}

// MarshalRoleMatch writes a RoleMatch.
func MarshalRoleMatch(m authz.Match) graphql.Marshaler { return graphql.MarshalString(string(m)) }

// UnmarshalRoleMatch reads a RoleMatch.
func UnmarshalRoleMatch(v any) (authz.Match, error) {
	return enum(v, authz.Applies, authz.Direct, authz.Anywhere, authz.AtLeast)
}

// MarshalMemberOrder writes a MemberOrder.
func MarshalMemberOrder(o directory.MemberOrder) graphql.Marshaler {
	return graphql.MarshalString(string(o))
}

// UnmarshalMemberOrder reads a MemberOrder.
func UnmarshalMemberOrder(v any) (directory.MemberOrder, error) {
	return enum(v, directory.ByJoining, directory.ByName)
}
