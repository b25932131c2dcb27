package clerk

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"

	sdk "github.com/clerk/clerk-sdk-go/v2"
)

// Profile is what Lintel keeps of a Clerk user. Any text may be empty.
type Profile struct {
	ID, Name, ImageURL string
	// Email is the primary address, verified or not.
	Email          string
	VerifiedEmails []string
	// Banned is a suspension. Clerk's "locked" is only failed sign-ins, and is not kept.
	Banned    bool
	UpdatedAt time.Time
}

// ErrNoSuchUser means that Clerk itself said the user does not exist.
var ErrNoSuchUser = errors.New("no such user in Clerk")

// HasAPI reports whether the Backend API can be called.
func (c *Client) HasAPI() bool { return c.users != nil }

// Profile fetches a user from the Backend API.
func (c *Client) Profile(ctx context.Context, id string) (*Profile, error) {
	u, err := c.users.Get(ctx, id)
	if statusOf(err) == http.StatusNotFound {
		return nil, ErrNoSuchUser
	} else if err != nil {
		return nil, fmt.Errorf("fetching a user from Clerk: %w", err)
	}
	if u.ID != id {
		return nil, errors.New("fetching a user from Clerk: the answer is not that user")
	}
	return profileOf(u), nil
}

// statusOf is the HTTP status of an error in Clerk's own shape, and otherwise 0.
func statusOf(err error) int {
	if apiErr, ok := errors.AsType[*sdk.APIErrorResponse](err); ok {
		return apiErr.HTTPStatusCode
	}
	return 0
}

func profileOf(u *sdk.User) *Profile {
	p := &Profile{
		ID:        u.ID,
		Name:      cmp.Or(strings.TrimSpace(text(u.FirstName)+" "+text(u.LastName)), text(u.Username)),
		ImageURL:  text(u.ImageURL),
		Banned:    u.Banned,
		UpdatedAt: time.UnixMilli(u.UpdatedAt),
	}
	for _, address := range u.EmailAddresses {
		if address == nil {
			continue
		}
		if address.ID == text(u.PrimaryEmailAddressID) {
			p.Email = text(&address.EmailAddress)
		}
		if address.Verification != nil && address.Verification.Status == "verified" {
			p.VerifiedEmails = append(p.VerifiedEmails, text(&address.EmailAddress))
		}
	}
	return p
}

// text is the value without NUL, which Postgres cannot store.
func text(value *string) string {
	if value == nil {
		return ""
	}
	return strings.ReplaceAll(*value, "\x00", "\uFFFD")
}
