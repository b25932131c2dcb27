package roletoken

import (
	"encoding/json"
	"time"

	"github.com/go-jose/go-jose/v4/jwt"
)

const (
	lifetime = 15 * time.Minute
	// roomForRoles keeps a token within the 8 KB that proxies allow a header.
	roomForRoles = 5000
	// MostRoles is more roles than that room can hold.
	MostRoles = roomForRoles / len(`{"role":"","scope_type":"","scope_id":""}`)
)

// Role is a role held at a scope. ScopeType and ScopeID are nil on the platform.
type Role struct {
	Role string `json:"role"`
	// Base is set for a role that an org defined.
	Base      string  `json:"base,omitempty"`
	ScopeType *string `json:"scope_type"`
	ScopeID   *string `json:"scope_id"`
	// Until is nil for a role with no end.
	Until *time.Time `json:"-"`
}

// Holder is whom a token is about.
type Holder struct {
	ClerkID, UserID string
	// Impersonator is the Clerk id of whoever acts as the user, or empty.
	Impersonator string
	// Roles has first those that matter most, since the last may not fit.
	Roles []Role
}

// Token is a signed token, with what its caller may want to know of it.
type Token struct {
	Token     string
	ExpiresAt time.Time
	// Truncated says that some roles did not fit.
	Truncated bool
}

type claims struct {
	jwt.Claims
	UserID   string      `json:"lintel_id"`
	Actor    *jwt.Claims `json:"act,omitempty"`
	Metadata metadata    `json:"app_metadata"`
}

type metadata struct {
	Roles     []Role `json:"roles"`
	Truncated bool   `json:"truncated,omitempty"`
}

// Sign makes a token that ends no later than any role in it.
func (s *Signer) Sign(h Holder, now time.Time) (*Token, error) {
	// A JWT counts in seconds, and rounding up would outlast a grant.
	now = now.Truncate(time.Second)
	end, room, held := now.Add(lifetime), roomForRoles, metadata{Roles: []Role{}}
	for _, role := range h.Roles {
		until := end
		if role.Until != nil && role.Until.Before(end) {
			until = role.Until.Truncate(time.Second)
		}
		if !until.After(now) {
			continue // the token would have expired already
		}
		encoded, err := json.Marshal(role)
		if err != nil {
			return nil, err
		}
		if room -= len(encoded) + len(","); room < 0 {
			held.Truncated = true
			break
		}
		end, held.Roles = until, append(held.Roles, role)
	}
	c := claims{UserID: h.UserID, Metadata: held,
		Claims: jwt.Claims{Issuer: s.issuer, Subject: h.ClerkID, IssuedAt: jwt.NewNumericDate(now), Expiry: jwt.NewNumericDate(end)}}
	if h.Impersonator != "" {
		c.Actor = &jwt.Claims{Subject: h.Impersonator}
	}
	signed, err := jwt.Signed(s.signer).Claims(c).Serialize()
	return &Token{Token: signed, ExpiresAt: end, Truncated: held.Truncated}, err
}
