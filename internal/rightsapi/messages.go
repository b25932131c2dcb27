// Package rightsapi has the messages between gqlauth and Lintel. A service sends its caller's token and the scopes
// that it has met, and Lintel answers with facts. The service then decides, with the same code as Lintel does.
//
// Services are not upgraded when Lintel is. So a message only ever gains keys, and none that an older reader needs in order to refuse.
package rightsapi

import (
	"time"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/policy"
)

// Path takes a Request by POST, with the service's own key as the Bearer token.
const Path = "/gqlauth/v1/rights"

// Limits on one call.
const (
	// MaxScopes counts orgs and resources together.
	MaxScopes = 5_000
	// MaxRequestBytes has room for MaxScopes of the longest ids.
	MaxRequestBytes = 8 << 20
	MaxListed       = 100_000
)

// Request asks for one caller's rights.
type Request struct {
	// Token is the caller's session token or key. With none, the answer has only the policy.
	Token     string `json:"token,omitempty"`
	OrgHeader string `json:"orgHeader,omitempty"`
	// PolicyID is that of the policy which the service has already.
	PolicyID string `json:"policyId,omitempty"`
	// Orgs are slugs, or ids in lower case.
	Orgs      []string       `json:"orgs,omitempty"`
	Resources []ResourceName `json:"resources,omitempty"`
	List      *List          `json:"list,omitempty"`
}

// ResourceName is a resource's kind, and the adopter's id for it.
type ResourceName struct {
	Kind string `json:"kind"`
	ID   string `json:"id"`
}

// List asks for the resources of a kind where a share gives the caller a permission.
type List struct {
	Kind       string `json:"kind"`
	Permission string `json:"permission"`
}

// Answer is what Lintel knows.
type Answer struct {
	PolicyID string `json:"policyId"`
	// Policy is left out if the request had its id.
	Policy *policy.Outline `json:"policy,omitempty"`
	// Caller is nil for someone signed out, and with a Refusal.
	Caller  *Caller  `json:"caller,omitempty"`
	Refusal *Refusal `json:"refusal,omitempty"`
	// Orgs and Resources have those in the request that exist.
	Orgs      map[string]uuid.UUID `json:"orgs,omitempty"`
	Resources []Resource           `json:"resources,omitempty"`
	// Listed answers List. It has more than MaxListed ids if it was cut short.
	Listed []string `json:"listed,omitempty"`
}

// Refusal says why the caller's token or key is no good.
type Refusal struct {
	Code    fault.Code   `json:"code"`
	Reason  fault.Reason `json:"reason,omitempty"`
	Message string       `json:"message"`
}

// Caller is whoever the token names.
type Caller struct {
	ID uuid.UUID `json:"id"`
	// ClerkID is empty for a service account.
	ClerkID      string `json:"clerkId,omitempty"`
	Impersonator string `json:"impersonator,omitempty"`
	Suspended    bool   `json:"suspended,omitempty"`
	// ValidUntil is when a session's token stops being accepted.
	ValidUntil time.Time `json:"validUntil,omitzero"`
	// OrgHeader is the request's, with a slug replaced by the org's id.
	OrgHeader string    `json:"orgHeader,omitempty"`
	SavedOrg  uuid.UUID `json:"savedOrg,omitzero"`
	// Grants has those on the platform and in orgs, and those along the paths of the answer's Resources.
	Grants      []Grant      `json:"grants"`
	Memberships []Membership `json:"memberships,omitempty"`
}

// Grant is a role that is held now, directly or through a group.
type Grant struct {
	// Role is a role of the policy. For an org's own role it is the base, so a reader that does not know of Custom allows less.
	Role     string             `json:"role"`
	Org      uuid.UUID          `json:"org,omitzero"`
	Resource uuid.UUID          `json:"resource,omitzero"`
	Custom   *policy.CustomRole `json:"custom,omitempty"`
}

// Membership is a current one.
type Membership struct {
	Org       uuid.UUID `json:"org"`
	Guest     bool      `json:"guest,omitempty"`
	Suspended bool      `json:"suspended,omitempty"`
}

// Resource is a registered one.
type Resource struct {
	ResourceName
	Org uuid.UUID `json:"org,omitzero"`
	// Path has the keys from its topmost ancestor down to itself.
	Path []uuid.UUID `json:"path"`
}
