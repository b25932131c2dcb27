package directory

import (
	"context"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/decide"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/rights"
	"github.com/lintel-authz/lintel/internal/roletoken"
)

// Viewer is the caller of one request, as they are shown to themself.
type Viewer struct {
	call          call
	previewChosen bool
	// previewed is the role that the request asks to view as, whether or not the viewer may. It is nil if there is no such role.
	previewed *policy.Role
	// requestContext is for Nav, Home and AvailableRoles, which few policies make read anything. If they took a context,
	// gqlgen would start a goroutine for each, in the query that apps make on every page.
	requestContext context.Context
}

// Caller has the viewer's rights, for the schema's rules to be judged by.
func (v *Viewer) Caller() *rights.Caller { return v.call.Caller }

// ID is the viewer's user id.
func (v *Viewer) ID() uuid.UUID { return v.call.Subject.ID }

// User is the viewer's own account, or nil for someone signed out.
func (v *Viewer) User() *Person {
	if !v.call.SignedIn() {
		return nil
	}
	return v.call.self()
}

// PlatformRole is the key of the viewer's highest platform role.
func (v *Viewer) PlatformRole() string { return v.call.Rules.PlatformRole(v.call.Subject).Key }

// Role is the key of the viewer's highest role in the active org, or else on the platform.
func (v *Viewer) Role() string { return v.roleIn(v.activeOrgOrNone()) }

func (v *Viewer) roleIn(org uuid.UUID) string {
	if v.call.Subject.ActiveIn(org) {
		return authz.HighestKey(v.call.Subject.AllHeldAt(authz.InOrg(org)))
	}
	return v.PlatformRole()
}

// activeOrgOrNone takes a header that names no org of the viewer's as naming none, so that it grants nothing.
func (v *Viewer) activeOrgOrNone() uuid.UUID {
	org, _ := v.call.ActiveOrg()
	return org
}

// ActiveOrg is the org that decides the viewer's role, nav and routes, or nil.
func (v *Viewer) ActiveOrg(ctx context.Context) (*Org, error) {
	id, err := v.call.ActiveOrg()
	if id == authz.NoOrg {
		return nil, err
	}
	orgs, err := loadOrgs(ctx, v.call.Reader, id)
	return orgs[id], err
}

// RequireRecentVerification refuses a mutation that the policy wants a fresher session for. A key has no session to verify,
// so where the policy lists any mutation, issuing a key needs one too. Resending can revive an invitation, so it follows invite.
func (v *Viewer) RequireRecentVerification(mutation string) error {
	sessions, session := v.call.Rules.Sessions, v.call.request.Session
	isListed := slices.Contains(sessions.Reverify, mutation) ||
		mutation == "issueApiKey" && len(sessions.Reverify) > 0 ||
		mutation == "resendInvitation" && slices.Contains(sessions.Reverify, "invite")
	if !isListed || v.call.Subject.IsService() {
		return nil
	}
	return session.RequireVerified(sessions.Reverification)
}

// RoleToken is a signed list of someone's roles.
type RoleToken = roletoken.Token

// IssueRoleToken signs the viewer's roles in force.
func (v *Viewer) IssueRoleToken(ctx context.Context) (*RoleToken, error) {
	holder, err := decide.TokenHolder(ctx, v.call.Caller)
	if err != nil {
		return nil, err
	}
	return v.call.dir.RoleTokens.Sign(holder, time.Now())
}
