package input

import (
	"regexp"
	"unicode/utf8"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/fault"
)

// MaxClerkID is in characters.
const MaxClerkID = 255

var clerkUserIDForm = regexp.MustCompile(`^user_\w+$`)

// IsClerkUserID reports whether Clerk could have given a user the id.
func IsClerkUserID(text string) bool {
	return len(text) <= MaxClerkID && clerkUserIDForm.MatchString(text)
}

// IDOrName returns the text as one or the other, or as neither if no row can have it.
func IDOrName(text string) (uuid.UUID, string) {
	if len(text) == len("00000000-0000-0000-0000-000000000000") {
		if id, err := uuid.Parse(text); err == nil {
			return id, ""
		}
	}
	if !Storable(text) {
		return uuid.Nil, ""
	}
	return uuid.Nil, text
}

// Storable reports whether a row could be named by the text. Other text must not reach a statement that requests share.
func Storable(text string) bool {
	if len(text) > utf8.UTFMax*MaxResourceID {
		return false
	}
	var in Checker
	in.Line("", text, MaxResourceID)
	return in.Err() == nil
}

// IDOr is ID for a field that could also have had another form, such as "a slug", which its refusal names.
func (in *Checker) IDOr(field, text, otherForm string) uuid.UUID {
	var alone Checker
	id := alone.ID(field, text)
	if alone.Err() != nil {
		in.Fail("%s must be a UUID or %s, and %s is neither.", field, otherForm, fault.Quote(text))
	}
	return id
}
