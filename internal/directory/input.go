package directory

import (
	"net/mail"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/fault"
)

// Limits on text, in characters. docs/api.md states them.
const (
	maxName       = 200
	maxReason     = 1000
	maxSearch     = 200
	maxResourceID = 255
	maxEmail      = 254
)

// Status says whether an account or a membership holds its rights.
type Status string

// The statuses.
const (
	Active    Status = "ACTIVE"
	Suspended Status = "SUSPENDED"
)

func statusOf(suspended bool) Status {
	if suspended {
		return Suspended
	}
	return Active
}

// input checks a caller's arguments one after another, and keeps the first fault.
type input struct{ err error }

func (in *input) check(err error) {
	if in.err == nil {
		in.err = err
	}
}

func (in *input) fail(format string, args ...any) {
	in.check(fault.New(fault.BadInput, format, args...))
}

// id never returns the nil UUID for good input, because that is the platform's key.
func (in *input) id(field, text string) uuid.UUID {
	id, err := uuid.Parse(text)
	if err != nil || len(text) != 36 {
		in.fail("%s must be a UUID, and %s is not one.", field, fault.Quote(text))
	} else if id == uuid.Nil {
		// No row has the highest UUID either, so this is answered as any other missing row is.
		return uuid.Max
	}
	return id
}

func (in *input) optionalID(field string, text *string) uuid.UUID {
	if text == nil {
		return uuid.Nil
	}
	return in.id(field, *text)
}

// text checks text that may be empty. Only a reason may have more than one line.
func (in *input) text(field, text string, most int, lines bool) string {
	switch {
	case utf8.RuneCountInString(text) > most:
		in.fail("%s is too long: the most is %d characters.", field, most)
	case strings.ContainsRune(text, 0):
		in.fail("%s must not contain a NUL byte.", field)
	case !utf8.ValidString(text):
		in.fail("%s is not valid UTF-8.", field)
	case strings.ContainsFunc(text, func(r rune) bool { return unicode.IsControl(r) && (!lines || !unicode.IsSpace(r)) }):
		in.fail("%s must not contain control characters.", field)
	}
	return text
}

func (in *input) name(field, text string) string {
	name := in.text(field, strings.TrimSpace(text), maxName, false)
	if !strings.ContainsFunc(name, func(r rune) bool { return unicode.IsGraphic(r) && !unicode.IsSpace(r) }) {
		in.fail("%s must not be empty.", field)
	}
	return name
}

// fitName makes a name that comes from Clerk, and so cannot be refused, into one that an import would take back.
func fitName(text string) string {
	letters := []rune(strings.Join(strings.FieldsFunc(text, unicode.IsControl), " "))
	var in input
	if name := in.name("name", string(letters[:min(len(letters), maxName)])); in.err == nil {
		return name
	}
	return ""
}

func (in *input) reason(text *string) string {
	return in.text("reason", strings.TrimSpace(valueOf(text)), maxReason, true)
}

var likeEscaper = strings.NewReplacer(`\`, `\\`, `%`, `\%`, `_`, `\_`)

// search returns the LIKE pattern that finds the text anywhere, or nothing for no search.
func (in *input) search(text *string) string {
	search := in.text("search", strings.TrimSpace(valueOf(text)), maxSearch, false)
	if search == "" {
		return ""
	}
	return "%" + likeEscaper.Replace(search) + "%"
}

func (in *input) email(field, text string) string {
	email := in.text(field, strings.TrimSpace(text), maxEmail, false)
	if address, err := mail.ParseAddress(email); err != nil || address.Address != email {
		in.fail("%s must be an email address, and %s is not one.", field, fault.Quote(email))
	}
	return foldEmail(email)
}

// foldEmail lowers the case of an address. It leaves alone a letter that only lowers into another's
// lower case, so that an address with the Kelvin sign cannot pass for one with a k.
func foldEmail(email string) string {
	return strings.Map(func(r rune) rune {
		if lower := unicode.ToLower(r); unicode.ToUpper(lower) == r {
			return lower
		}
		return r
	}, email)
}
