package promises_test

import (
	"slices"

	"github.com/jackc/pgx/v5"
	"github.com/tidwall/gjson"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

// replay rebuilds the grants from the audit log alone, from its first event on.
type replay struct {
	seq    int64
	grants []grant
	orgOf  map[scope]scope
}

func (l *replay) drop(gone func(grant) bool) {
	l.grants = slices.DeleteFunc(l.grants, gone)
	l.grants = where(l.grants, func(g grant) bool {
		org := l.orgOf[g.at]
		return org == platform || slices.ContainsFunc(l.grants, func(m grant) bool { return m.user == g.user && m.at == org })
	})
}

// expire stands for the clock, since expiry writes no event.
func (l *replay) expire(user string) { l.drop(func(g grant) bool { return g.user == user && g.timed }) }

func (l *replay) catchUp(w *world) []grant {
	if l.orgOf == nil {
		l.orgOf = map[scope]scope{}
	}
	rows, _ := w.conn.Query(w.T.Context(), `
		SELECT seq, action, concat(target_id), concat(org_id), coalesce(resource_kind || '/' || resource_id, concat(org_id)), concat(before), concat(after)
		FROM lintel.audit_events WHERE seq > $1 ORDER BY seq`, l.seq)
	var action, user, before, after string
	var org, at scope
	_, err := pgx.ForEachRow(rows, []any{&l.seq, &action, &user, &org, &at, &before, &after}, func() error {
		l.orgOf[at] = org
		here := func(g grant) bool { return g.user == user && g.at == at }
		listed := func(side string) (grants []grant) {
			for _, g := range gjson.Get(side, "grants").Array() {
				grants = append(grants, grant{user, g.Get("role").Str, at, g.Get("expiresAt").Str != ""})
			}
			return grants
		}
		switch {
		case gjson.Get(after, "grants").Exists():
			same(w.T, "what "+action+" says was there before", listed(before), where(l.grants, here))
			l.grants = append(slices.DeleteFunc(l.grants, here), listed(after)...)
			l.drop(func(grant) bool { return false })
		case action == "org.deleted":
			l.drop(func(g grant) bool { return g.at == org })
		case action == "resource.deleted":
			for _, r := range gjson.Get(before, "resources").Array() {
				l.drop(func(g grant) bool { return g.at == scope(r.Get("kind").Str+"/"+r.Get("id").Str) })
			}
		}
		return nil
	})
	Must(w.T, err)
	return l.grants
}
