package clerk

import (
	"cmp"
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
	// Banned is a suspension: Clerk has banned or deprovisioned them. Its "locked" is only failed sign-ins, and is not kept.
	Banned    bool
	UpdatedAt time.Time
}

// apiUser is a user as the Backend API and webhooks send one. The SDK's struct lacks the field deprovisioned.
type apiUser struct {
	sdk.User
	Deprovisioned bool `json:"deprovisioned"`
}

// apiUsers is the answer to a request for a list, which is a bare array.
type apiUsers []apiUser

// Read lets the SDK's backend decode into the list. The raw response is not needed.
func (*apiUsers) Read(*sdk.APIResponse) {}

func profileOf(u *apiUser) *Profile {
	p := &Profile{
		ID:        u.ID,
		Name:      cmp.Or(strings.TrimSpace(text(u.FirstName)+" "+text(u.LastName)), text(u.Username)),
		ImageURL:  text(u.ImageURL),
		Banned:    u.Banned || u.Deprovisioned,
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
