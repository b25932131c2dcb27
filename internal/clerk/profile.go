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
	// Banned is a suspension. Clerk's "locked" is only failed sign-ins, and is not kept.
	Banned    bool
	UpdatedAt time.Time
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
