package devenv

import (
	"context"
	"fmt"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/rights"
)

// companyRoles are the company's own. Each adds one permission to the lowest org role, and goes to a person or to a group.
var companyRoles = []struct{ label, adds, person, group string }{
	{label: "Billing manager", adds: "billing.manage", person: "Priya Raman"},
	{label: "Auditor", adds: "audit.read", person: "Lucas Ferreira"},
	{label: "Office manager", adds: "org.manage", group: "Office"},
}

type demoGroup struct {
	name, parent string
	members      []string
	// views and edits name the projects that are shared with it.
	views, edits []string
}

// companyGroups has each parent before the groups below it.
var companyGroups = []demoGroup{
	{name: "Product", members: []string{"Priya Raman"}, views: []string{"website-redesign", "mobile-app"}},
	{name: "Design", parent: "Product", members: []string{"Priya Raman", "Daniel Osei"}, edits: []string{"website-redesign"}},
	{name: "Engineering", parent: "Product", members: []string{"Tomas Herrera"}},
	{name: "Mobile", parent: "Engineering", members: []string{"Yuki Tanaka", "Lucas Ferreira"}, edits: []string{"mobile-app"}},
	{name: "Web", parent: "Engineering", members: []string{"Daniel Osei", "Lucas Ferreira"}, edits: []string{"website-redesign"}},
	{name: "Marketing", members: []string{"Hannah Weiss"}, edits: []string{"spring-launch"}},
	{name: "Operations", members: []string{"Grace Whitfield"}},
	{name: "Office", parent: "Operations", members: []string{"Hannah Weiss", "Yuki Tanaka"}},
}

const projectForEveryone = "spring-launch"

// organizer gives a new company its groups and its own roles.
type organizer struct {
	tx     *ledger.Tx
	org    authz.Scope
	groups map[string]authz.Group
}

func organizeCompany(ctx context.Context, l *ledger.Ledger, org authz.Scope) error {
	return l.Run(ctx, ledger.Write{Lock: ledger.LockPlatform()}, func(tx *ledger.Tx) error {
		o := organizer{tx: tx, org: org, groups: map[string]authz.Group{}}
		if err := o.addGroups(ctx); err != nil {
			return fmt.Errorf("adding the demo groups: %w", err)
		}
		if err := o.addRoles(ctx); err != nil {
			return fmt.Errorf("adding the demo company's own roles: %w", err)
		}
		return nil
	})
}

// addGroups adds none under a policy with no projects, since most of their members would be missing.
func (o organizer) addGroups(ctx context.Context) error {
	p := o.tx.Rules.Policy
	kind := projectKind(p)
	if !p.Groups || kind == "" {
		return nil
	}
	viewer, editor := lowestRole(p, kind), middleRole(p, kind)
	for _, demo := range companyGroups {
		group, err := o.addGroup(ctx, demo)
		if err != nil {
			return err
		}
		if err := o.share(ctx, group, viewer, demo.views...); err != nil {
			return err
		}
		if err := o.share(ctx, group, editor, demo.edits...); err != nil {
			return err
		}
	}
	return o.share(ctx, authz.Everyone(o.org.Org), viewer, projectForEveryone)
}

func (o organizer) addGroup(ctx context.Context, demo demoGroup) (authz.Group, error) {
	parent, isNested := o.groups[demo.parent]
	if !isNested {
		parent = authz.TopOf(o.org.Org)
	}
	row, err := o.tx.CreateGroup(ctx, parent, demo.name)
	if err != nil {
		return authz.Group{}, err
	}
	group := rights.GroupOf(row)
	o.groups[demo.name] = group
	members, err := o.members(ctx, demo.members...)
	if err != nil {
		return group, err
	}
	return group, o.tx.AddGroupMembers(ctx, group, members, demoReason)
}

// members leaves out anyone who is not in the company.
func (o organizer) members(ctx context.Context, names ...string) ([]*authz.Subject, error) {
	var members []*authz.Subject
	for _, name := range names {
		user, err := o.tx.UserByClerkID(ctx, ProfileOf(addressOf(name, companyDomain), name).ID)
		if err != nil {
			return nil, err
		}
		if user != nil && user.Subject.MemberOf(o.org.Org) {
			members = append(members, user.Subject)
		}
	}
	return members, nil
}

func (o organizer) share(ctx context.Context, group authz.Group, role *policy.Role, projects ...string) error {
	for _, id := range projects {
		row, err := o.tx.Queries.ResourceGet(ctx, projectKind(o.tx.Rules.Policy), id)
		if err != nil {
			return err
		}
		if err := o.giveToGroup(ctx, group, role, rights.ScopeOf(row)); err != nil {
			return err
		}
	}
	return nil
}

// giveToGroup leaves out a role that no group may hold, and a project of the same name that is in another org.
func (o organizer) giveToGroup(ctx context.Context, group authz.Group, role *policy.Role, at authz.Scope) error {
	mayHold := o.tx.Rules.CheckGroupRole(role) == nil && at.Org == group.Org
	if !mayHold {
		return nil
	}
	grant := at.Grant(role)
	grant.Group = group.ID
	return o.tx.ApplyToGroup(ctx, authz.GroupChange{Group: group, Scope: at, After: []authz.Grant{grant}}, demoReason)
}

// addRoles leaves out each role that the policy would not let an org define.
func (o organizer) addRoles(ctx context.Context) error {
	base := lowestRole(o.tx.Rules.Policy, policy.Org)
	for _, demo := range companyRoles {
		definition := policy.CustomRole{Org: o.org.Org, Label: demo.label, Base: base.Key, Permissions: []string{demo.adds}}
		role, refusal := o.tx.Rules.NewCustomRole(definition)
		if refusal != nil {
			continue
		}
		role, err := o.tx.CreateRole(ctx, role, demoReason)
		if err != nil {
			return err
		}
		if group, exists := o.groups[demo.group]; exists {
			err = o.giveToGroup(ctx, group, role, o.org)
		} else if demo.person != "" {
			err = o.giveToPerson(ctx, demo.person, role)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (o organizer) giveToPerson(ctx context.Context, name string, role *policy.Role) error {
	members, err := o.members(ctx, name)
	if err != nil || len(members) == 0 {
		return err
	}
	change := authz.SetRole(members[0], o.org, role)
	return o.tx.Apply(ctx, ledger.Change{Change: change, Action: ledger.RoleChanged, Reason: demoReason})
}
