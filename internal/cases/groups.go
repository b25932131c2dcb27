package cases

import (
	"maps"
	"slices"
	"strings"

	"github.com/google/uuid"
	"go.yaml.in/yaml/v3"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/policy"
)

// everyonePrefix and an org's name are the name of that org's built-in group.
const everyonePrefix = "everyone@"

type group struct {
	authz.Group
	// members are those who were added to it. Everyone has none.
	members []*person
	// grants are its own, whenever they end.
	grants []authz.GrantAt
}

func (w *world) readGroups(n *yaml.Node) {
	w.groups = map[string]*group{}
	for name, at := range w.scopes {
		if at.Kind() == policy.Org {
			w.groups[everyonePrefix+name] = &group{Group: authz.Everyone(at.Org)}
		}
	}
	w.Entries(n, "groups", func(key, value *yaml.Node) {
		if err := w.rules.RequireGroups(); err != nil {
			w.refuse(key, err)
			return
		}
		name := w.Text(key, "a group's name")
		if strings.HasPrefix(name, everyonePrefix) {
			f := w.Fields(value, "group "+name, "roles")
			w.readGroupRoles(w.group(key, "a group's name"), f["roles"])
			return
		}
		f := w.Fields(value, "group "+name, "under", "members", "roles")
		w.Require(key, "group "+name, f, "under")
		parent := w.parent(f["under"], authz.NoOrg)
		g := &group{Group: parent.Child(uuid.New())}
		w.checkGroupName(key)
		if err := authz.CheckGroupParent(g.ID, parent, 1); err != nil && parent.Org != authz.NoOrg {
			w.refuse(key, err)
		}
		w.groups[name] = g
		if parent.Org != authz.NoOrg {
			w.readMembers(g, f["members"])
			w.readGroupRoles(g, f["roles"])
		}
	})
}

// checkGroupName refuses a name for a new group that would be ambiguous.
func (w *world) checkGroupName(n *yaml.Node) {
	if _, isScope := w.scopes[n.Value]; isScope || w.groups[n.Value] != nil {
		w.Fail(n, "%q already names a scope or a group.", n.Value)
	}
}

// parent reads what a group hangs under: a group, or an org for its top. An absent one is the top of the org.
func (w *world) parent(n *yaml.Node, org uuid.UUID) authz.Group {
	if n == nil {
		return authz.TopOf(org)
	}
	var parent authz.Group
	if _, isScope := w.scopes[n.Value]; isScope {
		parent = authz.TopOf(w.org(n, "under"))
	} else {
		parent = w.group(n, "under").Group
	}
	if org != authz.NoOrg && parent.Org != authz.NoOrg && parent.Org != org {
		w.Fail(n, "a group's parent must be in the same org, and %s is not.", n.Value)
	}
	return parent
}

// group reads the name of a group. An unknown one is in no org.
func (w *world) group(n *yaml.Node, what string) *group {
	name := w.Text(n, what)
	if g := w.groups[name]; g != nil {
		return g
	}
	if name != "" {
		w.Fail(n, "unknown group %q; declare it first, under groups.%s", name, policy.Suggest(name, slices.Sorted(maps.Keys(w.groups))))
	}
	return &group{}
}

func (w *world) readMembers(g *group, n *yaml.Node) {
	for _, item := range w.Names(n, "members") {
		p := w.person(item, "a member")
		if p == nil {
			continue
		}
		if authz.CheckGroupMember(p.declared, g.Org) != nil {
			w.Fail(item, "%s has no role in the group's org, and only its members can be in a group.", item.Value)
		}
		g.members = append(g.members, p)
	}
}

func (w *world) readGroupRoles(g *group, n *yaml.Node) {
	if g.Org == authz.NoOrg {
		return
	}
	all, claimed := w.readRoles(n)
	if len(claimed) > 0 {
		w.Fail(n, "%s comes from a token claim, so no group can hold it.", claimed[0].Key)
	}
	for _, h := range all {
		w.checkGroupScope(h.node, g, h.at)
		for _, grant := range h.grants {
			if err := w.rules.CheckGroupRole(grant.Role); err != nil {
				w.refuse(h.node, err)
			}
			grant.Group = g.ID
			g.grants = append(g.grants, authz.GrantAt{Grant: grant, At: h.at})
		}
	}
}

func (w *world) checkGroupScope(n *yaml.Node, g *group, at authz.Scope) {
	if n != nil && g.Org != authz.NoOrg && at.Org != g.Org {
		w.Fail(n, "a group holds roles only in its own org and at that org's resources, and %s is neither.", n.Value)
	}
}

// groupsWhere lists groups in the order of their names, so that a refusal is always the same one.
func (w *world) groupsWhere(test func(*group) bool) []*group {
	all := lists.Map(slices.Sorted(maps.Keys(w.groups)), func(name string) *group { return w.groups[name] })
	return lists.Filter(all, test)
}

// within lists a group and all below it.
func (w *world) within(top *group) []*group {
	return w.groupsWhere(func(g *group) bool { return slices.Contains(g.Path, top.ID) })
}

// grantsOf lists the live grants that some groups hold themselves.
func (w *world) grantsOf(ids []uuid.UUID) []authz.GrantAt {
	var grants []authz.GrantAt
	for _, g := range w.groupsWhere(func(g *group) bool { return slices.Contains(ids, g.ID) }) {
		grants = append(grants, g.grants...)
	}
	return lists.Filter(grants, func(g authz.GrantAt) bool { return w.isLive(g.Grant) })
}

// grantsAt is grantsOf at one scope.
func (w *world) grantsAt(ids []uuid.UUID, at authz.Scope) []authz.Grant {
	var grants []authz.Grant
	for _, g := range w.grantsOf(ids) {
		if g.ScopeKey() == at.Key() {
			grants = append(grants, g.Grant)
		}
	}
	return grants
}

// groupsOf lists the ids of the groups whose grants the person has now. The SQL function groups_of says the same.
func (w *world) groupsOf(p *person) []uuid.UUID {
	var ids []uuid.UUID
	for _, g := range w.groups {
		if p.stored.MemberOf(g.Org) && (g.IsEveryone() || slices.Contains(g.members, p)) {
			ids = append(ids, g.Path...)
		}
	}
	return ids
}

func (w *world) isIn(p *person, g authz.Group) bool { return slices.Contains(w.groupsOf(p), g.ID) }

func (w *world) grantsThroughGroups(p *person) []authz.Grant {
	return lists.Map(w.grantsOf(w.groupsOf(p)), func(g authz.GrantAt) authz.Grant { return g.Grant })
}

// recipients describes those in a group or in one below it. A file has no service accounts.
func (w *world) recipients(actor *person, g authz.Group) authz.Recipients {
	to := authz.Recipients{HasActor: w.isIn(actor, g)}
	for _, p := range w.people {
		if w.isIn(p, g) {
			to.People = append(to.People, p.stored)
		}
	}
	if g.IsEveryone() { // anyone may join the org later
		to.People = append(to.People, authz.Holder(authz.Platform.Grant(w.rules.DefaultRole)))
	}
	return to
}
