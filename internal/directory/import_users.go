package directory

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/sheet"
	"github.com/lintel-authz/lintel/internal/store/db"
)

const maxClerkID = 255

// account is what a file can say of a user. verified has the addresses with spaces between.
type account struct {
	email, verified, name      string
	suspended, banned, deleted bool
}

// The words of the status columns, as an export writes them.
const (
	wordActive    = "active"
	wordSuspended = "suspended"
	wordBanned    = "banned"
	wordBoth      = "suspended and banned"
	wordDeleted   = "deleted"
)

func (a account) status() string {
	switch {
	case a.deleted:
		return wordDeleted
	case a.suspended && a.banned:
		return wordBoth
	case a.suspended:
		return wordSuspended
	case a.banned:
		return wordBanned
	}
	return wordActive
}

// membership is what an org says of a member.
type membership struct {
	name      string
	suspended bool
}

type importedUser struct {
	id      uuid.UUID
	clerkID string
	// line is that of the status, or else of the first row.
	line int
	// was is nil for someone new.
	was        *account
	is         account
	hasProfile bool
	// holdings has the platform first, then orgs, then resources.
	holdings []*holding
}

// holding is a user's grants at one scope, as they are and as they are to be.
type holding struct {
	scope         authz.Scope
	before, after []authz.Grant
	was, is       membership
	// lines are those of the rows at this scope.
	lines []int
}

func (h *holding) change() authz.Change {
	return authz.Change{Scope: h.scope, Before: h.before, After: h.after}
}

func (r *importRun) planUsers(ctx context.Context) error {
	rowsOf := map[string][]*sheet.Row{}
	for i := range r.File.Rows {
		row := &r.File.Rows[i]
		var in input
		switch id := in.text("clerk_id", row.ClerkID, maxClerkID, false); {
		case r.refuse(row.Line, in.err):
		case id != "":
			if rowsOf[id] == nil {
				r.users = append(r.users, &importedUser{clerkID: id, line: row.Line})
			}
			rowsOf[id] = append(rowsOf[id], row)
		case row.Org+row.Resource == "" || row.ExpiresAt != nil || row.Email+row.Name+row.Role+row.Status+row.MemberStatus+row.MemberName != "":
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
		for _, u := range batch {
			rows := rowsOf[u.clerkID]
			if valueOf(u.was).deleted {
				if r.statusIn(rows[0].Line, "status", rows[0].Status, wordBanned, wordBoth, wordDeleted) != wordDeleted {
					r.leave(u.line, "Users skipped because they are deleted")
				}
				continue
			}
			r.planAccount(u, rows)
			r.planHoldings(u, rows)
		}
		return nil
	})
}

// loadUsers gives the known users their state, and the others an id.
func (r *importRun) loadUsers(ctx context.Context, batch []*importedUser) error {
	rows, err := r.q.ImportKnownUsers(ctx, each(batch, func(u *importedUser) string { return u.clerkID }))
	if err != nil {
		return err
	}
	grants, err := r.q.ImportKnownGrants(ctx, each(rows, func(row db.ImportKnownUsersRow) uuid.UUID { return row.ID }))
	if err != nil {
		return err
	}
	known := groupBy(rows, func(row db.ImportKnownUsersRow) string { return row.ClerkID })
	held := groupBy(grants, func(row db.ImportKnownGrantsRow) uuid.UUID { return row.UserID })
	for _, u := range batch {
		if known[u.clerkID] == nil {
			u.id = newID()
			continue
		}
		row := known[u.clerkID][0]
		u.is = account{valueOf(row.Email), strings.Join(row.VerifiedEmails, " "), valueOf(row.Name), row.Suspended, row.Banned, row.Deleted}
		u.id, u.was, u.hasProfile = row.ID, new(u.is), row.HasProfile
		for _, here := range groupBy(held[u.id], func(row db.ImportKnownGrantsRow) uuid.UUID { return row.ScopeKey }) {
			first := here[0]
			h := &holding{scope: authz.InOrg(valueOf(first.OrgID))}
			if first.ResourceKey != nil {
				h.scope.Resource = &authz.Resource{Key: *first.ResourceKey, Kind: first.Kind}
			} else {
				h.was = membership{valueOf(first.MemberName), valueOf(first.MemberSuspended)}
			}
			h.before, err = r.grantsOf(each(here, func(g db.ImportKnownGrantsRow) db.Grant {
				return db.Grant{Role: g.Role, OrgID: g.OrgID, ResourceKey: g.ResourceKey, ExpiresAt: g.ExpiresAt}
			}))
			if err != nil {
				return err
			}
			h.after, h.is, u.holdings = h.before, h.was, append(u.holdings, h)
		}
	}
	return nil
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
	var email, folded, verified, name, status stated
	for _, row := range rows {
		var in input
		if row.Email != "" {
			r.state(&folded, row.Line, "email", in.email("email", row.Email))
			email.text = max(email.text, row.Email)
		}
		addresses := each(row.VerifiedEmails, func(address string) string {
			if address == row.Email {
				return foldEmail(address)
			}
			return in.email("A verified email", address)
		})
		if row.Email == "" || folded.text == foldEmail(row.Email) {
			r.state(&verified, row.Line, "verified_emails", strings.Join(addresses, " "))
		}
		if row.Name != "" {
			r.state(&name, row.Line, "name", in.name("name", row.Name))
		}
		r.state(&status, row.Line, "status", r.statusIn(row.Line, "status", row.Status, wordBanned, wordBoth, wordDeleted))
		r.refuse(row.Line, in.err)
	}
	next := u.is
	if email.text+verified.text != "" {
		next.email, next.verified = cmp.Or(email.text, next.email), verified.text
	}
	next.name = cmp.Or(name.text, next.name)
	if status.text != "" {
		u.line = status.line
		next.suspended = status.text == wordSuspended || status.text == wordBoth
		// Only Clerk lifts a ban.
		next.banned = next.banned || status.text == wordBanned || status.text == wordBoth
	}
	switch u.is.suspended = next.suspended; {
	case status.text == wordDeleted && u.was != nil:
		r.refusef(u.line, "An import deletes nobody. Delete the user in Clerk.")
	case status.text == wordDeleted:
		u.is = account{deleted: true}
	case !u.hasProfile:
		u.is = next
	case u.is != next:
		r.leave(u.line, "Users who keep the profile that Clerk gave, though the file's differs")
	}
}

// rowsAt is what a user's rows say at one scope.
type rowsAt struct {
	*holding
	grants       []authz.Grant
	grantLines   []int
	name, status stated
	// lapsed is set if a row's grant has already ended.
	lapsed bool
}

func (r *importRun) planHoldings(u *importedUser, rows []*sheet.Row) {
	places := map[uuid.UUID]*rowsAt{}
	for _, h := range u.holdings {
		places[h.scope.Key()] = &rowsAt{holding: h}
	}
	placeOf := func(at authz.Scope) *rowsAt {
		if places[at.Key()] == nil {
			u.holdings = append(u.holdings, &holding{})
			places[at.Key()] = &rowsAt{holding: u.holdings[len(u.holdings)-1]}
		}
		places[at.Key()].scope = at
		return places[at.Key()]
	}
	for _, row := range rows {
		at, ok := r.scopeOfRow(*row)
		switch {
		case row.Role == "" && (row.Org+row.Resource+row.MemberName+row.MemberStatus != "" || row.ExpiresAt != nil):
			r.refusef(row.Line, "role is empty.")
		case row.Role != "" && u.is.deleted:
			r.refusef(row.Line, "A deleted user holds no role.")
		case row.Role != "" && ok:
			r.takeRow(placeOf(at), row)
		}
	}
	if u.was == nil && !u.is.deleted {
		if p := placeOf(authz.Platform); !slices.ContainsFunc(p.grants, authz.Grant.Standing) {
			p.after = []authz.Grant{authz.Platform.Grant(r.rules.DefaultRole)}
		}
	}
	slices.SortStableFunc(u.holdings, func(a, b *holding) int { return cmp.Compare(a.depth(), b.depth()) })
	for _, h := range u.holdings {
		p := places[h.scope.Key()]
		if member := places[h.scope.Org]; h.scope.Resource != nil && h.scope.Org != uuid.Nil && (member == nil || len(member.after) == 0) {
			for _, line := range p.grantLines {
				if member != nil && member.lapsed {
					r.leave(line, lapsedNote)
				} else {
					r.refusef(line, "A %s in an org is shared only with that org's members. Give them a role in the org too.", h.scope.Kind())
				}
			}
			continue
		}
		r.merge(p)
	}
}

func (h *holding) depth() int {
	switch {
	case h.scope.Resource != nil:
		return 2
	case h.scope.Org != uuid.Nil:
		return 1
	}
	return 0
}
