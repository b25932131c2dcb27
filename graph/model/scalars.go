// Package model binds the schema's scalars, enums and pages to Go.
package model

import (
	"time"

	"github.com/99designs/gqlgen/graphql"
	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/fault"
)

// MarshalRoleKey writes a role's key.
func MarshalRoleKey(key string) graphql.Marshaler { return graphql.MarshalString(key) }

// UnmarshalRoleKey reads a role's name. An enum-style literal arrives as a string too.
func UnmarshalRoleKey(v any) (string, error) {
	key, ok := v.(string)
	if !ok {
		return "", fault.New(fault.BadInput, `A role must be a name, such as ADMIN or "ADMIN".`)
	}
	return key, nil
}

// MarshalTime writes an instant in UTC.
func MarshalTime(t time.Time) graphql.Marshaler {
	return graphql.MarshalString(t.UTC().Format(time.RFC3339Nano))
}

// UnmarshalTime reads RFC 3339 only. gqlgen's own reader takes "" for the zero time, and guesses a missing zone.
func UnmarshalTime(v any) (time.Time, error) {
	text, _ := v.(string)
	t, err := time.Parse(time.RFC3339Nano, text)
	if err != nil {
		return t, fault.New(fault.BadInput, "A time must be in RFC 3339 with a zone, such as 2027-01-31T09:00:00Z.")
	}
	return t, nil
}

// MarshalUUID writes an id.
func MarshalUUID(id uuid.UUID) graphql.Marshaler { return graphql.MarshalString(id.String()) }

// UnmarshalUUID reads an id, for an input that is bound to a UUID.
func UnmarshalUUID(v any) (uuid.UUID, error) {
	text, _ := v.(string)
	id, err := uuid.Parse(text)
	if err != nil {
		return id, fault.New(fault.BadInput, "An id must be a UUID, and %s is not one.", fault.Quote(text))
	}
	return id, nil
}
