package directory

import (
	"context"
	"slices"

	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/store/db"
)

// caller is a user in one session, by Clerk's ids.
type caller struct{ user, session string }

func callerOf(r Request) caller { return caller{r.Session.UserID, r.Session.ID} }

// standing is what the database says of a caller. It has no rows for someone new.
type standing struct {
	rows         []db.Person
	sessionEnded bool
}

func readCallers(ctx context.Context, q *db.Queries, callers []caller) (map[caller]standing, error) {
	rows, err := q.Callers(ctx, each(callers, func(c caller) string { return c.session }), each(callers, func(c caller) string { return c.user }))
	if err != nil || len(rows) == 0 {
		return nil, err
	}
	people := make(map[string][]db.Person, len(callers))
	for i := range rows {
		own := people[rows[i].Person.ClerkID]
		if own == nil {
			own = make([]db.Person, 0, 2) // most people have a platform role and an org role
		}
		people[rows[i].Person.ClerkID] = append(own, rows[i].Person)
	}
	found := make(map[caller]standing, len(callers))
	for _, c := range callers {
		found[c] = standing{people[c.user], slices.Contains(rows[0].Ended, c.session)}
	}
	return found, nil
}

func errNoSuchUser() error {
	return fault.New(fault.Unauthenticated, "The session's user no longer exists.")
}

func errSessionEnded() error {
	return fault.Because(fault.Unauthenticated, fault.SessionEnded, "The session has ended. Sign in again.")
}

// RequireRecentVerification refuses a mutation that the policy wants a fresher session for.
func (v *Viewer) RequireRecentVerification(mutation string) error {
	if !slices.Contains(v.rules.Sessions.Reverify, mutation) {
		return nil
	}
	return v.request.Session.RequireVerified(v.rules.Sessions.Reverification)
}
