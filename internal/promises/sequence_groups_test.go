package promises_test

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestRandomSequencesWithGroupsAndOwnRolesKeepThePromises(t *testing.T) {
	var seen tally
	eachWorld(t, []string{withGroups, "workspace"}, 1, func(t *testing.T, source string, seed int) {
		if strings.HasPrefix(source, "{") {
			source = optIntoGroups(t, source, seed)
		}
		search{source, promises}.run(t, &seen, func(w *world) {
			w.playsGroups = true
			w.playSequence(seed)
		})
	})
	happenings := []string{"a right was lost", "a list hid a member", "a list hid a group", "a group hid a member", "explain named a group"}
	happenings = append(happenings, "an outsider asked for an org's roles", "a member of a group left the org", "an own role was given")
	for _, name := range groupActions {
		happenings = append(happenings, name+" succeeded")
	}
	// The stories meet the rules that one round may not.
	rules := []rule{aboveRole, aboveGroup, gainsNothing, holdsWhatIsAdded}
	if *rounds >= 40 {
		rules = slices.Concat(rulesOfGroups, rulesOfOwnRoles)
	}
	for _, r := range rules {
		happenings = append(happenings, "refused only by: "+r.name)
	}
	seen.require(t, happenings...)
}

// optIntoGroups turns on groups and an org's own roles in a random policy.
func optIntoGroups(t *testing.T, source string, seed int) string {
	d := newDice(seed)
	var p object
	Must(t, json.Unmarshal([]byte(source), &p))
	addOptIn(d, p, groupsManage, false)
	addOptIn(d, p, rolesDefine, false)
	p["groups"] = true
	p["custom_roles"] = object{"permissions": []string{"notes.read", "notes.write", "roles.manage", "invites.manage", groupsManage}}
	text, err := json.MarshalIndent(p, "", " ")
	Must(t, err)
	return string(text)
}

func (w *world) playFirstGroupSteps(g *generator) {
	if st := g.staffFirstOrg(w.state); w.canPlay(st) {
		w.play(st)
	}
	for _, action := range firstGroupSteps {
		if st, found := g.nextGroupStep(w.state, action); found {
			w.play(st)
		}
	}
}

// checkGroupsAfter looks at the doors that a step about groups bears on. user and at are those whom it affects the most.
func (w *world) checkGroupsAfter(e event, user string, at scope) {
	if len(w.groups)+len(w.groupGrants)+len(w.ownRoles) == 0 || !e.done {
		return
	}
	w.groundsAreTheModels(user, at)
	if w.canCall(user) && w.active(user, platform) && w.oneIn(3) {
		w.roleTokenIsTheModels(user, w.ask(w.caller(user), "mutation { issueRoleToken { token } }").OK().Text("issueRoleToken.token"))
	}
	if members := where(w.callers(), func(viewer string) bool { return w.member(viewer, w.orgOf(at)) }); len(members) > 0 && w.oneIn(3) {
		viewer := pick(w.dice, members)
		w.groupsAreTheModels(viewer, w.caller(viewer))
	}
	if slices.ContainsFunc(e.before.places, func(p place) bool { return !w.member(p.user, e.before.orgOfGroup(p.group)) }) {
		w.seen.add("a member of a group left the org")
	}
	if slices.ContainsFunc(without(w.grants, e.before.grants), func(g grant) bool { return isOwnKey(g.role) }) {
		w.seen.add("an own role was given")
	}
}

// changedThroughGroups lists the grants that users gain or lose by a step about groups, and those whose role it edits.
func (v *verdict) changedThroughGroups() (changed []grant) {
	if !slices.Contains(groupActions, v.action) {
		return nil
	}
	for _, user := range v.users {
		before, after := v.grantsOf(user), v.after.grantsOf(user)
		edited := where(before, func(g grant) bool { return v.action == "updateRole" && g.role == v.role })
		changed = slices.Concat(changed, without(before, after), without(after, before), edited)
	}
	return where(changed, func(g grant) bool { return v.exists(g.at) })
}
