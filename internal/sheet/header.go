package sheet

import (
	"bytes"
	"encoding/csv"
	"errors"
	"slices"
)

// maxTitleLines is how many lines that are not blank may stand above the header.
const maxTitleLines = 20

// header says where each column is.
type header struct {
	line      int
	delimiter rune
	headings  []string
	naming    naming
	// at is -1 for a column that the file lacks.
	at [columnCount]int
}

func (h *header) has(c column) bool { return h.at[c] >= 0 }

// ofClerk reports whether the file is Clerk's export, or has any of the secrets that one does.
func (h *header) ofClerk() bool {
	return h.has(primaryEmail) || slices.ContainsFunc(h.headings, isSecret)
}

func newReader(text []byte, delimiter rune) *csv.Reader {
	r := csv.NewReader(bytes.NewReader(text))
	r.Comma, r.FieldsPerRecord, r.ReuseRecord, r.TrimLeadingSpace = delimiter, -1, true, delimiter != '\t'
	return r
}

// findHeader takes the line and the delimiter that give the most known columns. It returns the text below that line.
func findHeader(text []byte, names naming) (best *header, body []byte, err error) {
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
			if h, known := headerOf(headings, names); known > most && h.has(clerkID) {
				h.line, h.delimiter = line, delimiter
				best, body, most = h, text[offset:], known
			}
		}
		if tried++; most > 1 || tried > maxTitleLines {
			break
		}
	}
	if best == nil {
		return nil, nil, errors.New("no header row was found. It needs a column clerk_id or id, and may have email, name, role, org, resource and expires_at. " +
			"To name a column, give --column HEADING=clerk_id")
	}
	return best, body, nil
}

func headerOf(headings []string, names naming) (h *header, known int) {
	h = &header{headings: headings, naming: names}
	for c := range h.at {
		h.at[c] = -1
	}
	for i, heading := range headings {
		if c := names.columnOf(heading); c >= 0 && !h.has(c) {
			h.at[c] = i
			known++
		}
	}
	if !h.has(clerkID) {
		h.at[clerkID] = h.at[plainID]
	}
	if !h.has(org) {
		h.at[org] = h.at[orgID]
	}
	return h, known
}

// ofLintel reports whether the file has every column that Lintel's export always has.
func (h *header) ofLintel() bool { return !slices.Contains(h.at[:retired+1], -1) }

// loneGroupColumn is empty if the file has parent_group too, or if the operator named the column.
func (h *header) loneGroupColumn() UnknownColumn {
	if !h.has(group) || h.has(parentGroup) {
		return ""
	}
	heading := h.headings[h.at[group]]
	if _, named := h.naming.columns[fold(heading)]; named {
		return ""
	}
	return UnknownColumn(heading)
}
