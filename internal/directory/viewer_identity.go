package directory

import (
	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/null"
)

// Identity is what an app behind a proxy is told of its caller.
type Identity struct {
	// OrgID is the org that the route was judged in, or NoOrg.
	UserID, OrgID                     uuid.UUID
	ClerkID, Name, Role, Impersonator string
}

// Identity is empty for someone signed out or suspended, who can still open a public page.
func (v *Viewer) Identity(at *RouteDecision) Identity {
	c := &v.call
	if c.RequireSignedIn() != nil {
		return Identity{}
	}
	return Identity{
		UserID: v.ID(), OrgID: at.org, ClerkID: null.OrZero(v.User().IDInClerk()),
		Name: null.OrZero(c.User.Name), Role: v.roleIn(at.org), Impersonator: c.Impersonator,
	}
}
