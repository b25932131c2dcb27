package main

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

// The size of a world. Each list fits in one page.
const (
	peopleInWorld = 8
	orgsInWorld   = 2
	membersInOrg  = 6
	groupsInOrg   = 12
	foldersInOrg  = 5
	maxGroupDepth = 8
)

var shareRoles = []string{"FOLDER_VIEW", "FOLDER_COMMENT", "FOLDER_EDIT"}

// tuple is one fact for OpenFGA.
type tuple struct{ user, relation, object string }

func (t tuple) String() string { return t.user + " " + t.relation + " " + t.object }

// world is a few orgs that share some people. Each step is a mutation in Lintel, and the same fact in tuples.
// No tuple is made from what Lintel answers.
type world struct {
	*bothServers
	t      *testing.T
	dice   *rand.Rand
	people []person
	orgs   []*tenant
	tuples []tuple
}

// tenant is an org of a world.
type tenant struct {
	*world
	scope
	name  string
	owner person
	// members has all but the owner, and former whoever was removed last.
	members  []person
	former   person
	everyone *group
	groups   []*group
	folders  []scope
}

// scope is an org or a folder.
type scope struct{ kind, id, inFGA string }

// in adds the scope to the input of a mutation.
func (s scope) in(input object) object {
	if s.kind == "org" {
		input["orgId"] = s.id
	} else {
		input["resource"] = s.ref()
	}
	return input
}

func (s scope) ref() object { return object{"kind": s.kind, "id": s.id} }

type group struct {
	id, inFGA string
	parent    *group
	members   []person
	grants    []groupGrant
}

type groupGrant struct {
	role string
	at   scope
}

func (g *group) membersInFGA() string { return g.inFGA + "#member" }

// depth is 0 for nil, the top of the org.
func (g *group) depth() int {
	if g == nil {
		return 0
	}
	return 1 + g.parent.depth()
}

func (g *group) isWithin(other *group) bool {
	return g != nil && (g == other || g.parent.isWithin(other))
}

func newWorld(t *testing.T, both *bothServers, seed uint64) *world {
	w := &world{bothServers: both, t: t, dice: rand.New(rand.NewPCG(seed, 0))}
	for i := range peopleInWorld {
		w.people = append(w.people, both.signUp(t, fmt.Sprintf("user_w%dp%d", seed, i)))
	}
	for i := range orgsInWorld {
		org := w.newTenant(fmt.Sprintf("w%do%d", seed, i))
		org.addFolders()
		org.addGroups()
		org.addGrants()
		w.orgs = append(w.orgs, org)
	}
	return w
}

func (w *world) newTenant(name string) *tenant {
	people := shuffled(w.dice, w.people)
	o := &tenant{world: w, name: name, owner: people[0]}
	id := w.create(o.owner, "createOrg", "CreateOrgInput", object{"name": name})
	o.scope = scope{"org", id, "org:" + name}
	o.everyone = &group{id: id, inFGA: "group:" + name + "-everyone"}
	w.add(o.inFGA+"#joined", "member", o.everyone.inFGA)
	w.add(w.admin.inFGA(), "ADMIN", o.inFGA)
	w.add(o.owner.inFGA(), "ORG_OWNER", o.inFGA)
	w.add(o.owner.inFGA(), "joined", o.inFGA)
	for _, p := range people[1:][:membersInOrg] {
		o.join(p, pick(w.dice, []string{"ORG_MEMBER", "ORG_MEMBER", "ORG_MEMBER", "ORG_MEMBER", "MANAGER", "ORG_ADMIN"}))
	}
	return o
}

// join is done by staff, who need send no invitation.
func (o *tenant) join(p person, role string) {
	o.mutate(o.admin, "changeRole", "ChangeRoleInput", o.in(object{"userId": p.id, "role": role}))
	o.add(p.inFGA(), role, o.inFGA)
	o.add(p.inFGA(), "joined", o.inFGA)
	o.members = append(o.members, p)
}

func (o *tenant) addFolders() {
	for i := range foldersInOrg {
		id := fmt.Sprintf("%s-f%d", o.name, i)
		folder := scope{"folder", id, "folder:" + id}
		input := folder.ref()
		parent := pick(o.dice, append([]scope{o.scope}, o.folders...))
		if parent == o.scope {
			input["orgId"] = o.id
		} else {
			input["parent"] = parent.ref()
		}
		o.mutate(o.owner, "createResource", "CreateResourceInput", input)
		o.add(parent.inFGA, "parent", folder.inFGA)
		o.add(o.owner.inFGA(), "FOLDER_OWNER", folder.inFGA)
		o.folders = append(o.folders, folder)
	}
}

// addGroups starts with a chain, which may be as deep as is allowed, and hangs the other groups anywhere.
func (o *tenant) addGroups() {
	var foot *group
	for range pick(o.dice, []int{3, 5, maxGroupDepth}) {
		foot = o.addGroup(foot)
	}
	for len(o.groups) < groupsInOrg {
		o.addGroup(pick(o.dice, o.placesFor(nil, 1)))
	}
	o.addToGroup(foot, o.members[0])
	for _, p := range o.members[1:] {
		for _, g := range shuffled(o.dice, o.groups)[:o.dice.IntN(3)] {
			o.addToGroup(g, p)
		}
	}
}

// placesFor lists the parents that have room for so many levels, and are not within the group. nil is the top.
func (o *tenant) placesFor(g *group, levels int) []*group {
	places := append([]*group{nil}, o.groups...)
	return slices.DeleteFunc(places, func(p *group) bool { return p.isWithin(g) || p.depth()+levels > maxGroupDepth })
}

func (o *tenant) addGroup(parent *group) *group {
	name := fmt.Sprintf("%s-g%d", o.name, len(o.groups))
	g := &group{inFGA: "group:" + name, parent: parent}
	input := o.in(object{"name": name})
	if parent != nil {
		input["parentId"] = parent.id
		o.add(g.membersInFGA(), "member", parent.inFGA)
	}
	g.id = o.create(o.owner, "createGroup", "CreateGroupInput", input)
	o.groups = append(o.groups, g)
	return g
}

func (o *tenant) addToGroup(g *group, p person) {
	o.mutate(o.owner, "addGroupMembers", "GroupMembersInput", object{"groupId": g.id, "userIds": []string{p.id}})
	o.add(p.inFGA(), "member", g.inFGA)
	g.members = append(g.members, p)
}

// addGrants gives few org roles, since one that cascades hides what the shares give.
func (o *tenant) addGrants() {
	for _, g := range append([]*group{o.everyone}, o.groups...) {
		o.grantToGroup(g, pick(o.dice, shareRoles), pick(o.dice, o.folders))
		if o.dice.IntN(4) == 0 {
			o.grantToGroup(g, pick(o.dice, []string{"ORG_MEMBER", "MANAGER", "ORG_ADMIN"}), o.scope)
		}
	}
	for _, p := range shuffled(o.dice, o.members)[:3] {
		role, folder := pick(o.dice, shareRoles), pick(o.dice, o.folders)
		o.mutate(o.owner, "changeRole", "ChangeRoleInput", folder.in(object{"userId": p.id, "role": role}))
		o.add(p.inFGA(), role, folder.inFGA)
	}
}

func (o *tenant) grantToGroup(g *group, role string, at scope) {
	o.mutate(o.owner, "grantGroupRole", "GroupRoleInput", g.roleInput(groupGrant{role, at}))
	o.add(g.membersInFGA(), role, at.inFGA)
	g.grants = append(g.grants, groupGrant{role, at})
}

func (g *group) roleInput(grant groupGrant) object {
	input := object{"groupId": g.id, "role": grant.role}
	if grant.at.kind == "folder" {
		input["resource"] = grant.at.ref()
	}
	return input
}

func (w *world) mutate(caller person, field, inputType string, input object) {
	w.t.Helper()
	query := fmt.Sprintf(`mutation($input: %s!) { %s(input: $input) { __typename } }`, inputType, field)
	w.call(w.t, caller, query, object{"input": input}, nil)
}

// create is mutate for something that Lintel gives an id.
func (w *world) create(caller person, field, inputType string, input object) string {
	w.t.Helper()
	var data struct{ Made struct{ ID string } }
	query := fmt.Sprintf(`mutation($input: %s!) { made: %s(input: $input) { id } }`, inputType, field)
	w.call(w.t, caller, query, object{"input": input}, &data)
	return data.Made.ID
}

func (w *world) add(user, relation, object string) {
	w.tuples = append(w.tuples, tuple{user, relation, object})
}

func (w *world) remove(user, relation, object string) {
	w.removeAll(func(t tuple) bool { return t == tuple{user, relation, object} })
}

func (w *world) removeAll(matches func(tuple) bool) { w.tuples = slices.DeleteFunc(w.tuples, matches) }

func pick[T any](dice *rand.Rand, list []T) T { return list[dice.IntN(len(list))] }

func shuffled[T any](dice *rand.Rand, list []T) []T {
	return each(dice.Perm(len(list)), func(i int) T { return list[i] })
}
