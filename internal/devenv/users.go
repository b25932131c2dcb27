package devenv

import (
	"cmp"
	"context"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/lintel-authz/lintel/internal/clerk"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/null"
	"github.com/lintel-authz/lintel/internal/operator"
	"github.com/lintel-authz/lintel/internal/rights"
)

// userRegistry decides whom a request for a token means, and tells the issuer of them.
type userRegistry struct {
	issuer *Issuer
	ledger *ledger.Ledger
	// mu keeps two requests from giving one address to two users.
	mu sync.Mutex
}

// register returns the user's profile, which the issuer has from then on.
func (u *userRegistry) register(ctx context.Context, ask tokenRequest) (*clerk.Profile, error) {
	u.mu.Lock()
	defer u.mu.Unlock()
	source := u.ledger.Rights
	reader, err := source.Reader(ctx, source.Statements)
	if err != nil {
		return nil, err
	}
	profile, err := u.profileFor(ctx, reader, ask)
	if err != nil {
		return nil, err
	}
	u.issuer.SetUser(*profile)
	if !u.issuer.takeMiss(profile.ID) {
		return profile, nil
	}
	// Lintel remembers "no such user" for some seconds. Clerk's user.created webhook ends that wait, and so does this.
	return profile, operator.Run(ctx, u.ledger, "dev sign-up", func(o operator.Operator) error {
		known, err := o.UserByClerkID(ctx, profile.ID)
		if known == nil && err == nil {
			_, err = o.AddUser(ctx, profile)
		}
		return err
	})
}

func (u *userRegistry) profileFor(ctx context.Context, reader rights.Reader, ask tokenRequest) (*clerk.Profile, error) {
	owner, err := u.ownerOf(ctx, reader, ask.Email)
	if err != nil {
		return nil, err
	}
	localPart, _, _ := strings.Cut(ask.Email, "@")
	if ask.ClerkID == nil {
		profile := ProfileOf(ask.Email, cmp.Or(ask.Name, localPart))
		profile.ID = cmp.Or(owner, profile.ID)
		return &profile, nil
	}

	id := *ask.ClerkID
	if owner != "" && owner != id {
		return nil, badRequest(fmt.Sprintf("The address %s belongs to another user, %s.", ask.Email, owner))
	}
	known, err := reader.UserByClerkID(ctx, id)
	if err != nil {
		return nil, err
	}
	if known != nil {
		return storedProfile(known), nil
	}

	// What an earlier request said of them stands, unless this one says otherwise.
	profile := u.issuer.Users()[id]
	profile.ID = id
	profile.Name = cmp.Or(ask.Name, profile.Name, localPart)
	profile.UpdatedAt = time.Now()
	if ask.Email != "" {
		profile.Email = ask.Email
		profile.VerifiedEmails = []string{ask.Email}
	}
	return &profile, nil
}

// ownerOf returns the Clerk id of whoever has the address, or "". They may have a token and not have used it yet.
func (u *userRegistry) ownerOf(ctx context.Context, reader rights.Reader, email string) (string, error) {
	if email == "" {
		return "", nil
	}
	owner, err := reader.UserByEmail(ctx, email)
	if err != nil {
		return "", err
	}
	if owner != nil {
		return owner.ClerkID, nil
	}
	for id, profile := range u.issuer.Users() {
		if input.FoldEmail(profile.Email) != input.FoldEmail(email) {
			continue
		}
		known, err := reader.UserByClerkID(ctx, id)
		if err != nil {
			return "", err
		}
		if known == nil {
			return id, nil
		}
	}
	return "", nil
}

// storedProfile is what Lintel has of a user. It is dated so early that fetching it replaces no profile.
func storedProfile(user *rights.User) *clerk.Profile {
	return &clerk.Profile{
		ID:             user.ClerkID,
		Name:           null.OrZero(user.Name),
		ImageURL:       null.OrZero(user.ImageURL),
		Email:          null.OrZero(user.Email),
		VerifiedEmails: user.VerifiedEmails,
		Banned:         user.Banned,
		UpdatedAt:      time.UnixMilli(0),
	}
}
