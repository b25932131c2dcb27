package model

import "github.com/lintel-authz/lintel/internal/directory"

// The schema's names for the pages, which gqlgen binds by name.
//
//nolint:revive // each line says all there is to say
type (
	UserConnection       = directory.Page[*directory.Person]
	UserEdge             = directory.Edge[*directory.Person]
	OrgConnection        = directory.Page[*directory.Org]
	OrgEdge              = directory.Edge[*directory.Org]
	OrgRoleConnection    = directory.Page[*directory.OrgRole]
	OrgRoleEdge          = directory.Edge[*directory.OrgRole]
	GroupConnection      = directory.Page[*directory.Group]
	GroupEdge            = directory.Edge[*directory.Group]
	ResourceConnection   = directory.Page[*directory.Resource]
	ResourceEdge         = directory.Edge[*directory.Resource]
	ShareConnection      = directory.Page[*directory.Share]
	ShareEdge            = directory.Edge[*directory.Share]
	InvitationConnection = directory.Page[*directory.Invitation]
	InvitationEdge       = directory.Edge[*directory.Invitation]
	HolderConnection     = directory.Page[*directory.Person]
	AccessConnection     = directory.Page[*directory.Access]
	AccessEdge           = directory.Edge[*directory.Access]
	AuditConnection      = directory.Page[*directory.AuditEvent]
	AuditEdge            = directory.Edge[*directory.AuditEvent]
)
