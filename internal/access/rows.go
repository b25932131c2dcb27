package access

import (
	"fmt"

	"github.com/google/uuid"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/policy"
)

// rowFields are the fields of a type that say where a row is, and whose. Each may be nil.
type rowFields struct {
	org, resource, owner *idField
	// kind is the kind of the resource.
	kind string
	// isOnPlatform is set where a service has said that the row is in no org, whatever its fields are called.
	isOnPlatform bool
}

func (r rowFields) hasScope() bool { return r.org != nil || r.resource != nil }

func (s *Schema) rowFieldsOf(t *ast.Definition) rowFields {
	var row rowFields
	if s.IsRoot(t) {
		return row
	}
	if InOrg(t) {
		row.org = s.idField(t, t.Fields.ForName(OrgArg))
	}
	if !s.isService {
		return row
	}
	for _, f := range t.Fields {
		switch kind := markedKind(f.Directives); kind {
		case "":
		case policy.Platform:
			row.org, row.isOnPlatform = nil, true
		case policy.Org:
			row.org = s.idField(t, f)
		default:
			row.resource, row.kind = s.idField(t, f), kind
		}
		if f.Directives.ForName(ownerMark) != nil {
			row.owner = s.idField(t, f)
		}
	}
	return row
}

// InOrg reports whether the type has the field orgId, at which the rules on its fields are then judged.
func InOrg(t *ast.Definition) bool { return t.Fields.ForName(OrgArg) != nil }

// OrgOf reads the org of a row of a type that is InOrg. It is the nil UUID only for a null that the schema allows.
func OrgOf(t *ast.Definition, row any) (uuid.UUID, error) {
	return readOrg(row, new(Schema).idField(t, t.Fields.ForName(OrgArg)))
}

// ResourceReader gives the function that reads which resource a row of the type names, or nil for a type that names none.
// A row that cannot be read gives the zero ResourceRef, and is refused when its rule is judged.
func (s *Schema) ResourceReader(t *ast.Definition) func(row any) authz.ResourceRef {
	fields := s.rowFieldsOf(t)
	if fields.resource == nil {
		return nil
	}
	return func(row any) authz.ResourceRef {
		ref, _ := fields.scopeOf(row)
		return ref.Resource
	}
}

// scopeOf is the row's resource, else its org, else the platform. An id that was left empty is an error, and not the platform.
func (r rowFields) scopeOf(row any) (ref authz.ScopeRef, err error) {
	if r.org != nil {
		if ref.Org, err = readOrg(row, r.org); err != nil {
			return authz.ScopeRef{}, err
		}
	}
	if r.resource == nil {
		return ref, nil
	}
	id, isNull, err := readID(row, r.resource)
	switch {
	case err != nil:
		return authz.ScopeRef{}, err
	case isNull && r.resource.isNullable:
		return ref, nil
	case id == "":
		return authz.ScopeRef{}, fmt.Errorf("%s is not set to a resource's id", r.resource)
	}
	ref.Resource = authz.ResourceRef{Kind: r.kind, ID: id}
	return ref, nil
}

// readOrg takes no slug, since a slug can move to another org while the row stays.
func readOrg(row any, field *idField) (uuid.UUID, error) {
	id, isNull, err := readID(row, field)
	if err != nil || isNull && field.isNullable {
		return uuid.Nil, err
	}
	if org, err := uuid.Parse(id); err == nil && org != uuid.Nil {
		return org, nil
	}
	return uuid.Nil, fmt.Errorf("%s is not set to an org's id", field)
}
