package promises_test

import (
	"maps"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/tidwall/gjson"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

// auditLog rebuilds the grants, the groups and the orgs' own roles from the audit log alone, from its first event on.
type auditLog struct {
	seq int64
	// rebuilt has only those, and each resource directly under its org.
	rebuilt state
}

// catchUp reads the new events. A grant stays until an event takes it, so an expiry that is lost, late or told twice fails the next
// event's check. The grants in the state that it returns have also ended by the world's clock, since an expiry may not be recorded yet.
func (l *auditLog) catchUp(w *world) *state {
	s := &l.rebuilt
	if s.parent == nil {
		s.parent = map[scope]scope{}
		s.guests = map[membership]bool{}
		s.groups, s.ownRoles = map[string]group{}, map[string]ownRole{}
	}
	s.now = w.now
	rows, _ := w.conn.Query(w.T.Context(), `
		SELECT seq, action, concat(target_id), concat(org_id), coalesce(resource_kind || '/' || resource_id, concat(org_id)), concat(before), concat(after),
		       lintel.membership_change(e), concat(group_id), coalesce(role, previous_role, '')
		FROM lintel.audit_events e WHERE seq > $1 ORDER BY seq`, l.seq)
	var action, userID, orgID, scopeID, before, after, change, groupID, role string
	_, err := pgx.ForEachRow(rows, []any{&l.seq, &action, &userID, &orgID, &scopeID, &before, &after, &change, &groupID, &role}, func() error {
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
		told := groupEvent{action, named(groupID), user, role, org, gjson.Parse(named(before)), gjson.Parse(named(after))}
		if change == "" && l.followGroupOrRole(w, told, at, read) {
			return nil
		}
		wasMember := org != platform && s.member(user, org)
		switch {
		case gjson.Get(after, "grants").Exists():
			same(w.T, "what "+action+" says was there before", listed(before), s.held(user, at))
			s.grants = append(without(s.grants, listed(before)), listed(after)...)
		case action == "role.moved":
			s.grants = without(s.grants, []grant{read(gjson.Parse(before))})
			s.add(read(gjson.Parse(after)))
		case action == "org.deleted":
			s.deleteGroupsAndRolesOf(org)
			maps.DeleteFunc(s.guests, func(m membership, _ bool) bool { return m.org == org })
			s.drop(func(g grant) bool { return s.within(g.at, org) })
		case action == "resource.deleted":
			for _, r := range gjson.Get(before, "resources").Array() {
				isThere := func(g grant) bool { return g.at == scope(r.Get("kind").Str+"/"+r.Get("id").Str) }
				s.drop(isThere)
				s.groupGrants = slices.DeleteFunc(s.groupGrants, isThere)
			}
		}
		isMember := org != platform && s.member(user, org)
		want := membershipChanges[[2]bool{wasMember, isMember}]
		if w.isService(user) {
			want = ""
		}
		if strings.HasPrefix(action, "guest.") {
			want = l.followGuest(w, action, membership{user, org})
		}
		if isMember {
			delete(s.guests, membership{user, org})
		}
		if change != want {
			w.T.Fatalf("%s of %s at %s says %q of the membership, want %q", action, user, at, change, want)
		}
		if wasMember && !isMember {
			s.drop(func(g grant) bool { return g.user == user && s.within(g.at, org) })
			s.dropPlacesOfOutsiders()
		}
		return nil
	})
	Must(w.T, err)
	inForce := s.clone()
	inForce.dropEnded()
	return inForce
}

// followGuest plays an event that begins or ends a guest's membership, and returns which of the two it must say.
func (l *auditLog) followGuest(w *world, action string, m membership) string {
	s := &l.rebuilt
	begins := action == "guest.joined"
	if s.guests[m] == begins || s.member(m.user, m.org) {
		w.T.Fatalf("%s is told of %v, who by the log is a guest (%t) or a member (%t)", action, m, s.guests[m], s.member(m.user, m.org))
	}
	if shares := s.sharesIn(m); len(shares) > 0 && (begins || action == "guest.ended") {
		w.T.Fatalf("%s is told of someone who by the log holds %v", action, shares)
	}
	if begins {
		s.guests[m] = true
		return "BEGAN"
	}
	s.removeGuest(m.user, m.org)
	return "ENDED"
}

// membershipChanges go by whether someone was a member before an event, and is after it.
var membershipChanges = map[[2]bool]string{{false, true}: "BEGAN", {true, false}: "ENDED"}

// expiriesAreAllTold records the expiries, and checks that the log then needs no clock.
func (w *world) expiriesAreAllTold() {
	w.RecordExpiries()
	w.log.catchUp(w)
	same(w.T, "the grants that the audit log gives with no clock", w.log.rebuilt.grants, w.grants)
	w.hasSameGroupsAndRoles("the audit log with no clock", &w.log.rebuilt)
	w.storedPlaces = w.readTables(w.state).storedPlaces
	same(w.T, "the places in groups that are stored", w.storedPlaces, w.places)
	same(w.T, "the guests that the audit log gives", slices.Collect(maps.Keys(w.log.rebuilt.guests)), slices.Collect(maps.Keys(w.guests)))
}

// feedEqualsAuditLog holds the viewer's feed, on the platform and in each org, to their audit log and to the model's ceiling.
func (w *world) feedEqualsAuditLog(viewer string) {
	p := w.caller(viewer).Via(pick(w.dice, w.replicas[:]))
	for _, at := range append(w.ofTier(orgTier), platform) {
		if !w.can(viewer, "audit.read", at) {
			w.ask(p, "{ events"+bracketed(at.arg())+" { nodes { id } } }").Fails("FORBIDDEN")
			continue
		}
		const fields = "id membership target { id }"
		arg := w.names.toIDs.Replace(at.arg())
		feed, log := p.Events(arg, fields), p.AuditLog(arg, fields)
		if !slices.EqualFunc(feed, log, func(a, b gjson.Result) bool { return a.Raw == b.Raw }) {
			w.T.Fatalf("the feed of %q for %s is not their audit log:\n%v\n%v", at, viewer, feed, log)
		}
		for _, e := range feed {
			target := w.names.toNames.Replace(e.Get("target.id").Str)
			if target != "" && !w.seesEventsOf(viewer, target) {
				w.T.Fatalf("the feed of %q shows %s an event about %s", at, viewer, target)
			}
		}
		w.seen.add("a feed was read")
	}
}
