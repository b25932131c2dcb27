package cases

import (
	"cmp"
	"slices"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/policy"
)

// Each case here asks authz what the mutation of the same name asks, in the same order.

// requireInSight refuses an actor from whom the group is hidden. The top of an org is hidden from nobody.
func (w *world) requireInSight(actor *person, g authz.Group) error {
	if err := w.rules.RequireGroups(); err != nil || len(g.Path) == 0 {
		return err
	}
	level := 0
	if highest := authz.Highest(w.grantsAt(g.Path, authz.InOrg(g.Org))); highest != nil {
		level = highest.Role.Weight()
	}
	if !w.rules.SeesGroup(actor.acting, g, level, w.isIn(actor, g)) {
		return authz.Hidden("group")
	}
	return nil
}

// mayManage asks for groups.manage, with a rank above the org roles that some groups hold.
func (w *world) mayManage(actor *person, org uuid.UUID, ids []uuid.UUID) error {
	return w.rules.MayManageGroup(actor.acting, org, w.grantsAt(ids, authz.InOrg(org)))
}

// writeToGroup is write for a mutation that needs groups.manage, on a group that the actor sees and that is not Everyone.
func (w *world) writeToGroup(actor *person, f fields, g *group, decide func() error) testCase {
	org := authz.InOrg(g.Org)
	return w.write(actor, f, w.rules.GroupsManage, org, func() error {
		if err := cmp.Or(w.requireInSight(actor, g.Group), w.rules.Require(actor.acting, w.rules.GroupsManage, org), g.CheckEditable()); err != nil {
			return err
		}
		return decide()
	})
}

func (w *world) createGroup(actor *person, key string, f fields) testCase {
	org := w.org(f["at"], "at")
	parent := w.parent(f["under"], org)
	if w.Text(f[key], key) != "" {
		w.checkGroupName(f[key])
	}
	return w.write(actor, f, w.rules.GroupsManage, authz.InOrg(org), func() error {
		return cmp.Or(
			w.mayManage(actor, org, nil),
			w.requireInSight(actor, parent),
			w.mayManage(actor, org, parent.Path),
			authz.CheckGroupParent(uuid.New(), parent, 1),
		)
	})
}

func (w *world) renameGroup(actor *person, key string, f fields) testCase {
	g := w.group(f[key], key)
	return w.writeToGroup(actor, f, g, func() error { return w.mayManage(actor, g.Org, g.Path) })
}

// lineOf lists the ids of a group, of those above it and of those below it.
func (w *world) lineOf(g *group) []uuid.UUID {
	return append(g.Ancestors(), lists.Map(w.within(g), func(below *group) uuid.UUID { return below.ID })...)
}

func (w *world) moveGroup(actor *person, key string, f fields) testCase {
	g := w.group(f[key], key)
	parent := w.parent(f["under"], g.Org)
	return w.writeToGroup(actor, f, g, func() error {
		deepest := slices.Max(lists.Map(w.within(g), func(below *group) int { return len(below.Path) }))
		gained := w.grantsOf(without(parent.Path, g.Ancestors()))
		lost := w.grantsOf(without(g.Ancestors(), parent.Path))
		return cmp.Or(
			w.mayManage(actor, g.Org, w.lineOf(g)),
			w.requireInSight(actor, parent),
			authz.CheckGroupParent(g.ID, parent, deepest-len(g.Path)+1),
			w.rules.MayRegroup(actor.acting, gained, lost, w.recipients(actor, g.Group)),
		)
	})
}

func without(ids, dropped []uuid.UUID) []uuid.UUID {
	return lists.Filter(ids, func(id uuid.UUID) bool { return !slices.Contains(dropped, id) })
}

func (w *world) deleteGroup(actor *person, key string, f fields) testCase {
	g := w.group(f[key], key)
	return w.writeToGroup(actor, f, g, func() error {
		line := w.lineOf(g)
		return cmp.Or(w.mayManage(actor, g.Org, line), w.rules.MayRegroup(actor.acting, nil, w.grantsOf(line), w.recipients(actor, g.Group)))
	})
}

func (w *world) changeMember(actor *person, key string, f fields) testCase {
	target, g := w.person(f[key], key), w.group(f["group"], "group")
	check := w.rules.MayAddToGroup
	if key == "remove_from_group" {
		check = w.rules.MayRemoveFromGroup
	}
	return w.writeToGroup(actor, f, g, func() error { return check(actor.acting, target.stored, g.Group, w.grantsOf(g.Path)) })
}

func (w *world) changeGroupRole(actor *person, key string, f fields) testCase {
	g, at := w.group(f[key], key), w.scope(f["at"], "at")
	role, until := w.role(f["role"], "role", g.Org), w.readUntil(f)
	w.checkGroupScope(f["at"], g, at)
	return w.write(actor, f, policy.RolesManage, at, func() (err error) {
		w.cover(authz.Grant{Role: role})
		held := w.grantsAt([]uuid.UUID{g.ID}, at)
		if err := w.mayNameGroupAt(actor, g, at, held); err != nil {
			return err
		}
		if key == "revoke_group_role" {
			_, err = w.rules.RevokeGroupRole(actor.acting, g.Group, held, at, role)
		} else {
			_, err = w.rules.GrantGroupRole(actor.acting, g.Group, held, at, role, until, w.recipients(actor, g.Group))
		}
		return err
	})
}

// mayNameGroupAt asks for roles.manage and a group in sight. Whoever manages a resource knows of the groups that it is shared with.
func (w *world) mayNameGroupAt(actor *person, g *group, at authz.Scope, held []authz.Grant) error {
	lacks, hidden := w.rules.Require(actor.acting, policy.RolesManage, at), w.requireInSight(actor, g.Group)
	switch {
	case at.Resource == nil:
		return cmp.Or(hidden, lacks)
	case len(held) > 0:
		return lacks
	}
	return cmp.Or(lacks, hidden)
}
