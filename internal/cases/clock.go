package cases

import (
	"slices"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/lists"
)

// authz reads no clock, and is handed the grants that are live. In a server the database picks those. Here this file does.

// time reads a day, which means its start in UTC, or a time. It is nil if there is none.
func (w *world) time(n *yaml.Node, what string) *time.Time {
	text := w.Text(n, what)
	if text == "" {
		return nil
	}
	at := parseTime(text)
	if at == nil {
		w.Fail(n, "%s must be a day such as 2030-06-01, or a time such as 2030-06-01T09:00:00Z, not %q.", what, text)
	}
	return at
}

func parseTime(text string) *time.Time {
	for _, layout := range []string{time.DateOnly, time.RFC3339} {
		if at, err := time.Parse(layout, text); err == nil && at.After(time.Time{}) {
			return &at
		}
	}
	return nil
}

// readWhen is the zero time, which is before every end, for a case that names none.
func (w *world) readWhen(f fields) time.Time {
	if when := w.time(f["when"], "when"); when != nil {
		return *when
	}
	return time.Time{}
}

// readUntil reads the end of a role that a case gives. The API refuses one that has passed, whoever asks.
func (w *world) readUntil(f fields) *time.Time {
	until := w.time(f["until"], "until")
	if until == nil || f["when"] == nil {
		return until
	}
	if when := parseTime(f["when"].Value); when != nil && !until.After(*when) {
		w.Fail(f["until"], "until must be later than when.")
	}
	return until
}

func (w *world) isLive(g authz.Grant) bool { return g.Standing() || g.ExpiresAt.After(*w.now) }

// setClock makes everyone what they are at that time. It may go backwards.
func (w *world) setClock(now time.Time) {
	if w.now != nil && w.now.Equal(now) {
		return
	}
	w.now = &now
	for _, p := range w.people {
		p.stored = w.withoutEnded(p.declared)
		p.stored = p.stored.With(w.grantsThroughGroups(p)...)
		p.acting = p.stored.With(p.claimed...)
	}
}

// withoutEnded takes away the grants that have ended, and the shares of each membership that ended with them.
func (w *world) withoutEnded(s *authz.Subject) *authz.Subject {
	live := lists.Filter(s.Grants(), w.isLive)
	var memberships []authz.Membership
	for _, org := range s.AllOrgs() {
		m := s.Membership(org)
		isInOrg := func(g authz.Grant) bool { return g.Org == org }
		if m.Guest {
			m.Current = slices.ContainsFunc(live, isInOrg)
		} else {
			m = m.HeldBy(lists.Filter(s.HeldAt(authz.InOrg(org)), w.isLive))
		}
		if !m.Current {
			live = slices.DeleteFunc(live, isInOrg)
		}
		memberships = append(memberships, m)
	}
	return authz.NewSubject(s.ID, s.Suspended, live, memberships)
}
