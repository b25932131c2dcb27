package promises_test

import (
	"fmt"
	"slices"
	"strings"
)

// A step is one thing that happens to a world. It is plain data with no ids in it, so it can be played again on a new world.
type step struct {
	// action is a key of actions.
	action string
	// actor is empty for the operator and for the clock.
	actor, target, role string
	at                  scope
	// under is the parent of a resource that is made or moved.
	under scope
	// hours is how long a role is given for, or 0 for good. In a wait it is how much time passes.
	hours        hour
	status       string
	invitationID string
	keyID        string
	// parentGroup is where a group is made or moved to, and is empty for the top of the org.
	group, parentGroup string
	// base and added define an org's own role, and moveTo takes the place of one that is deleted.
	base, moveTo string
	added        []string
	// rows are an import's. Each has a target, a role and a scope, and perhaps hours, a status and a parent.
	rows []step
	edit policyEdit
	// seed chooses the replica and the preview.
	seed int
}

// given is the grant that the step gives.
func (st step) given(now hour) grant {
	g := grant{st.target, st.role, st.at, never}
	if st.hours > 0 {
		g.ends = now + st.hours
	}
	return g
}

func (st step) String() string {
	words := []string{st.actor, st.action, st.invitationID, st.keyID, st.group, st.target, st.role, st.base, st.status}
	if st.added != nil {
		words = append(words, fmt.Sprint("with ", st.added))
	}
	if heir := st.parentGroup + st.moveTo; heir != "" {
		words = append(words, "to", heir)
	}
	if st.at != platform {
		words = append(words, "at", string(st.at))
	}
	if st.under != platform {
		words = append(words, "under", string(st.under))
	}
	if st.hours > 0 {
		words = append(words, fmt.Sprintf("for %dh", st.hours))
	}
	text := strings.Join(without(words, []string{""}), " ") + st.edit.String()
	for _, row := range st.rows {
		text += "\n       " + row.String()
	}
	return text
}

// canPlay is false for a step that names what a dropped step would have made.
func (s *state) canPlay(st step) bool {
	if st.actor != "" && !s.canCall(st.actor) {
		return false
	}
	if !s.hasGroupsAndRolesOf(st) {
		return false
	}
	switch st.action {
	case "key create":
		return !s.isService(st.target) || slices.Contains(s.users, st.target)
	case "createServiceAccount":
		return s.exists(st.at)
	case "revokeApiKey":
		return s.key(st.keyID).id != ""
	}
	if st.target != "" && !slices.Contains(s.users, st.target) {
		return false
	}
	switch st.action {
	case "createOrg":
		return true
	case "createResource":
		return s.exists(st.under)
	case "acceptInvitation", "declineInvitation", "revokeInvitation", "resendInvitation":
		return s.invitation(st.invitationID).id != ""
	case "policy apply":
		_, err := st.edit.appliedTo(s.policy)
		return err == nil
	case "import":
		return s.canImport(st.rows)
	}
	return s.exists(st.at) && s.exists(st.under)
}

func (s *state) hasGroupsAndRolesOf(st step) bool {
	groups, roles := []string{st.parentGroup, st.group}, []string{st.moveTo, st.role}
	switch st.action {
	case "createGroup":
		groups = groups[:1]
	case "createRole":
		roles = nil
	}
	groupIsGone := func(name string) bool { return name != "" && !s.groupExists(name) }
	roleIsGone := func(key string) bool { return isOwnKey(key) && s.ownRoles[key].role == nil }
	return !slices.ContainsFunc(groups, groupIsGone) && !slices.ContainsFunc(roles, roleIsGone)
}

func (s *state) canImport(rows []step) bool {
	known := slices.Clone(s.scopes)
	for _, row := range rows {
		makesResource := row.role == "" && row.at.tier() == resourceTier && slices.Contains(known, row.under)
		if !makesResource && !slices.Contains(known, row.at) {
			return false
		}
		known = append(known, row.at)
	}
	return len(rows) > 0
}

// ref is a resource as a ResourceRef.
func (at scope) ref() string {
	kind, id, _ := strings.Cut(string(at), "/")
	return fmt.Sprintf("{kind: %q, id: %q}", kind, id)
}

// arg is the argument that names the scope.
func (at scope) arg() string {
	return []string{"", fmt.Sprintf("orgId: %q", string(at)), "resource: " + at.ref()}[at.tier()]
}

func bracketed(args string) string {
	if strings.TrimSpace(args) == "" {
		return ""
	}
	return "(" + args + ")"
}
