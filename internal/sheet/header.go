package sheet

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/lintel-authz/lintel/internal/fault"
)

// maxTitleLines is how many lines that are not blank may stand above the header.
const maxTitleLines = 20

// header says where each column is.
type header struct {
	line      int
	delimiter rune
	headings  []string
	// at is -1 for a column that the file lacks.
	at [columnCount]int
}

func (h *header) has(c column) bool { return h.at[c] >= 0 }

// ofClerk reports whether the file is Clerk's export, or has any of the secrets that one does.
func (h *header) ofClerk() bool {
	return h.has(primaryEmail) || slices.ContainsFunc(h.headings, func(heading string) bool {
		return fold(heading) == "totpsecret" || fold(heading) == "passworddigest"
	})
}

func newReader(text []byte, delimiter rune) *csv.Reader {
	r := csv.NewReader(bytes.NewReader(text))
	r.Comma, r.FieldsPerRecord, r.ReuseRecord, r.TrimLeadingSpace = delimiter, -1, true, delimiter != '\t'
	return r
}

// findHeader takes the line and the delimiter that give the most known columns. It returns the text below that line.
func findHeader(text []byte) (best *header, body []byte, err error) {
	var line, offset, tried, most int
	for raw := range bytes.Lines(text) {
		line, offset = line+1, offset+len(raw)
		if len(bytes.Trim(raw, " ,;|\t\r\n\"")) == 0 {
			continue
		}
		for _, delimiter := range ",;\t|" {
			r := newReader(raw, delimiter)
			r.LazyQuotes = true
			headings, _ := r.Read() // a line that is not CSV is no header
			if h, known := headerOf(headings); known > most && h.has(clerkID) {
				h.line, h.delimiter = line, delimiter
				best, body, most = h, text[offset:], known
			}
		}
		if tried++; most > 1 || tried > maxTitleLines {
			break
		}
	}
	if best == nil {
		return nil, nil, errors.New("no header row was found. It needs a column clerk_id or id, and may have email, name, role, org, resource and expires_at")
	}
	return best, body, nil
}

func columnNamed(heading string) column {
	folded := fold(heading)
	return column(slices.IndexFunc(spellings[:], func(names []string) bool {
		return slices.ContainsFunc(names, func(name string) bool { return strings.ReplaceAll(name, "_", "") == folded })
	}))
}

func headerOf(headings []string) (h *header, known int) {
	h = &header{headings: headings}
	for c := range h.at {
		h.at[c] = -1
	}
	for i, heading := range headings {
		if c := columnNamed(heading); c >= 0 && !h.has(c) {
			h.at[c] = i
			known++
		}
	}
	return h, known
}

// checkHeader refuses a column that stands twice or looks misspelt: to ignore an org or an end would give too much.
func (f *File) checkHeader(h *header) error {
	var ignored []string
	for i, heading := range h.headings {
		c := columnNamed(heading)
		if c >= 0 && h.at[c] != i {
			return Problem{h.line, fmt.Sprintf("The columns %s and %s both mean %s. Remove one.", fault.Quote(h.headings[h.at[c]]), fault.Quote(heading), spellings[c][0])}
		}
		folded := fold(heading)
		if c >= 0 || folded == "" {
			continue
		}
		for _, meant := range []column{role, org, resource, expiresAt} {
			own := fold(spellings[meant][0])
			if !h.has(meant) && (strings.HasPrefix(folded, own[:min(5, len(own))]) || len(folded) < 20 && levenshtein.ComputeDistance(folded, own) <= len(own)/4) {
				return Problem{h.line, fmt.Sprintf("The column %s is not known. Name it %s if it means that, and otherwise remove it.", fault.Quote(heading), spellings[meant][0])}
			}
		}
		ignored = append(ignored, fault.Quote(heading))
	}
	if len(ignored) > 0 {
		f.note("These columns were ignored: %s.", strings.Join(ignored, ", "))
	}
	return nil
}
