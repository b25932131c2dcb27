package directory

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"github.com/google/uuid"
	"golang.org/x/sync/singleflight"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/clerk"
)

const (
	signUpTimeout = 10 * time.Second
	// profileRest is how long Clerk is left alone after it fails, so that its outage does not slow every request.
	profileRest = 10 * time.Second
)

type signUps struct {
	flight    singleflight.Group
	restUntil atomic.Int64
}

// signUp creates the user of a first request, or fills in a profile that Clerk could not give before.
// While Clerk is down a user works without a name or email.
func (d *Directory) signUp(ctx context.Context, request Request, known standing) (standing, error) {
	clerkID := request.Session.UserID
	askClerk := d.Clerk != nil && d.Clerk.HasAPI() && time.Now().UnixNano() > d.signUps.restUntil.Load()
	if len(known.rows) > 0 && !askClerk {
		return known, nil
	}
	_, err, _ := d.signUps.flight.Do(clerkID, func() (any, error) {
		// Other requests wait on this one, so it does not end with its own.
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), signUpTimeout)
		defer cancel()
		var profile *clerk.Profile
		if askClerk {
			switch fetched, err := d.Clerk.Profile(ctx, clerkID); {
			case errors.Is(err, clerk.ErrNoSuchUser):
				return nil, errNoSuchUser()
			case err != nil:
				d.signUps.restUntil.Store(time.Now().Add(profileRest).UnixNano())
				d.Log.WarnContext(ctx, "could not fetch a profile from Clerk; a later request will", "error", err)
			default:
				profile = fetched
			}
		}
		return nil, d.transact(ctx, lockNothing, request.ID, func(t *tx) error {
			if profile == nil {
				return t.addUser(ctx, clerkID)
			}
			return t.takeProfile(ctx, profile)
		})
	})
	if err != nil {
		return known, err
	}
	return d.callers.Get(ctx, callerOf(request))
}

// addUser creates the user with the default role, unless another request, replica or webhook already did.
func (t *tx) addUser(ctx context.Context, clerkID string) error {
	id := newID()
	if created, err := t.q.UserInsert(ctx, id, clerkID); err != nil || created == 0 {
		return err
	}
	return t.writeGrants(ctx, authz.Replacing(&authz.Subject{ID: id}, authz.Platform, t.rules.DefaultRole), event{action: "user.created"})
}

// newID makes an id that sorts by time, so that a list in id order is oldest first.
func newID() uuid.UUID { return uuid.Must(uuid.NewV7()) }
