package sheet

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/fault"
)

// Options settle what a file leaves open. The zero value settles nothing but the time zone.
type Options struct {
	// Encoding is for a file with no byte-order mark.
	Encoding string
	Dates    Order
	// Zone is for times that name none. Nil is UTC.
	Zone *time.Location
	// Columns says which column a heading stands for. With resource:KIND, its cells are ids of that kind.
	Columns map[string]string
	// Ignore lists the headings of columns to leave out.
	Ignore []string
}

// File is what was read. A line is in Rows or in Problems, never in both.
type File struct {
	Rows     []Row
	Problems []Problem
	// Notes say what was assumed or ignored.
	Notes []string
	// Unknown has the columns that were ignored, other than those of Clerk's export and those in Options.Ignore.
	Unknown []UnknownColumn
	// IsExport is set for a file with every column that Lintel's export always has.
	IsExport bool
	// ListsPermissions is set for a file with the column custom_permissions, where an empty cell means none.
	ListsPermissions bool
	// LoneGroupColumn is the column group of a file in which nothing else speaks of groups, so that it may be the file's own.
	LoneGroupColumn UnknownColumn
}

func (f *File) note(format string, args ...any) {
	f.Notes = append(f.Notes, fmt.Sprintf(format, args...))
}

func (f *File) problem(line int, format string, args ...any) {
	f.Problems = append(f.Problems, Problem{line, fmt.Sprintf(format, args...)})
}

// Read reads Lintel's columns, or Clerk's export. It fails only when no row can be read.
// The cells of a column that it does not know reach neither the result nor an error.
func Read(data []byte, o Options) (*File, error) {
	f := &File{}
	text, err := f.decode(data, o.Encoding)
	if err != nil {
		return nil, err
	}
	names, err := namingOf(o)
	if err != nil {
		return nil, err
	}
	h, body, err := findHeader(text, names)
	if err != nil {
		return nil, err
	}
	if err := f.checkHeader(h); err != nil {
		return nil, err
	}
	f.IsExport = h.ofLintel()
	f.ListsPermissions = h.has(customPermissions)
	f.LoneGroupColumn = h.loneGroupColumn()
	unheaded := h.unheaded()
	ends, strict := map[int]string{}, h.ofClerk()
	for r := newReader(body, h.delimiter); ; {
		cells, err := r.Read()
		if errors.Is(err, io.EOF) {
			break
		} else if bad, ok := errors.AsType[*csv.ParseError](err); ok {
			f.problem(h.line+bad.StartLine, `A quotation mark is out of place or never closed. Put the cell in quotes, and write a " inside it as "".`)
			continue
		} else if err != nil {
			return nil, err
		}
		line, _ := r.FieldPos(0)
		line += h.line
		// A last row that is short and has no line end may have lost its expires_at.
		cut := int(r.InputOffset()) == len(body) && !bytes.HasSuffix(body, []byte("\n"))
		switch {
		case !slices.ContainsFunc(cells, isFilled) || slices.Equal(cells, h.headings):
		case h.overflows(cells):
			f.problem(line, "The row has a cell under no heading. Put a cell that contains %q in quotes.", h.delimiter)
		case len(cells) != len(h.headings) && strict || len(cells) < len(h.headings) && cut:
			f.problem(line, "The row has %d cells and the header has %d. Is the file cut short?", len(cells), len(h.headings))
		case h.isFooter(cells):
			f.problem(line, "This looks like a note or a total, not a person. Remove the line, or fill in another cell.")
		default:
			unheaded = f.watchUnheaded(h, unheaded, cells)
			if row, end, cause := h.row(cells); cause != "" {
				f.problem(line, "%s", cause)
			} else {
				if row.Line = line; end != "" {
					ends[line] = end
				}
				f.Rows = append(f.Rows, row)
			}
		}
	}
	f.readTimes(ends, o)
	return f, nil
}

func isFilled(cell string) bool { return strings.TrimFunc(cell, isBlank) != "" }

// overflows allows for a column with no heading on the left, where tools number the rows.
func (h *header) overflows(cells []string) bool {
	for i := slices.IndexFunc(h.headings, isFilled); i < len(cells); i++ {
		if isFilled(cells[i]) && (i >= len(h.headings) || !isFilled(h.headings[i])) {
			return true
		}
	}
	return false
}

var (
	rounded = regexp.MustCompile(`^\d([.,]\d+)?E\+\d+$`)
	idLike  = regexp.MustCompile(`^\S*[\pL\pN]\S*$`)
)

// isFooter finds a line of prose below the table. Any id is taken as given, so it would otherwise become a user.
func (h *header) isFooter(cells []string) bool {
	at := slices.IndexFunc(cells, isFilled)
	return at == h.at[clerkID] && !slices.ContainsFunc(cells[at+1:], isFilled) && !idLike.MatchString(unguard(cells[at]))
}

// row leaves the end as text, since it takes the whole file to tell days from months.
func (h *header) row(cells []string) (r Row, end, cause string) {
	cell := func(c column) string {
		if !h.has(c) || h.at[c] >= len(cells) {
			return ""
		}
		// A copy, because the cells of a row share their memory, secrets included.
		return strings.Clone(unguard(cells[h.at[c]]))
	}
	r = Row{
		ClerkID: cell(clerkID), Email: cmp.Or(cell(email), cell(primaryEmail)), Role: cell(role), Org: cell(org), Resource: cell(resource),
		Name:    cmp.Or(cell(name), strings.TrimSpace(cell(firstName)+" "+cell(lastName)), cell(username)),
		OrgName: cell(orgName), Parent: cell(parent), Status: cell(status), MemberStatus: cell(memberStatus), MemberName: cell(memberName),
		VerifiedEmails: addresses(cell(verifiedEmails)),
		Group:          cell(group), ParentGroup: cell(parentGroup), CustomLabel: cell(customLabel), CustomBase: cell(customBase),
		CustomPermissions: slices.Collect(strings.FieldsFuncSeq(cell(customPermissions), partsList)),
	}
	if r.Resource != "" && h.naming.resourceKind != "" {
		r.Resource = h.naming.resourceKind + ":" + r.Resource
	}
	if h.at[orgID] != h.at[org] {
		r.OrgID = cell(orgID)
	}
	if r.Org == "" && r.OrgID != "" && uuid.Validate(r.OrgID) == nil {
		r.Org, r.OrgID = r.OrgID, ""
	}
	if vouched := cell(email); vouched != "" && !h.has(verifiedEmails) {
		r.VerifiedEmails = []string{vouched}
	}
	switch answer := cell(retired); strings.ToLower(answer) {
	case "yes", "true", "1":
		r.Retired = true
	case "", "no", "false", "0":
	default:
		cause = fmt.Sprintf("retired must be yes or no, and %s is neither.", fault.Quote(answer))
	}
	if rounded.MatchString(r.ClerkID) {
		cause = fmt.Sprintf("The id %s is a number that a spreadsheet has rounded. Format the column as text, and fill it again.", fault.Quote(r.ClerkID))
	}
	return r, cell(expiresAt), cause
}

func partsList(r rune) bool { return isBlank(r) || r == ',' || r == ';' }

// addresses splits a list. Clerk parts addresses with a bar, which one address may also contain.
func addresses(list string) (all []string) {
	for part := range strings.FieldsFuncSeq(list, partsList) {
		if strings.Count(part, "@") > 1 {
			all = append(all, strings.Split(part, "|")...)
		} else {
			all = append(all, part)
		}
	}
	return all
}
