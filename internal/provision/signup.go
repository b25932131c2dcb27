package provision

import (
	"context"
	"errors"
	"time"

	"github.com/lintel-authz/lintel/internal/clerk"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/rights"
)

const (
	signUpTimeout = 10 * time.Second
	// profileRest is how long Clerk is left alone after it fails, so that its outage does not slow every request.
	profileRest = 10 * time.Second
)

// CanAskClerk reports whether a profile can be fetched now.
func (p *Provisioner) CanAskClerk() bool {
	return p.Clerk.HasAPI() && p.now().UnixNano() > p.restUntil.Load()
}

// SignUp creates the user of a first request, or fills in a profile that Clerk could not give before.
// While Clerk is down a user works without a name or email.
func (p *Provisioner) SignUp(ctx context.Context, requestID, clerkID string) error {
	_, err, _ := p.signUps.Do(clerkID, func() (any, error) {
		// Other requests wait on this one, so it does not end with its own.
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), signUpTimeout)
		defer cancel()
		return nil, p.signUp(ctx, requestID, clerkID)
	})
	return err
}

func (p *Provisioner) signUp(ctx context.Context, requestID, clerkID string) error {
	if p.unknown.has(clerkID, p.now()) {
		return rights.NoSuchUser()
	}
	profile, err := p.fetchProfile(ctx, clerkID)
	if err != nil {
		return err
	}
	if profile != nil {
		return p.saveProfiles(ctx, requestID, profile)
	}
	w := ledger.Write{Lock: ledger.LockPlatformShared(), RequestID: requestID}
	return p.Ledger.Run(ctx, w, func(tx *ledger.Tx) error { return tx.AddUser(ctx, clerkID) })
}

// Fetch creates a user whom a back end has named before their first request, if Clerk knows them.
// Unlike SignUp it has no token to vouch for the id, so it fails while Clerk cannot be asked.
func (p *Provisioner) Fetch(ctx context.Context, requestID, clerkID string) error {
	if !p.Clerk.HasAPI() || p.unknown.has(clerkID, p.now()) {
		return nil
	}
	profile, err := p.fetchProfile(ctx, clerkID)
	switch {
	case fault.Is(err, fault.Unauthenticated):
		return nil
	case err != nil:
		return err
	case profile == nil:
		return fault.Outage(errors.New("clerk could not be asked about a user who has not signed in"))
	}
	return p.saveProfiles(ctx, requestID, profile)
}

// Refresh takes a user's profile from Clerk again. Where Clerk cannot be asked, the stored one stands.
func (p *Provisioner) Refresh(ctx context.Context, requestID, clerkID string) error {
	profile, err := p.fetchProfile(ctx, clerkID)
	if profile == nil {
		return err
	}
	return p.saveProfiles(ctx, requestID, profile)
}

// fetchProfile returns nil and no error where Clerk cannot be asked, or does not answer.
func (p *Provisioner) fetchProfile(ctx context.Context, clerkID string) (*clerk.Profile, error) {
	if !p.CanAskClerk() {
		return nil, nil
	}
	profile, err := p.Clerk.Profile(ctx, clerkID)
	p.Clerk.AdviseOnProfileError(ctx, err)
	switch {
	case errors.Is(err, clerk.ErrNoSuchUser):
		p.unknown.add(clerkID, p.now())
		return nil, rights.NoSuchUser()
	// A caller who hangs up must not be able to keep Clerk from being asked about the next request.
	case err != nil && ctx.Err() != nil:
		return nil, fault.Outage(err)
	case err != nil:
		p.restUntil.Store(p.now().Add(profileRest).UnixNano())
		p.Log.WarnContext(ctx, "could not fetch a profile from Clerk; a later request will", "error", err)
	}
	return profile, nil
}
