package main

import (
	"slices"
	"strings"
)

func (o *tenant) moveGroup() {
	g := o.groupInUse()
	levels := 0
	for _, below := range o.subtree(g) {
		levels = max(levels, below.depth()-g.parent.depth())
	}
	places := slices.DeleteFunc(o.placesFor(g, levels), func(p *group) bool { return p == g.parent })
	if len(places) == 0 {
		return // it is at the top, and too deep to go under another
	}
	if g.parent != nil {
		o.remove(g.membersInFGA(), "member", g.parent.inFGA)
	}
	g.parent = pick(o.dice, places)
	variables := object{"id": g.id, "parent": nil}
	if g.parent != nil {
		variables["parent"] = g.parent.id
		o.add(g.membersInFGA(), "member", g.parent.inFGA)
	}
	o.call(o.t, o.owner, `mutation($id: ID!, $parent: ID) { moveGroup(id: $id, parentId: $parent) { id } }`, variables, nil)
}

func (o *tenant) removeFromGroup() {
	g := pick(o.dice, slices.DeleteFunc(slices.Clone(o.groups), func(g *group) bool { return !g.hasMembers() }))
	p := pick(o.dice, g.members)
	o.mutate(o.owner, "removeGroupMembers", "GroupMembersInput", object{"groupId": g.id, "userIds": []string{p.id}})
	o.remove(p.inFGA(), "member", g.inFGA)
	g.members = without(g.members, p)
}

func (o *tenant) revokeFromGroup() {
	g := o.groupInUse()
	grant := pick(o.dice, g.grants)
	o.mutate(o.owner, "revokeGroupRole", "GroupRoleInput", g.roleInput(grant))
	o.remove(g.membersInFGA(), grant.role, grant.at.inFGA)
	g.grants = without(g.grants, grant)
}

// removeFromOrg ends all that the person has in this org, and nothing in another.
func (o *tenant) removeFromOrg() {
	p := pick(o.dice, o.members)
	o.mutate(o.owner, "removeMember", "RemoveMemberInput", o.in(object{"userId": p.id}))
	// The name of an org is part of the names of its groups and folders.
	o.removeAll(func(t tuple) bool { return t.user == p.inFGA() && strings.Contains(t.object, ":"+o.name) })
	for _, g := range o.groups {
		g.members = without(g.members, p)
	}
	o.members = without(o.members, p)
	o.former = p
}

// takeBack shows any group or share that outlived the membership.
func (o *tenant) takeBack() { o.join(o.former, "ORG_MEMBER") }

// deleteGroup takes the groups below with it.
func (o *tenant) deleteGroup() {
	g := o.groupInUse()
	o.call(o.t, o.owner, `mutation($id: ID!) { deleteGroup(id: $id) }`, object{"id": g.id}, nil)
	for _, gone := range o.subtree(g) {
		o.removeAll(func(t tuple) bool { return t.object == gone.inFGA || t.user == gone.membersInFGA() })
		o.groups = without(o.groups, gone)
	}
}

// groupInUse picks a group with someone in it or below it, if there is one, so that a change to it is likely to show.
func (o *tenant) groupInUse() *group {
	groups := shuffled(o.dice, o.groups)
	for _, g := range groups {
		if slices.ContainsFunc(o.subtree(g), (*group).hasMembers) {
			return g
		}
	}
	return groups[0]
}

func (g *group) hasMembers() bool { return len(g.members) > 0 }

// subtree lists a group and those below it.
func (o *tenant) subtree(top *group) []*group {
	return slices.DeleteFunc(slices.Clone(o.groups), func(g *group) bool { return !g.isWithin(top) })
}

func without[T comparable](list []T, item T) []T {
	return slices.DeleteFunc(list, func(other T) bool { return other == item })
}
