package directory

import (
	"context"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/clerk"
	"github.com/lintel-authz/lintel/internal/fault"
)

// Request is what a request says about its caller.
type Request struct {
	ID string
	// Session is nil for someone signed out.
	Session *clerk.Session
	// OrgID is the X-Organization-Id header, and Preview the role from View As. Neither is checked yet.
	OrgID, Preview string
	// Language is the Accept-Language header.
	Language string
}

// Viewer is the caller of one request, with their rights as the database had them after the request arrived.
// Its methods are the use cases. A write brings it up to date, so writes must not run beside other calls.
type Viewer struct {
	reader
	dir     *Directory
	request Request

	// self is nil for someone signed out, whose subject has no grants.
	self *Person
	// subject has the roles from token claims too, and unverified those that wait for a second factor.
	subject       *authz.Subject
	unverified    []authz.Grant
	previewChosen bool
}

// Open reads the caller's rights and the policy in force, in one statement. A new user is created first.
func (d *Directory) Open(ctx context.Context, request Request) (*Viewer, error) {
	v := &Viewer{reader: reader{q: d.Store.Queries}, dir: d, request: request}
	if request.Session == nil {
		var err error
		v.subject = &authz.Subject{}
		v.rules, err = d.Rules(ctx)
		return v, err
	}
	found, err := d.callers.Get(ctx, callerOf(request))
	if err == nil && (len(found.rows) == 0 || !found.rows[0].HasProfile && found.rows[0].DeletedAt == nil) {
		found, err = d.signUp(ctx, request, found)
	}
	if err == nil {
		err = v.become(ctx, found)
	}
	if err != nil {
		return nil, err
	}
	if request.Preview != "" && v.preview() == nil {
		role := "(not a role)" // the header is the caller's own text
		if known := v.rules.Role(request.Preview); known != nil {
			role = known.Key
		}
		d.Log.WarnContext(ctx, "ignored a View As role that the caller may not preview", "user_id", v.self.ID, "role", role)
	}
	return v, nil
}

// become takes the viewer's rights, and the policy they were read under, from their rows.
func (v *Viewer) become(ctx context.Context, found standing) (err error) {
	rows := found.rows
	if len(rows) == 0 || rows[0].DeletedAt != nil {
		return errNoSuchUser()
	}
	if found.sessionEnded {
		return errSessionEnded()
	}
	if v.rules, err = v.dir.rulesByID(ctx, v.q, rows[0].PolicyID); err != nil {
		return err
	}
	if v.self, err = v.personOf(rows); err != nil {
		return err
	}
	var claimed []authz.Grant
	claimed, v.unverified = v.rules.Claimed(v.request.Session.Claims, v.request.Session.SecondFactor())
	if v.subject = v.self.subject; len(claimed) > 0 {
		v.subject = v.subject.With(claimed...)
	}
	return nil
}

func errSignedOut() error { return fault.New(fault.Unauthenticated, "Sign in first.") }

// SignedIn reports whether the request had a session.
func (v *Viewer) SignedIn() bool { return v.self != nil }

// RequireSignedIn refuses someone signed out or suspended.
func (v *Viewer) RequireSignedIn() error {
	if !v.SignedIn() {
		return errSignedOut()
	}
	return v.subject.RequireActive(authz.Platform)
}

// ID is the viewer's user id.
func (v *Viewer) ID() uuid.UUID { return v.subject.ID }

// User is the viewer's own account.
func (v *Viewer) User() *Person { return v.self }

// PlatformRole is the key of the viewer's highest platform role.
func (v *Viewer) PlatformRole() string { return v.rules.PlatformRole(v.subject).Key }

// Role is the key of the viewer's highest role in the active org, or else on the platform.
func (v *Viewer) Role() string {
	if org, _ := v.activeOrgID(); org != uuid.Nil {
		return authz.Highest(v.subject.HeldAt(authz.InOrg(org))).Role.Key
	}
	return v.PlatformRole()
}

// activeOrgID is the org in the header, else the saved choice, else the only one. It is nil for none,
// and with the error for a header that names an org in which the viewer is not an active member.
func (v *Viewer) activeOrgID() (uuid.UUID, error) {
	if !v.SignedIn() || v.subject.Exclusive() {
		return uuid.Nil, nil
	}
	if v.request.OrgID != "" {
		var in input
		org := in.id("X-Organization-Id", v.request.OrgID)
		if in.check(v.requireMember(org)); in.err != nil {
			return uuid.Nil, in.err
		}
		return org, nil
	}
	if saved := valueOf(v.self.account().ActiveOrgID); v.subject.MemberOf(saved) && !v.subject.SuspendedIn(saved) {
		return saved, nil
	}
	return v.subject.OnlyActiveOrg(), nil
}

func (v *Viewer) requireMember(org uuid.UUID) error {
	if !v.subject.MemberOf(org) {
		return fault.New(fault.Forbidden, "You are not a member of that org.")
	}
	return v.subject.RequireActive(authz.InOrg(org))
}

// ActiveOrg is the org that decides the viewer's role, nav and routes, or nil.
func (v *Viewer) ActiveOrg(ctx context.Context) (*Org, error) {
	id, err := v.activeOrgID()
	if id == uuid.Nil {
		return nil, err
	}
	return v.org(ctx, id)
}

// OrgRoles lists the viewer's own memberships.
func (v *Viewer) OrgRoles(ctx context.Context) ([]*OrgRole, error) {
	return v.MembershipsOf(ctx, v.self)
}

// SetActiveOrg saves the viewer's choice of org, or clears it.
func (v *Viewer) SetActiveOrg(ctx context.Context, orgID *string) (*Viewer, error) {
	var in input
	org := in.optionalID("orgId", orgID)
	if in.err != nil {
		return nil, in.err
	}
	return write(ctx, v, lockOrg(org), func(t *tx) (*Viewer, error) {
		if org != uuid.Nil {
			if err := t.actor.requireMember(org); err != nil {
				return nil, err
			}
		}
		saved := t.actor.self.account().ActiveOrgID
		if valueOf(saved) == org {
			return v, nil
		}
		if err := t.q.UserSetActiveOrg(ctx, nullable(org), v.ID()); err != nil {
			return nil, err
		}
		return v, t.record(ctx, event{action: "user.switched_org", target: v.ID(),
			before: values{"activeOrgId": saved}, after: values{"activeOrgId": nullable(org)}})
	})
}
