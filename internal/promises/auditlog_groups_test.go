package promises_test

import (
	"github.com/tidwall/gjson"
)

// A groupEvent is an event of the audit log that is about a group or about an org's own role, with names for ids.
type groupEvent struct {
	action, group, user, role string
	org                       scope
	before, after             gjson.Result
}

// followGroupOrRole plays the event, and reports false if it is about neither. read gives a grant at the event's scope.
func (l *auditLog) followGroupOrRole(w *world, e groupEvent, at scope, read func(gjson.Result) grant) bool {
	s := &l.rebuilt
	ofGroup := func(value gjson.Result) grant {
		g := read(value)
		g.user = e.group
		return g
	}
	switch {
	case e.action == "role.created" || e.action == "role.updated":
		s.ownRoles[e.role] = ownRole{org: e.org, base: e.after.Get("base").Str, added: texts[string](e.after.Get("permissions"))}
	case e.action == "role.deleted":
		delete(s.ownRoles, e.role)
	case e.group == "":
		return false
	case e.action == "group.created" || e.action == "group.moved" || e.action == "group.renamed":
		s.groups[e.group] = group{e.org, e.after.Get("parentId").Str}
	case e.action == "group.deleted":
		s.deleteGroups(texts[string](e.before.Get("groupIds")))
	case e.action == "group.member_added":
		s.places = append(s.places, place{e.user, e.group})
	case e.action == "group.member_removed":
		s.places = without(s.places, []place{{e.user, e.group}})
	case e.action == "role.moved":
		s.groupGrants = without(s.groupGrants, []grant{ofGroup(e.before)})
		s.addToGroupsGrants(ofGroup(e.after))
	default:
		var told []grant
		for _, value := range e.before.Get("grants").Array() {
			told = append(told, ofGroup(value))
		}
		held := where(s.groupGrants, func(g grant) bool { return g.user == e.group && g.at == at })
		same(w.T, "what "+e.action+" says that the group held before", told, held)
		s.groupGrants = without(s.groupGrants, held)
		for _, value := range e.after.Get("grants").Array() {
			s.addToGroupsGrants(ofGroup(value))
		}
	}
	return true
}

// followMovedBases changes the bases that `policy apply --move` changed, of which no event tells.
func (l *auditLog) followMovedBases(edit policyEdit) {
	for key, own := range l.rebuilt.ownRoles {
		if own.base == edit.moveFrom {
			own.base = edit.moveTo
			l.rebuilt.ownRoles[key] = own
		}
	}
}
