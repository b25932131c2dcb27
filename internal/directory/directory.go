// Package directory holds the use cases of a signed-in caller. Each reads its facts through rights, asks authz, and has
// the ledger write the outcome.
//
// They are grouped by what they are about, each group in the files of its name: People, Orgs, Members, Groups, Roles,
// Resources, Invitations, ServiceAccounts, Audit and Why. Viewer has only what a caller asks about themself.
//
// A read relies on its field's rule in the schema. A write asks again under its lock.
package directory

import (
	"context"
	"errors"
	"log/slog"

	"github.com/lintel-authz/lintel/internal/apikey"
	"github.com/lintel-authz/lintel/internal/clerk"
	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/provision"
	"github.com/lintel-authz/lintel/internal/rights"
	"github.com/lintel-authz/lintel/internal/roletoken"
)

// Directory opens a viewer for each request.
type Directory struct {
	Ledger      *ledger.Ledger
	Provisioner *provision.Provisioner
	RoleTokens  *roletoken.Signer
	Log         *slog.Logger
}

// Request is what a request says about its caller.
type Request struct {
	ID string
	// Session is nil for someone signed out, and for a service account, which has a Key.
	Session *clerk.Session
	Key     apikey.Hash
	// OrgID is the X-Organization-Id header, and Preview the role from View As. Neither is checked yet.
	OrgID, Preview string
	// Language is the Accept-Language header.
	Language string
}

// Credentials are the part of the request that rights depend on. A preview is no part of them.
func (r Request) Credentials() rights.Credentials {
	s := r.Session
	if s == nil {
		return rights.Credentials{Key: r.Key, OrgHeader: r.OrgID}
	}
	return rights.Credentials{
		ClerkID: s.UserID, SessionID: s.ID, Impersonator: s.Impersonator,
		Claims: s.Claims, SecondFactor: s.SecondFactor(), IssuedAt: s.IssuedAt, OrgHeader: r.OrgID,
	}
}

// call is one request in progress, which the viewer and the use cases share.
// A write brings its Caller up to date, so writes must not run beside other calls.
type call struct {
	*rights.Caller
	dir     *Directory
	request Request
}

// Open reads the caller's rights and the policy in force, in one statement. A new user is created first.
func (d *Directory) Open(ctx context.Context, request Request) (*Viewer, error) {
	caller, err := d.readCaller(ctx, request)
	if err != nil {
		return nil, err
	}
	if err := d.Ledger.NoteClaimRoles(ctx, caller); err != nil {
		return nil, err
	}
	if err := d.Ledger.NoteKeyUse(ctx, caller); err != nil {
		return nil, err
	}
	v := &Viewer{call: call{Caller: caller, dir: d, request: request}, requestContext: ctx}
	if err := v.readPreview(ctx); err != nil {
		return nil, err
	}
	return v, nil
}

func (d *Directory) readCaller(ctx context.Context, request Request) (*rights.Caller, error) {
	who := request.Credentials()
	caller, err := d.Ledger.Rights.Caller(ctx, who)
	isNew := errors.Is(err, rights.ErrNewUser)
	lacksProfile := err == nil && request.Session != nil && !caller.User.HasProfile
	if !isNew && (!lacksProfile || !d.Provisioner.CanAskClerk()) {
		return caller, err
	}
	if err := d.Provisioner.SignUp(ctx, request.ID, who.ClerkID); err != nil {
		return nil, err
	}
	return d.Ledger.Rights.Caller(ctx, who)
}
