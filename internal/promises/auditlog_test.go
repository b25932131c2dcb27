package promises_test

import (
	"github.com/jackc/pgx/v5"
	"github.com/tidwall/gjson"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

// auditLog rebuilds the grants from the audit log alone, from its first event on.
type auditLog struct {
	seq int64
	// rebuilt has only grants, and each resource directly under its org.
	rebuilt state
}

// catchUp reads the new events. Expiry writes none, so the grants also end by the world's clock.
func (l *auditLog) catchUp(w *world) []grant {
	s := &l.rebuilt
	if s.parent == nil {
		s.parent = map[scope]scope{}
	}
	s.now = w.now
	rows, _ := w.conn.Query(w.T.Context(), `
		SELECT seq, action, concat(target_id), concat(org_id), coalesce(resource_kind || '/' || resource_id, concat(org_id)), concat(before), concat(after)
		FROM lintel.audit_events WHERE seq > $1 ORDER BY seq`, l.seq)
	var action, userID, orgID, scopeID, before, after string
	_, err := pgx.ForEachRow(rows, []any{&l.seq, &action, &userID, &orgID, &scopeID, &before, &after}, func() error {
		named := w.names.toNames.Replace
		user, org, at := named(userID), scope(named(orgID)), scope(named(scopeID))
		if at.tier() == resourceTier {
			s.parent[at] = org
		}
		read := func(g gjson.Result) grant {
			return grant{user, g.Get("role").Str, at, w.hourOf(g.Get("expiresAt").Str, w.now)}
		}
		listed := func(side string) (grants []grant) {
			for _, g := range gjson.Get(side, "grants").Array() {
				grants = append(grants, read(g))
			}
			return grants
		}
		switch {
		case gjson.Get(after, "grants").Exists():
			same(w.T, "what "+action+" says was there before", listed(before), s.held(user, at))
			s.grants = append(without(s.grants, listed(before)), listed(after)...)
		case action == "role.moved":
			s.grants = without(s.grants, []grant{read(gjson.Parse(before))})
			s.add(read(gjson.Parse(after)))
		case action == "org.deleted":
			s.drop(func(g grant) bool { return g.at == org })
		case action == "resource.deleted":
			for _, r := range gjson.Get(before, "resources").Array() {
				s.drop(func(g grant) bool { return g.at == scope(r.Get("kind").Str+"/"+r.Get("id").Str) })
			}
		}
		return nil
	})
	Must(w.T, err)
	s.dropEnded()
	return s.grants
}
