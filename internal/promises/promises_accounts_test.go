package promises_test

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
)

// The promises about service accounts. Like the others, they know nothing of the model's verdicts.

// An issuedKey is what the history remembers of a key, from the steps alone.
type issuedKey struct {
	account string
	ends    hour
}

func (h *history) rememberKeys(e event) {
	if !e.done {
		return
	}
	switch e.action {
	case "createServiceAccount":
		h.homes[e.target] = e.at
	case "issueApiKey", "key create":
		h.keys[e.keyID] = issuedKey{e.target, e.given(e.before.now).ends}
	}
	for id, k := range h.keys {
		if h.endsKey(e, id) {
			h.keys[id] = issuedKey{k.account, e.after.now}
		}
	}
}

// endsKey reports whether the event revoked the key, or deleted its account or that account's org.
func (h *history) endsKey(e event, id string) bool {
	account := h.keys[id].account
	switch e.action {
	case "revokeApiKey":
		return e.done && e.keyID == id
	case "deleteServiceAccount":
		return e.done && e.target == account
	case "deleteOrg":
		return e.done && e.at == h.homes[account]
	}
	return false
}

func keysWorkUntilTheyEnd(h *history, e event) string {
	for _, id := range sortedKeys(e.keyStatuses) {
		k, known := h.keys[id]
		want := http.StatusOK
		if known && (k.ends <= e.after.now || h.endsKey(e, id)) {
			want = http.StatusUnauthorized
		}
		if got := e.keyStatuses[id]; got != want {
			return fmt.Sprintf("%s gets HTTP %d, want %d", id, got, want)
		}
	}
	return ""
}

func accountsStayInTheirOrgs(h *history, e event) string {
	for _, g := range e.after.grants {
		if home := h.homes[g.user]; home != platform && e.after.orgOf(g.at) != home {
			return fmt.Sprintf("%v belongs to %s", g, home)
		}
	}
	return ""
}

func keysMakeNoKeys(_ *history, e event) string {
	made := len(e.after.homes) > len(e.before.homes) || len(e.after.keys) > len(e.before.keys)
	if made && e.before.isService(e.actor) {
		return e.actor + " did"
	}
	return ""
}

func keysDoNoMoreThanTheirIssuers(_ *history, e event) string {
	if e.action != "issueApiKey" || !e.done {
		return ""
	}
	for _, h := range e.after.hoursOfChange(e.after.key(e.keyID).ends) {
		s := e.after.atHour(h)
		if beyond := without(s.powersOf(e.target), s.powersOf(e.actor)); len(beyond) > 0 {
			return fmt.Sprintf("at hour %d %s has %v, and %s does not", h, e.target, beyond[0], e.actor)
		}
		if s.isServiceOf(e.target, platform) && !s.admin(e.actor) {
			return fmt.Sprintf("at hour %d %s acts for the platform, and %s does not", h, e.target, e.actor)
		}
	}
	return ""
}

// accountsGainOnlyWhatTheGiverHas leaves out the shares and the groups that others gave,
// which a longer membership lengthens too.
func accountsGainOnlyWhatTheGiverHas(_ *history, e event) string {
	if e.actor == "" || !e.before.isService(e.target) {
		return ""
	}
	given := *e.after
	given.grants = where(e.after.grants, func(g grant) bool { return g.user != e.target || g.at.tier() != resourceTier || g.at == e.at })
	given.groupGrants = nil
	if len(without(given.held(e.target, e.at), e.before.grants)) == 0 {
		return ""
	}
	for _, h := range e.after.hoursOfChange(never) {
		before, after := e.before.atHour(h), given.atHour(h)
		gained := without(after.powersOf(e.target), before.powersOf(e.target))
		if beyond := without(gained, before.powersOf(e.actor)); len(beyond) > 0 {
			return fmt.Sprintf("at hour %d %s has %v from %s, who does not", h, e.target, beyond[0], e.actor)
		}
	}
	return ""
}

func accountsOwnNothing(_ *history, e event) string {
	if !slices.Contains([]string{"createOrg", "createResource", "transferOwnership"}, e.action) {
		return ""
	}
	for _, g := range without(e.after.grants, e.before.grants) {
		if e.after.isService(g.user) {
			return fmt.Sprint(g, " came of ", e.action)
		}
	}
	return ""
}

// hoursOfChange lists the present hour, and each one before the end at which some grant ends.
func (s *state) hoursOfChange(end hour) []hour {
	hours := []hour{s.now}
	for _, g := range slices.Concat(s.grants, s.groupGrants) {
		if g.ends < end && !slices.Contains(hours, g.ends) {
			hours = append(hours, g.ends)
		}
	}
	return hours
}

// A power is a permission at a scope, perhaps over the holders of a role there.
type power struct {
	permission string
	at         scope
	over       string
}

// powersOf lists all that the user can do, one grant at a time.
func (s *state) powersOf(user string) (powers []power) {
	for _, at := range s.scopes {
		if at.tier() == orgTier && s.oversees(user, at) {
			powers = append(powers, power{permission: "the list of members", at: at})
		}
		for _, g := range s.inForce(user, at) {
			powers = append(powers, s.powersFrom(g, at)...)
		}
	}
	return powers
}

func (s *state) powersFrom(g grant, at scope) (powers []power) {
	for _, permission := range s.permissionsOf(g.role) {
		// Having a permission on every row is having it on one's own.
		onOwnRows := strings.TrimSuffix(permission, ":own") + ":own"
		powers = append(powers, power{permission: permission, at: at}, power{permission: onOwnRows, at: at})
	}
	for _, role := range s.policy.Givable(at.kind()) {
		for _, permission := range []string{"roles.manage", "members.manage", "invites.manage"} {
			if s.carries(g, permission) && s.isSenior(g, grant{role: role.Key, at: at}) {
				powers = append(powers, power{permission, at, role.Key})
			}
		}
	}
	return powers
}
