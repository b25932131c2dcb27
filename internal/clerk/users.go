package clerk

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strconv"

	sdk "github.com/clerk/clerk-sdk-go/v2"
	"github.com/clerk/clerk-sdk-go/v2/user"
)

// CountUsers says how many users Clerk has.
func (c *Client) CountUsers(ctx context.Context) (int, error) {
	count, err := c.users.Count(ctx, &user.ListParams{})
	if err != nil {
		return 0, fmt.Errorf("counting Clerk's users: %w", err)
	}
	return int(count.TotalCount), nil
}

// ProfilesAfter lists the page of users that follows another, oldest first. With nil it lists the first.
//
// The cursor is the id of the last user. Clerk does not say what it answers when that user has since been deleted,
// so after a refusal or an empty page, the user before them is tried.
func (c *Client) ProfilesAfter(ctx context.Context, previous []*Profile) ([]*Profile, error) {
	for _, last := range slices.Backward(previous) {
		page, err := c.listProfiles(ctx, last.ID)
		isRefused := statusOf(err)/100 == 4
		if len(page) > 0 || err != nil && !isRefused {
			return page, err
		}
		_, lookupErr := c.Profile(ctx, last.ID)
		if lookupErr == nil {
			return nil, err
		}
		if !errors.Is(lookupErr, ErrNoSuchUser) {
			return nil, lookupErr
		}
	}
	return c.listProfiles(ctx, "")
}

func (c *Client) listProfiles(ctx context.Context, afterID string) ([]*Profile, error) {
	request := sdk.NewAPIRequest(http.MethodGet, "/users")
	request.SetParams(&userPageParams{afterID: afterID})
	var users apiUsers
	if err := c.users.Backend.Call(ctx, request, &users); err != nil {
		return nil, fmt.Errorf("listing Clerk's users: %w", err)
	}
	var page []*Profile
	for i := range users {
		if afterID != "" && users[i].ID == afterID {
			return nil, errors.New("listing Clerk's users: the answer ignores starting_after, so the list would never end")
		}
		page = append(page, profileOf(&users[i]))
	}
	return page, nil
}

// userPageParams asks for a page by cursor, which the SDK's own parameters cannot. A large offset times out.
type userPageParams struct {
	sdk.APIParams
	afterID string
}

// ToQuery is what the SDK's backend calls.
func (p *userPageParams) ToQuery() url.Values {
	query := url.Values{"order_by": {"+created_at"}, "limit": {strconv.Itoa(PageSize)}}
	if p.afterID != "" {
		query.Set("starting_after", p.afterID)
	}
	return query
}
