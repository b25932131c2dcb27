package bulk

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/null"
	"github.com/lintel-authz/lintel/internal/sheet"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// The words of the status columns, as an export writes them.
const (
	wordActive    = "active"
	wordSuspended = "suspended"
	wordBanned    = "banned"
	wordBoth      = "suspended and banned"
	wordDeleted   = "deleted"
	// wordGuest is only for member_status, where it stands alone or after active or suspended.
	wordGuest = "guest"
)

func statusWord(a ledger.Account) string {
	switch {
	case a.Deleted:
		return wordDeleted
	case a.Suspended && a.Banned:
		return wordBoth
	case a.Suspended:
		return wordSuspended
	case a.Banned:
		return wordBanned
	}
	return wordActive
}

type importedUser struct {
	ledger.UserChange
	// line is that of the status, or else of the first row. lines has those of the rows at each scope.
	line                  int
	lines                 []scopeLines
	hasProfile, isService bool
	// places are those that are stored. They are read only if the file names a group.
	places []read.ImportKnownPlacesRow
}

type scopeLines struct {
	key   uuid.UUID
	lines []int
}

// linesAt lists the lines of the user's rows at a scope, or else their own line.
func (u *importedUser) linesAt(key uuid.UUID) []int {
	if i := slices.IndexFunc(u.lines, func(s scopeLines) bool { return s.key == key }); i >= 0 {
		return u.lines[i].lines
	}
	return []int{u.line}
}

func (r *importRun) planUsers(ctx context.Context) error {
	rowsOf := map[string][]*sheet.Row{}
	for i := range r.File.Rows {
		row := &r.File.Rows[i]
		var in input.Checker
		id := in.Line("clerk_id", row.ClerkID, input.MaxClerkID)
		switch {
		case r.refuse(row.Line, in.Err()):
		case row.DefinesRole() || id == "" && row.Group != "":
			// planRoles or planGroups has taken it.
		case id != "":
			if rowsOf[id] == nil {
				r.users = append(r.users, &importedUser{UserChange: ledger.UserChange{ClerkID: id}, line: row.Line})
			}
			rowsOf[id] = append(rowsOf[id], row)
		case row.Org+row.Resource == "" || row.ExpiresAt != nil || row.Role != "" || describesPerson(row):
			r.refusef(row.Line, "clerk_id is empty.")
		default:
			r.scopeOfRow(*row)
		}
	}
	r.File.Rows = nil
	return inBatches(ctx, r, "Checking people", r.users, func(batch []*importedUser) error {
		if err := r.loadUsers(ctx, batch); err != nil {
			return err
		}
		if err := r.loadPlaces(ctx, batch); err != nil {
			return err
		}
		for _, u := range batch {
			rows := rowsOf[u.ClerkID]
			if u.isService {
				r.refusef(u.line, "That id is a service account's, and an import is only for people.")
				continue
			}
			if null.OrZero(u.Was).Deleted {
				if r.statusIn(rows[0].Line, "status", rows[0].Status, wordBanned, wordBoth, wordDeleted) != wordDeleted {
					r.note(u.line, "Users skipped because they are deleted")
				}
				continue
			}
			if !input.IsClerkUserID(u.ClerkID) {
				r.note(u.line, "Users who cannot sign in, since their id is not one of Clerk's (user_…)")
			}
			r.planAccount(u, rows)
			r.planScopes(u, rows)
			r.countUser(u)
		}
		return nil
	})
}

func describesPerson(row *sheet.Row) bool {
	return row.Email+row.Name+row.Status+row.MemberStatus+row.MemberName != ""
}

func (r *importRun) countUser(u *importedUser) {
	memberChanged := func(s *ledger.ScopeChange) bool { return s.Was != s.Is }
	if u.Was == nil {
		r.Users++
	} else if *u.Was != u.Is || slices.ContainsFunc(u.Scopes, memberChanged) {
		r.Updated++
	}
}

// statusIn returns the cell's word, or nothing for a cell that is empty or refused.
func (r *importRun) statusIn(line int, column, cell string, more ...string) string {
	word, words := strings.ToLower(cell), append([]string{wordActive, wordSuspended}, more...)
	if word != "" && !slices.Contains(words, word) {
		r.refusef(line, "%s must be one of %s; %s is not.", column, strings.Join(words, ", "), fault.Quote(cell))
		return ""
	}
	return word
}

func (r *importRun) planAccount(u *importedUser, rows []*sheet.Row) {
	var email, folded, verified, name, status agreedCell
	for _, row := range rows {
		in := r.checker()
		if row.Email != "" {
			r.agree(&folded, row.Line, "email", in.Email("email", row.Email))
			email.text = max(email.text, row.Email)
		}
		addresses := lists.Map(row.VerifiedEmails, func(address string) string {
			if address == row.Email {
				return input.FoldEmail(address)
			}
			return in.Email("A verified email", address)
		})
		if row.Email == "" || folded.text == input.FoldEmail(row.Email) {
			r.agree(&verified, row.Line, "verified_emails", strings.Join(addresses, " "))
		}
		if row.Name != "" {
			r.agree(&name, row.Line, "name", in.Name("name", row.Name))
		}
		r.agree(&status, row.Line, "status", r.statusIn(row.Line, "status", row.Status, wordBanned, wordBoth, wordDeleted))
		r.refuse(row.Line, in.Err())
	}
	next := u.Is
	if email.text+verified.text != "" {
		next.Email, next.Verified = cmp.Or(email.text, next.Email), verified.text
	}
	next.Name = cmp.Or(name.text, next.Name)
	if status.text != "" {
		u.line = status.line
		next.Suspended = status.text == wordSuspended || status.text == wordBoth
		// Only Clerk lifts a ban.
		next.Banned = next.Banned || status.text == wordBanned || status.text == wordBoth
	}
	if u.Is.Suspended && !next.Suspended {
		r.note(u.line, liftedNote)
	}
	// The status is Lintel's, even where the rest is Clerk's.
	u.Is.Suspended = next.Suspended
	switch {
	case status.text == wordDeleted && u.Was != nil:
		r.refusef(u.line, "An import deletes nobody. Delete the user in Clerk.")
	case status.text == wordDeleted:
		u.Is = ledger.Account{Deleted: true}
	case !u.hasProfile:
		u.Is = next
	case u.Is != next:
		r.note(u.line, "Users who keep the profile that Clerk gave, though the file's differs")
	}
}
