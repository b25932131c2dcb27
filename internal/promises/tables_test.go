package promises_test

import (
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

const everyFact = `
	WITH scopes AS (
		SELECT id AS key, id::text AS name, NULL::uuid AS parent FROM lintel.orgs UNION ALL
		SELECT key, kind || '/' || id, coalesce(path[cardinality(path) - 1], org_id) FROM lintel.resources)
	SELECT concat_ws(',', 'scope', s.name, coalesce(p.name, '')) FROM scopes s LEFT JOIN scopes p ON p.key = s.parent
	UNION ALL
	SELECT concat_ws(',', 'service', id, coalesce(nullif(service_of, '00000000-0000-0000-0000-000000000000')::text, ''), deleted_at IS NULL)
	FROM lintel.users WHERE service_of IS NOT NULL
	UNION ALL
	SELECT concat_ws(',', 'key', id, user_id, coalesce(to_json(expires_at) #>> '{}', ''), revoked_at IS NOT NULL) FROM lintel.api_keys
	UNION ALL
	SELECT concat_ws(',', 'suspended', id, '') FROM lintel.users WHERE suspended
	UNION ALL
	SELECT concat_ws(',', 'suspended', user_id, org_id) FROM lintel.memberships WHERE suspended
	UNION ALL
	SELECT concat_ws(',', 'left', user_id, org_id, split_part(coalesce(last_role, ''), '@', 1)) FROM lintel.memberships WHERE ends_at <= now() OR kind = 'guest'
	UNION ALL
	SELECT concat_ws(',', 'guest', user_id, org_id) FROM lintel.memberships WHERE kind = 'guest' AND (ends_at <= now()) IS NOT TRUE
	UNION ALL
	SELECT concat_ws(',', 'grant', user_id, split_part(role, '@', 1), coalesce(s.name, ''), coalesce(to_json(expires_at) #>> '{}', ''))
	FROM lintel.grants LEFT JOIN scopes s ON s.key = scope_key
	UNION ALL
	SELECT concat_ws(',', 'group', id, org_id, coalesce(path[cardinality(path) - 1]::text, '')) FROM lintel.groups WHERE id <> org_id
	UNION ALL
	SELECT concat_ws(',', 'place', user_id, group_id) FROM lintel.group_members
	UNION ALL
	SELECT concat_ws(',', 'group grant', group_id, split_part(role, '@', 1), s.name, coalesce(to_json(expires_at) #>> '{}', ''))
	FROM lintel.group_grants JOIN scopes s ON s.key = scope_key
	UNION ALL
	SELECT concat_ws(',', 'role', split_part(key, '@', 1), org_id, base, array_to_string(permissions, ' ')) FROM lintel.custom_roles
	UNION ALL
	SELECT concat_ws(',', 'invitation', i.id, sender_id, u.id, role, i.org_id, status, (m.ends_at BETWEEN i.created_at AND now()) IS TRUE, s.name)
	FROM lintel.invitations i JOIN lintel.users u ON u.email = i.email JOIN scopes s ON s.key = coalesce(i.resource_key, i.org_id)
	LEFT JOIN lintel.memberships m ON m.org_id = i.org_id AND m.user_id = u.id`

// readTables takes a state from the bare tables, through none of Lintel's views or functions. The rest it takes from known.
func (w *world) readTables(known *state) *state {
	s := &state{
		policy: known.policy, now: known.now, users: known.persons(), claimed: known.claimed, suspendedAs: known.suspendedAs,
		usedIDs: known.usedIDs, creations: known.creations, homes: map[string]scope{}, guests: map[membership]bool{},
		scopes: []scope{platform}, parent: map[scope]scope{}, suspended: map[membership]bool{}, lastRole: map[membership]string{},
		groups: map[string]group{}, ownRoles: map[string]ownRole{},
	}
	for _, f := range w.selectFields(everyFact) {
		switch f[0] {
		case "scope":
			s.scopes = append(s.scopes, scope(f[1]))
			s.parent[scope(f[1])] = scope(f[2])
		case "service":
			s.homes[f[1]] = scope(f[2])
			if f[3] == "t" {
				s.users = append(s.users, f[1])
			}
		case "key":
			s.keys = append(s.keys, key{f[1], f[2], w.hourOf(f[3], s.now), f[4] == "t"})
		case "suspended":
			s.suspended[membership{f[1], scope(f[2])}] = true
		case "guest":
			s.guests[membership{f[1], scope(f[2])}] = true
		case "left":
			s.lastRole[membership{f[1], scope(f[2])}] = f[3]
		case "grant":
			s.grants = append(s.grants, grant{f[1], f[2], scope(f[3]), w.hourOf(f[4], s.now)})
		case "group":
			s.groups[f[1]] = group{scope(f[2]), f[3]}
		case "place":
			s.places = append(s.places, place{f[1], f[2]})
		case "group grant":
			s.groupGrants = append(s.groupGrants, grant{f[1], f[2], scope(f[3]), w.hourOf(f[4], s.now)})
		case "role":
			s.define(f[1], ownRole{org: scope(f[2]), base: f[3], added: strings.Fields(f[4])})
		case "invitation":
			open := f[6] == "PENDING"
			s.invitations = append(s.invitations, invitation{f[1], f[2], f[3], f[4], scope(f[5]), scope(f[8]), open, open && f[7] == "t"})
		}
	}
	s.storedPlaces = s.places
	s.dropEnded()
	return s
}

// selectFields runs a query whose rows are text with commas. It returns them with names for ids, sorted, and split.
func (w *world) selectFields(query string) (fields [][]string) {
	rows, _ := w.conn.Query(w.T.Context(), query)
	lines, err := pgx.CollectRows(rows, pgx.RowTo[string])
	Must(w.T, err)
	for n, line := range lines {
		lines[n] = w.names.toNames.Replace(line)
	}
	slices.Sort(lines)
	for _, line := range lines {
		fields = append(fields, strings.Split(line, ","))
	}
	return fields
}

// timeOf is the real time that an hour stands for.
func (w *world) timeOf(h hour) string {
	return w.started.Add(time.Duration(h-w.now) * time.Hour).Format(time.RFC3339)
}

// hourOf reads a real time, or none.
func (w *world) hourOf(text string, now hour) hour {
	if text == "" {
		return never
	}
	at, err := time.Parse(time.RFC3339, text)
	Must(w.T, err)
	return now + hour(at.Sub(w.started).Round(time.Hour).Hours())
}

// passTime moves the stored times back, since the database's clock cannot be moved forward.
func (w *world) passTime(hours hour) {
	for _, update := range []string{
		`UPDATE lintel.invitations SET created_at = created_at - $1::interval`,
		`UPDATE lintel.memberships SET ends_at = ends_at - $1::interval WHERE ends_at <= now()`,
		`UPDATE lintel.api_keys SET expires_at = expires_at - $1::interval`,
		`UPDATE lintel.group_grants SET expires_at = expires_at - $1::interval`,
		`UPDATE lintel.grants SET expires_at = expires_at - $1::interval WHERE expires_at IS NOT NULL`,
	} {
		w.Exec(update, time.Duration(hours)*time.Hour)
	}
}
