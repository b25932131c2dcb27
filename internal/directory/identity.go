package directory

import "github.com/google/uuid"

// Identity is what an app behind a proxy is told of its caller.
type Identity struct {
	// OrgID is the active org, or nil.
	UserID, OrgID                     uuid.UUID
	ClerkID, Name, Role, Impersonator string
}

// Identity is empty for someone signed out or suspended, who can still open a public page.
func (v *Viewer) Identity() Identity {
	if v.RequireSignedIn() != nil {
		return Identity{}
	}
	org, _ := v.activeOrgID() // a bad header grants nothing
	return Identity{UserID: v.ID(), OrgID: org, ClerkID: v.self.ClerkID, Name: valueOf(v.self.Name), Role: v.Role(), Impersonator: v.request.Session.Impersonator}
}
