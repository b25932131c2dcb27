package analysis

import (
	"slices"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/policy"
)

// A model's resources are in no org unless their holder is. Invitations, guests and colleagues are only in orgs,
// so the powers in this file are asked with the resource moved into one.

// colleagueRole is some org role with members.read, made not to cascade so that it adds no power at a resource.
func colleagueRole(rules *authz.Rules) *policy.Role {
	for _, role := range rules.Givable(policy.Org) {
		if role.Grants(rules.MembersRead) {
			inOrgOnly := *role
			inOrgOnly.Cascades = false
			return &inOrgOnly
		}
	}
	return nil
}

// sharesInOrg reports whether the holder may be able to give the role at a resource that is in an org.
func (s *stance) sharesInOrg(role *policy.Role) bool {
	return s.mayAppoint && s.within(role) && slices.Contains(s.orgKinds, s.at.Kind())
}

// movedIntoOrg is the holder and the resource in an org. Someone whose role is at a resource gets orgRole there too.
func (s *stance) movedIntoOrg(orgRole *policy.Role) (*authz.Subject, authz.Scope) {
	at := s.at
	at.Org = someOrg
	if s.seated() {
		return s.subject, at
	}
	home := s.home()
	home.Org = someOrg
	return (&authz.Subject{ID: actorID}).With(authz.InOrg(someOrg).Grant(orgRole), home.Grant(s.role)), at
}

// invitesToResource reports whether a member of the org, or else an outsider, could accept the holder's offer of the role.
func (s *stance) invitesToResource(role *policy.Role, outsider bool) bool {
	if !s.sharesInOrg(role) {
		return false
	}
	sender, at := s.movedIntoOrg(placeholder)
	invitee := target(at)
	if outsider {
		invitee = target(authz.Platform)
	}
	_, err := s.rules.Accept(sender, invitee, at, role)
	return err == nil
}

func (s *stance) invitesGuest(role *policy.Role) bool {
	return s.rules.Guests && s.invitesToResource(role, true)
}

// sharesWithColleague reports whether members.read lets the holder give the role even to the org's owner.
// Someone whose role is at a resource is taken to have members.read from a role in the org.
func (s *stance) sharesWithColleague(role *policy.Role) bool {
	if s.rules.MembersRead.IsOff() || !s.sharesInOrg(role) || !s.seated() && s.colleague == nil {
		return false
	}
	giver, at := s.movedIntoOrg(s.colleague)
	owner := target(at, authz.InOrg(someOrg).Grant(s.rules.Top(policy.Org)))
	_, err := s.rules.ChangeRole(giver, owner, at, role)
	return err == nil && s.rules.IsColleagueIn(giver, owner, someOrg)
}

// sharingTable says who can give each resource role to a guest, and to any colleague.
// It has no rows for a policy with neither guests nor members.read.
func (x *Matrix) sharingTable() table {
	type row struct {
		kind string
		role *policy.Role
		can  func(*stance, *policy.Role) bool
	}
	var rows []row
	t := table{
		name: "sharing", heading: "Sharing", has: func(h *holder) bool { return h != nil },
		note: "At a resource in an org. To share with any colleague, someone whose role is at the resource needs `members.read` in the org too.",
	}
	addRows := func(way string, can func(*stance, *policy.Role) bool) {
		for _, kind := range x.orgKinds {
			for _, role := range x.rules.Givable(kind) {
				t.rows = append(t.rows, way+" "+holding{role, kind}.String())
				rows = append(rows, row{kind, role, can})
			}
		}
	}
	if x.rules.Guests {
		addRows("invite a guest as", (*stance).invitesGuest)
	}
	if !x.rules.MembersRead.IsOff() {
		addRows("give any colleague", (*stance).sharesWithColleague)
	}
	t.cell = func(i int, h *holder) string {
		canThere := func(p place) bool {
			return p.scope.Kind() == rows[i].kind && rows[i].can(x.stance(h, p.scope), rows[i].role)
		}
		return tick(h != nil && slices.ContainsFunc(h.places, canThere))
	}
	return t
}
