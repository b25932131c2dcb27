package rights

import (
	"cmp"
	"context"
	"sync"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/store"
)

// A caller may name an org by its slug, and a user by their Clerk id. A name that no row has becomes NoSuchID,
// so from here on it is answered exactly as a missing UUID is.

// NoSuchID is an id that no row has.
var NoSuchID = uuid.Max

// foundIDs remembers the org that each slug named. A slug can move to another org at any moment, and a field's resolver
// must act on the org that its rule was judged in. A write makes a new Caller, and so starts afresh.
type foundIDs struct{ bySlug sync.Map }

// OrgID reads an org's id or slug.
func (c *Caller) OrgID(ctx context.Context, in *input.Checker, field, text string) uuid.UUID {
	if !input.IsSlug(text) {
		return in.IDOr(field, text, "a slug")
	}
	find, _ := c.ids.bySlug.LoadOrStore(text, sync.OnceValues(func() (uuid.UUID, error) {
		org, err := c.OrgNamed(ctx, text)
		return cmp.Or(org, NoSuchID), err
	}))
	id, err := find.(func() (uuid.UUID, error))()
	in.Check(err)
	return id
}

// OptionalOrgID is OrgID, or NoOrg for no text.
func (c *Caller) OptionalOrgID(ctx context.Context, in *input.Checker, field string, text *string) uuid.UUID {
	if text == nil {
		return uuid.Nil
	}
	return c.OrgID(ctx, in, field, *text)
}

// UserID reads a user's Lintel id or Clerk id.
func (c *Caller) UserID(ctx context.Context, in *input.Checker, field, text string) uuid.UUID {
	if !input.IsClerkUserID(text) {
		return in.IDOr(field, text, "a Clerk user id")
	}
	id, err := c.Queries.UserIDByClerkID(ctx, text)
	if store.IsNoRows(err) {
		return NoSuchID
	}
	in.Check(err)
	return id
}

// OptionalUserID is UserID, or the nil UUID for no text.
func (c *Caller) OptionalUserID(ctx context.Context, in *input.Checker, field string, text *string) uuid.UUID {
	if text == nil {
		return uuid.Nil
	}
	return c.UserID(ctx, in, field, *text)
}

// resolveOrgHeader costs a statement only where the header has a slug.
func (c *Caller) resolveOrgHeader(ctx context.Context) error {
	if !input.IsSlug(c.OrgHeader) {
		return nil
	}
	var in input.Checker
	c.OrgHeader = c.OrgID(ctx, &in, authz.OrgHeader, c.OrgHeader).String()
	return in.Err()
}
