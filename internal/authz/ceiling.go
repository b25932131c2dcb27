package authz

import (
	"slices"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/policy"
)

// Nobody is a level below every user's.
const Nobody = -1

// Ceiling is how high a viewer can see, on the platform or in one org.
// Lists apply the same numbers in SQL, and a property test holds the two together.
type Ceiling struct {
	Viewer uuid.UUID
	Org    uuid.UUID
	// Platform is the highest platform level that shows, anywhere. It is Nobody unless the viewer is a platform admin.
	Platform int
	// Members is the highest rank that shows among the org's members and guests. It is below every rank
	// unless the viewer oversees the org.
	Members Rank
	// Accounts is the same among the scope's own service accounts, which show to whoever manages keys there too.
	// They are few, so no list applies this in SQL.
	Accounts Rank
}

// Ceiling works out the viewer's ceiling in an org, or on the platform for NoOrg.
func (r *Rules) Ceiling(viewer *Subject, org uuid.UUID) Ceiling {
	c := Ceiling{Viewer: viewer.ID, Org: org, Platform: Nobody, Members: Rank{Nobody}, Accounts: Rank{Nobody}}
	if r.IsAdmin(viewer) {
		c.Platform = viewer.Reach(Platform)[platformTier]
	}
	if org != NoOrg && r.Oversees(viewer, org) {
		c.Members = viewer.Reach(InOrg(org))
	}
	if c.ListsMembers() || viewer.Can(r.KeysManage, InOrg(org)) {
		c.Accounts = viewer.Reach(InOrg(org))
	}
	return c
}

// ListsMembers reports whether the viewer oversees the org.
func (c Ceiling) ListsMembers() bool { return c.Members[platformTier] != Nobody }

// Covers reports whether the target is under the ceiling.
func (c Ceiling) Covers(target *Subject) bool {
	return target.ID == c.Viewer ||
		target.Rank(Platform)[platformTier] <= c.Platform ||
		target.Membership(c.Org).Current && !target.Rank(InOrg(c.Org)).Above(c.Members) ||
		target.IsServiceOf(c.Org) && !target.Rank(InOrg(c.Org)).Above(c.Accounts)
}

// Oversees reports whether the viewer may list the org's members.
func (r *Rules) Oversees(viewer *Subject, org uuid.UUID) bool {
	return r.HasOrgRole(viewer, org, r.overseers)
}

// RequireOverseer guards questions about other people's rights. They are for those who can list the scope's people
// anyway: platform admins and an org's overseers, who at a resource must manage it too.
func (r *Rules) RequireOverseer(viewer *Subject, at Scope) error {
	manages := at.Resource == nil || viewer.Can(policy.RolesManage, at)
	if r.IsAdmin(viewer) || r.Oversees(viewer, at.Org) && manages {
		return nil
	}
	return fault.New(fault.Forbidden, "Only platform admins, and those who manage an org's people there, may ask about other people's rights.")
}

// Sees reports whether the target is under the viewer's ceiling anywhere.
func (r *Rules) Sees(viewer, target *Subject) bool {
	covered := func(org uuid.UUID) bool { return r.Ceiling(viewer, org).Covers(target) }
	return covered(NoOrg) || target.IsService() && covered(target.Home.Org) || slices.ContainsFunc(target.AllOrgs(), covered)
}

// SeenOrgs lists the orgs of the target, as a member or a guest, in which the viewer may see them.
func (r *Rules) SeenOrgs(viewer, target *Subject) []uuid.UUID {
	return lists.Filter(target.AllOrgs(), func(org uuid.UUID) bool { return r.Ceiling(viewer, org).Covers(target) })
}

// RequireOrgInSight refuses anyone but platform admins and the org's active members.
func (r *Rules) RequireOrgInSight(viewer *Subject, org uuid.UUID) error {
	switch {
	case r.IsAdmin(viewer) || viewer.holds(InOrg(org), func(*Grant) bool { return true }):
		return nil
	case viewer.MemberOf(org):
		return viewer.RequireActive(InOrg(org))
	}
	return Hidden("org")
}

// Hidden is the refusal for a row above the ceiling.
func Hidden(what string) error {
	return fault.Because(fault.Forbidden, fault.Ceiling, "That %s does not exist, or is beyond your reach.", what)
}

// Missing is the refusal for a row that does not exist. Only platform admins can tell it from Hidden.
func (r *Rules) Missing(viewer *Subject, what string) error {
	if r.IsAdmin(viewer) {
		return fault.New(fault.NotFound, "That %s does not exist.", what)
	}
	return Hidden(what)
}
