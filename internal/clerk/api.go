package clerk

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"time"

	sdk "github.com/clerk/clerk-sdk-go/v2"
	"github.com/clerk/clerk-sdk-go/v2/session"
)

// PageSize is the most that Clerk lists at once.
const PageSize = 500

// ErrNoSuchUser means that Clerk itself said the user does not exist.
var ErrNoSuchUser = errors.New("no such user in Clerk")

// HasAPI reports whether the Backend API can be called.
func (c *Client) HasAPI() bool { return c.users != nil }

// Profile fetches a user from the Backend API.
func (c *Client) Profile(ctx context.Context, id string) (*Profile, error) {
	// An imported id may be any text. One that Clerk could not have issued must not become part of a URL.
	if !clerkID.MatchString(id) {
		return nil, ErrNoSuchUser
	}
	var u apiUser
	err := c.users.Backend.Call(ctx, sdk.NewAPIRequest(http.MethodGet, "/users/"+id), &u)
	if statusOf(err) == http.StatusNotFound {
		return nil, ErrNoSuchUser
	} else if err != nil {
		return nil, fmt.Errorf("fetching a user from Clerk: %w", err)
	}
	if u.ID != id {
		return nil, errors.New("fetching a user from Clerk: the answer is not that user")
	}
	return profileOf(&u), nil
}

// ActiveSessions lists the ids of the user's active sessions that began before a time.
func (c *Client) ActiveSessions(ctx context.Context, userID string, before time.Time) ([]string, error) {
	var ids []string
	for offset := 0; ; offset += PageSize {
		list, err := c.sessions.List(ctx, &session.ListParams{UserID: &userID, Status: new("active"), ListParams: pageAt(offset)})
		if statusOf(err) == http.StatusNotFound {
			return ids, nil
		} else if err != nil {
			return nil, fmt.Errorf("listing a user's sessions: %w", err)
		}
		for _, s := range list.Sessions {
			if s.CreatedAt <= before.UnixMilli() {
				ids = append(ids, s.ID)
			}
		}
		if len(list.Sessions) < PageSize {
			return ids, nil
		}
	}
}

// RevokeSession signs a session out. One that is already gone is no error.
func (c *Client) RevokeSession(ctx context.Context, id string) error {
	if _, err := c.sessions.Revoke(ctx, &session.RevokeParams{ID: id}); err != nil && statusOf(err) != http.StatusNotFound {
		return fmt.Errorf("revoking a session: %w", err)
	}
	return nil
}

func pageAt(offset int) sdk.ListParams {
	return sdk.ListParams{Limit: sdk.Int64(PageSize), Offset: sdk.Int64(int64(offset))}
}

// statusOf is the HTTP status of an error in Clerk's own shape, and otherwise 0.
func statusOf(err error) int {
	if apiErr, ok := errors.AsType[*sdk.APIErrorResponse](err); ok {
		return apiErr.HTTPStatusCode
	}
	return 0
}
