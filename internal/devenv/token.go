package devenv

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"net/mail"
	"slices"
	"strings"
	"time"

	"github.com/lintel-authz/lintel/internal/input"
)

// tokenLifetime is longer than Clerk's minute, so that a token can be pasted into another tool.
const tokenLifetime = time.Hour

type tokenRequest struct {
	// ClerkID is nil to choose the user by their address.
	ClerkID      *string
	Email, Name  string
	SecondFactor *bool
	Seconds      int
	// Claims are added to the token, or replace its own.
	Claims object
}

type tokenAnswer struct {
	// Token must stay first: the banner's curl line, and scripts copied from it, cut it out by position.
	Token   string `json:"token"`
	ClerkID string `json:"clerkId"`
}

// badRequest is a mistake of the caller's, in words for them.
type badRequest string

func (b badRequest) Error() string { return string(b) }

const tokenUsage badRequest = `Send JSON with an email address, a Clerk id or both: ` +
	`{"email": "admin@example.com"} or {"clerkId": "user_2abc"}.`

// token signs in whoever has the Clerk id or the address. Someone new signs up with their first request.
func (d routes) token(r *http.Request) (int, any) {
	answer, err := d.issueToken(r)
	if bad, ok := errors.AsType[badRequest](err); ok {
		return http.StatusBadRequest, object{"error": bad}
	}
	if err != nil {
		return http.StatusServiceUnavailable, object{"error": err.Error()}
	}
	return http.StatusOK, answer
}

func (d routes) issueToken(r *http.Request) (*tokenAnswer, error) {
	ask, err := readTokenRequest(r)
	if err != nil {
		return nil, err
	}
	rules, err := d.source.Rules(r.Context())
	if err != nil {
		return nil, err
	}
	user, err := d.users.register(r.Context(), ask)
	if err != nil {
		return nil, err
	}

	lifetime := cmp.Or(time.Duration(ask.Seconds)*time.Second, tokenLifetime)
	claims := SessionClaims(user.ID, lifetime)
	hasClaimRole := addRoleClaim(claims, d.demoPeople(rules.Policy), user.Email)
	if *cmp.Or(ask.SecondFactor, &hasClaimRole) {
		claims["fva"] = []int{0, 0}
	}
	if origin := r.Header.Get("Origin"); origin != "" {
		claims["azp"] = origin
	}
	maps.Copy(claims, ask.Claims)

	token, err := d.issuer.Sign(claims)
	if err != nil {
		return nil, badRequest(fmt.Sprint("The claims cannot be signed: ", err))
	}
	return &tokenAnswer{Token: token, ClerkID: user.ID}, nil
}

func readTokenRequest(r *http.Request) (tokenRequest, error) {
	var ask tokenRequest
	if err := json.NewDecoder(r.Body).Decode(&ask); err != nil {
		return ask, tokenUsage
	}
	if ask.ClerkID == nil && !isAddress(ask.Email) {
		return ask, tokenUsage
	}
	if ask.ClerkID != nil && !input.IsClerkUserID(*ask.ClerkID) {
		return ask, badRequest("The clerkId is malformed. Write user_ and then letters or digits, such as user_2abc.")
	}
	if ask.Email != "" && !isAddress(ask.Email) {
		return ask, badRequest("The email is not an address, such as ann@example.com.")
	}
	return ask, nil
}

func isAddress(text string) bool {
	address, err := mail.ParseAddress(text)
	return err == nil && address.Address == text
}

// addRoleClaim adds the claim of a demo person whose role comes from one, and reports whether it did.
func addRoleClaim(claims object, people []DemoPerson, email string) bool {
	for _, person := range people {
		claim := person.Role.Claim
		if claim == nil || !strings.EqualFold(person.Email, email) {
			continue
		}
		var value any = claim.Value
		for _, name := range slices.Backward(claim.Path[1:]) {
			value = object{name: value}
		}
		claims[claim.Path[0]] = value
		return true
	}
	return false
}
