package promises_test

import (
	"slices"

	"github.com/lintel-authz/lintel/internal/policy"
)

// The model of service accounts and their keys. It says what docs/service-accounts.md says.

var (
	keysAreOptedInto   = newRule("FORBIDDEN", "the policy has opted into keys.manage")
	actorIsPerson      = newRule("SERVICE_ACCOUNT", "a key makes no account, no key and no preview")
	actorIsAdmin       = newRule("FORBIDDEN", "the platform's accounts and keys come from platform admins")
	actsForPlatform    = newRule("FORBIDDEN", "only the platform names another owner")
	hasAllOfAccount    = newRule("FORBIDDEN", "the actor has all that the account's role brings")
	outlastsKey        = newRule("FORBIDDEN", "the issuer's rights last as long as the key")
	ownerIsPerson      = newRule("SERVICE_ACCOUNT", "an owner, and the holder of an only_one role, is a person")
	staysInItsOrg      = newRule("SERVICE_ACCOUNT", "an org's account holds nothing outside it")
	ownerIsMember      = newRule("CONFLICT", "a named creator is a member")
	leftToTheBackEnd   = newRule("MANAGED", "a managed kind is left to the platform's accounts")
	rankedPermissions  = []string{"roles.manage", "members.manage", "invites.manage", keysManage, groupsManage, rolesDefine}
	rolesThatListUsers = []string{"ORG_OWNER", "ORG_ADMIN", "MANAGER"}
)

func (s *state) managesKeys(user string, home scope) bool {
	return s.can(user, keysManage, home) && s.keysAreOn()
}

// listsServices reports whether the viewer may list the scope's service accounts and their keys.
func (s *state) listsServices(viewer string, home scope) bool {
	return s.admin(viewer) || s.managesKeys(viewer, home)
}

// seesAtHome reports whether the user is a service account that the viewer sees where it belongs.
func (s *state) seesAtHome(viewer, user string) bool {
	home, isService := s.homes[user]
	if !isService {
		return false
	}
	mayLook := s.oversees(viewer, home) && home != platform || s.managesKeys(viewer, home)
	return mayLook && !s.rank(user, home).above(s.reach(viewer, home))
}

func (s *state) actsForPlatform(user string) bool {
	return s.admin(user) || s.isServiceOf(user, platform)
}

// needToEmpower is what making an account and issuing a key both need.
func (v *verdict) needToEmpower() {
	v.need(!v.isService(v.actor), actorIsPerson)
	v.need(v.at != platform || v.admin(v.actor), actorIsAdmin)
}

func (v *verdict) createServiceAccount() {
	if !v.needPermission(keysManage, v.at) || !v.need(v.keysAreOn(), keysAreOptedInto) {
		return
	}
	g := v.given(v.now)
	v.needToEmpower()
	v.need(v.givable(g.role, g.at), inputIsValid)
	v.needRank(keysManage, aboveRole, func(own []grant) bool { return v.rankOf(own...).above(v.rankOf(g)) })
	v.need(v.hasAdded(v.actor, g), holdsWhatIsAdded)
	v.need(!v.roleOf(g).OnlyOne, ownerIsPerson)
	v.after.addService(v.target, v.at, v.role)
}

// needToManageService reports whether the target is a service account at all.
func (v *verdict) needToManageService() bool {
	if !v.need(slices.Contains(v.services(), v.target), targetIsInSight) {
		v.need(v.keysAreOn(), keysAreOptedInto)
		return false
	}
	v.needPowerOver(v.target, keysManage)
	v.need(v.keysAreOn() || !v.allowed(), keysAreOptedInto)
	return true
}

func (v *verdict) deleteServiceAccount() {
	if !v.needToManageService() {
		return
	}
	v.after.deleteService(v.target)
	for _, org := range v.orgsOf(v.target) {
		v.settleMembership(v.target, org)
	}
}

func (v *verdict) revokeKey() {
	v.needToManageService()
	v.after.revokeKeys(func(k key) bool { return k.id == v.keyID })
}

func (v *verdict) issueKey() {
	if !v.needToManageService() {
		return
	}
	end := v.given(v.now).ends
	v.needToEmpower()
	if v.allowed() {
		v.need(v.manages(v.actor, keysManage, v.applying(v.target, v.at), v.at), aboveTarget)
	}
	if v.allowed() && v.need(v.couldBe(v.actor, v.target, v.now), hasAllOfAccount) {
		v.need(v.couldBe(v.actor, v.target, end), outlastsKey)
	}
	v.after.keys = append(v.after.keys, key{id: v.keyID, account: v.target, ends: end})
}

// couldBe reports whether the issuer stands above the account, and has all that it has, until the hour.
func (s *state) couldBe(issuer, account string, end hour) bool {
	home, lasting := s.homes[account], s.lastingUntil(issuer, end)
	if home == platform && !lasting.admin(issuer) || !lasting.manages(issuer, keysManage, s.applying(account, home), home) {
		return false
	}
	return !slices.ContainsFunc(s.grantsOf(account), func(g grant) bool {
		meanwhile := s.lastingUntil(issuer, min(end, g.ends))
		return s.rankOf(g).above(meanwhile.reach(issuer, g.at)) || !meanwhile.hasAllOf(issuer, g)
	})
}

// hasAllOf reports whether the user has all that the grant brings, at its scope and, if it cascades, below.
func (s *state) hasAllOf(user string, g grant) bool {
	role := s.roleNamed(s.inPolicy(g.role))
	isThisRole := func(name string) bool { return s.policy.Role(name) == role }
	listsMembers := g.at.tier() == orgTier && !role.Retired && (role.Superrole || slices.ContainsFunc(rolesThatListUsers, isThisRole))
	return s.hasPermissionsOf(user, g, s.permissionsOf(g.role)) && (!listsMembers || s.oversees(user, g.at))
}

// reachingAsFar lists the user's grants in force that apply wherever g does.
func (s *state) reachingAsFar(user string, g grant) []grant {
	return where(s.inForce(user, g.at), func(own grant) bool { return s.roleOf(own).Cascades || !s.roleOf(g).Cascades })
}

// hasPermissionsOf reports whether the user has these permissions wherever the grant applies and, where rank counts, at its rank.
func (s *state) hasPermissionsOf(user string, g grant, permissions []string) bool {
	if len(permissions) == 0 {
		return true
	}
	own := s.reachingAsFar(user, g)
	for _, permission := range permissions {
		carrying := where(own, func(o grant) bool { return s.carries(o, permission) })
		isRanked := slices.Contains(rankedPermissions, permission) && (permission != keysManage || s.keysAreOn())
		if len(carrying) == 0 || isRanked && s.rankOf(g).above(s.rankOf(carrying...)) {
			return false
		}
	}
	return true
}

// needToGiveToService holds whoever gives an account a role to what issuing its keys would need.
func (v *verdict) needToGiveToService(g grant) {
	if v.allowed() {
		v.need(v.lastingUntil(v.actor, g.ends).hasAllOf(v.actor, g), hasAllOfAccount)
	}
	v.need(!v.roleOf(g).OnlyOne, ownerIsPerson)
}

// createKey is the operator's. It makes the account too, if the name is new, with any platform role.
func (v *verdict) createKey() {
	if v.role != "" {
		role := v.roleNamed(v.role)
		v.need(role.HeldAt(policy.Platform) && !role.Retired, inputIsValid)
	}
	switch {
	case v.isService(v.target):
		v.need(v.role == "" || v.role == v.highestRole(v.held(v.target, platform)), changeMakesSense)
	case v.need(v.role != "", inputIsValid):
		v.after.addService(v.target, platform, v.role)
	}
	v.after.keys = append(v.after.keys, key{id: v.keyID, account: v.target, ends: v.given(v.now).ends})
}

func (v *verdict) viewAs() { v.need(!v.isService(v.actor), actorIsPerson) }

// needToNameOwner is for an org or a resource that is made in someone's name.
func (v *verdict) needToNameOwner(owner string) {
	if owner != v.actor {
		v.need(v.actsForPlatform(v.actor), actsForPlatform)
		v.need(!v.rank(owner, platform).above(v.reach(v.actor, platform)), targetIsInSight)
		v.need(v.active(owner, platform), targetIsActive)
	}
	v.need(!v.isService(owner), ownerIsPerson)
}

// needBackEndFor takes the resources that a step would register, move or delete.
func (v *verdict) needBackEndFor(resources ...scope) {
	isManaged := func(at scope) bool { return v.policy.Kinds[at.kind()].Managed }
	v.need(v.isServiceOf(v.actor, platform) || !slices.ContainsFunc(resources, isManaged), leftToTheBackEnd)
}
