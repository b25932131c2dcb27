package sheet

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/lintel-authz/lintel/internal/fault"
)

// UnknownColumn is the heading of a column that was ignored, though nobody said to.
type UnknownColumn string

// Each of these patterns is for a folded heading.
var (
	// clerkOnly has the columns of Clerk's export that are not read.
	clerkOnly = regexp.MustCompile(`^(primaryphonenumber|unverifiedemailaddresses|(un)?verifiedphonenumbers|totpsecret|password(digest|hasher)|createdat)$`)

	scopeSuffix = regexp.MustCompile(`^s?(id|name|slug|key|code)?$`)
	scopeWords  = []string{
		"workspace", "team", "tenant", "company", "companies", "account", "project", "customer", "client", "business", "group",
		"org", "organization", "organisation", "agency", "school", "site", "location", "branch", "store", "shop", "scope",
	}

	endHeading      = regexp.MustCompile(`expir|until|^(access|role|grant|contract|membership|trial|valid|active)?(ends?|ending|to|till|thru|through)(at|on|date|time)?$`)
	startHeading    = regexp.MustCompile(`^(valid|active|access|effective)(from|date|at)$|^(access|role)?starts?(at|on|date)?$|^notbefore$`)
	statusHeading   = regexp.MustCompile(`^(is|user|account|member|membership)?((in)?active|(en|dis)abled|suspended|banned|blocked|locked|deleted|removed|archived|deactivated|revoked|terminated)(at|on)?$|^(user|account|member|membership)(status|state)$`)
	verifiedHeading = regexp.MustCompile(`^(is)?(email)?(verified|confirmed)(email)?(at)?$`)
	rowNumber       = regexp.MustCompile(`^\s*\d+\.?\s*$`)
)

func isSecret(heading string) bool {
	return fold(heading) == "totpsecret" || fold(heading) == "passworddigest"
}

// Names reports whether the heading is the word, or a form of it such as project_id for project.
func (c UnknownColumn) Names(word string) bool {
	rest, found := strings.CutPrefix(fold(string(c)), fold(word))
	return found && scopeSuffix.MatchString(rest)
}

// LooksLikeScope reports whether the heading is a usual word for the place where a role is held.
func (c UnknownColumn) LooksLikeScope() bool { return slices.ContainsFunc(scopeWords, c.Names) }

// checkHeader refuses a column that stands twice, or that looks like a limit on what the rows give. It notes the others that are ignored.
func (f *File) checkHeader(h *header) error {
	for _, named := range h.naming.headings {
		if !slices.ContainsFunc(h.headings, func(heading string) bool { return fold(heading) == fold(named) }) {
			return Problem{h.line, fmt.Sprintf("An option names the column %s, and the header has none.", fault.Quote(named))}
		}
	}
	var ignored []string
	for i, heading := range h.headings {
		c := h.naming.columnOf(heading)
		switch {
		case c == plainID && h.at[clerkID] != h.at[plainID]:
			f.note("The ids are those in %s, and %s was ignored.", fault.Quote(h.headings[h.at[clerkID]]), fault.Quote(heading))
		case c >= 0 && h.at[c] != i:
			return Problem{h.line, fmt.Sprintf("The columns %s and %s both mean %s. Remove one, or leave it out with --ignore-column.",
				fault.Quote(h.headings[h.at[c]]), fault.Quote(heading), spellings[c][0])}
		case c != unknown || fold(heading) == "":
		case clerkOnly.MatchString(fold(heading)):
			ignored = append(ignored, fault.Quote(heading))
		default:
			if advice := h.adviceOn(heading); advice != "" {
				return Problem{h.line, fmt.Sprintf("The column %s is not known. %s If it does not matter, give %s.", fault.Quote(heading), advice, IgnoreOption(heading))}
			}
			ignored = append(ignored, fault.Quote(heading))
			f.Unknown = append(f.Unknown, UnknownColumn(heading))
		}
	}
	if len(ignored) > 0 {
		f.note("These columns were ignored: %s.", strings.Join(ignored, ", "))
	}
	return nil
}

// adviceOn says what to do with an unknown column that it could give too much to ignore. It is empty for any other.
func (h *header) adviceOn(heading string) string {
	folded := fold(heading)
	nameIt := func(meant column) string {
		return fmt.Sprintf("Name it %s if it means that, or give %s.", spellings[meant][0], NameOption(heading, spellings[meant][0]))
	}
	for _, meant := range []column{role, org, resource, expiresAt} {
		if !h.has(meant) && isMisspelt(folded, fold(spellings[meant][0])) {
			return nameIt(meant)
		}
	}
	switch {
	case h.has(role) && endHeading.MatchString(folded):
		return nameIt(expiresAt)
	case h.has(role) && startHeading.MatchString(folded):
		return "A role holds from the moment of the import, so take out the rows that start later."
	case statusHeading.MatchString(folded):
		return "If it says who is shut out, name it status, or member_status for one org, and write active or suspended in it."
	case h.has(email) && !h.has(verifiedEmails) && verifiedHeading.MatchString(folded):
		return "Every email counts as verified, unless a column verified_emails has those that are."
	}
	return ""
}

func isMisspelt(heading, own string) bool {
	return strings.HasPrefix(heading, own[:min(5, len(own))]) || len(heading) < 20 && levenshtein.ComputeDistance(heading, own) <= len(own)/4
}

// unheaded lists the unknown columns whose heading is empty or a sign such as #.
func (h *header) unheaded() (at []int) {
	for i, heading := range h.headings {
		if fold(heading) == "" && h.naming.columnOf(heading) == unknown {
			at = append(at, i)
		}
	}
	return at
}

// watchUnheaded counts such a column as unknown once it holds more than row numbers. It returns those still to watch.
func (f *File) watchUnheaded(h *header, watched []int, cells []string) []int {
	return slices.DeleteFunc(watched, func(i int) bool {
		if i >= len(cells) || !isFilled(cells[i]) || rowNumber.MatchString(cells[i]) {
			return false
		}
		f.note("Column %d has no heading, and was ignored.", i+1)
		f.Unknown = append(f.Unknown, UnknownColumn(h.headings[i]))
		return true
	})
}
