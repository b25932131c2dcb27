// Package input checks the ids and text that callers and files bring, and puts them in their stored form.
package input

import (
	"encoding/json"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/null"
)

// Limits on text, in characters. docs/api.md states them.
const (
	MaxName       = 200
	maxReason     = 1000
	maxSearch     = 200
	MaxResourceID = 255
	maxEmail      = 254
)

const maxMetadataBytes = 8 << 10

// Checker checks a caller's arguments one after another, and keeps the first fault.
type Checker struct {
	// FromExport lets through the odd names and addresses that an earlier release stored, so that its exports open whole.
	FromExport bool

	err error
}

// Err is the first fault, as BAD_USER_INPUT, or nil.
func (in *Checker) Err() error { return in.err }

// Check keeps the error, if it is the first.
func (in *Checker) Check(err error) {
	if in.err == nil {
		in.err = err
	}
}

// Fail notes a fault in words.
func (in *Checker) Fail(format string, args ...any) {
	in.Check(fault.New(fault.BadInput, format, args...))
}

// ID reads a UUID. It never returns the nil UUID for good input, because that is the platform's key.
func (in *Checker) ID(field, text string) uuid.UUID {
	id, err := uuid.Parse(text)
	if err != nil || len(text) != 36 {
		in.Fail("%s must be a UUID, and %s is not one.", field, fault.Quote(text))
	} else if id == uuid.Nil {
		// No row has the highest UUID either, so this is answered as any other missing row is.
		return uuid.Max
	}
	return id
}

// OptionalID is ID, or the nil UUID for no text.
func (in *Checker) OptionalID(field string, text *string) uuid.UUID {
	if text == nil {
		return uuid.Nil
	}
	return in.ID(field, *text)
}

// Line checks one line, which may be empty, of at most limit characters.
func (in *Checker) Line(field, text string, limit int) string {
	return in.text(field, text, limit, false)
}

// Text is Line for text that may have several lines.
func (in *Checker) Text(field, text string, limit int) string {
	return in.text(field, text, limit, true)
}

func (in *Checker) text(field, text string, limit int, lines bool) string {
	switch {
	case utf8.RuneCountInString(text) > limit:
		in.Fail("%s is too long: the most is %d characters.", field, limit)
	case strings.ContainsRune(text, 0):
		in.Fail("%s must not contain a NUL byte.", field)
	case !utf8.ValidString(text):
		in.Fail("%s is not valid UTF-8.", field)
	case strings.ContainsFunc(text, func(r rune) bool { return unicode.IsControl(r) && (!lines || !unicode.IsSpace(r)) }):
		in.Fail("%s must not contain control characters.", field)
	}
	return text
}

// Name checks one line that shows something, and trims it.
func (in *Checker) Name(field, text string) string {
	name := in.Line(field, strings.TrimSpace(text), MaxName)
	if name == "" || !in.FromExport && !strings.ContainsFunc(name, showsAlone) {
		in.Fail("%s must not be empty.", field)
	}
	return name
}

// FitName makes a name that comes from Clerk, and so cannot be refused, into one that an import would take back.
func FitName(text string) string {
	letters := []rune(strings.Join(strings.FieldsFunc(text, unicode.IsControl), " "))
	var in Checker
	if name := in.Name("name", string(letters[:min(len(letters), MaxName)])); in.err == nil {
		return name
	}
	return ""
}

// Reason checks the reason for a write, which may be left out.
func (in *Checker) Reason(text *string) string {
	return in.Text("reason", strings.TrimSpace(null.OrZero(text)), maxReason)
}

// End checks the time when a grant or a key is to end, which may be left out.
func (in *Checker) End(field string, at *time.Time) *time.Time {
	if at == nil {
		return nil
	}
	// Postgres keeps microseconds, and the same request twice should give the same row.
	end := at.UTC().Truncate(time.Microsecond)
	if !end.After(time.Now()) || end.Year() > 9999 {
		in.Fail("%s must be in the future, and before the year 10000.", field)
	}
	return &end
}

// Metadata checks an org's metadata, and returns it as JSON. It is empty when none is given.
func (in *Checker) Metadata(object map[string]any) string {
	if object == nil {
		return ""
	}
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	if encoder.Encode(object) != nil {
		in.Fail("metadata must be a JSON object.")
	}
	encoded := strings.TrimSpace(text.String())
	if len(encoded) > maxMetadataBytes {
		in.Fail("metadata is too large: it has %d bytes as JSON, and the most is %d.", len(encoded), maxMetadataBytes)
	}
	return encoded
}

var likeEscaper = strings.NewReplacer(`\`, `\\`, `%`, `\%`, `_`, `\_`)

// Search returns the text as the pattern that the lists take, or nothing for no search. The SQL function search_words reads it.
func (in *Checker) Search(text *string) string {
	search := in.Line("search", strings.TrimSpace(null.OrZero(text)), maxSearch)
	if search == "" {
		return ""
	}
	return "%" + likeEscaper.Replace(search) + "%"
}
