//go:build tools

package compat

import (
	"fmt"
	"strings"

	"github.com/lintel-authz/lintel/internal/clerk"
	"github.com/lintel-authz/lintel/internal/devenv"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

// A story has an org of its own. Its writes go to the deployment's writers in turn, and every replica must see each at once.
// Together the stories use every released mutation, every kind of webhook, and every command that writes.
type story struct {
	*deployment
	// tag makes the story's names differ from those of any other.
	tag string
	org Place
	// olga owns the platform, and ann owns the org and its folder.
	olga, ann *Person
	plans     folder
}

func tellStories(d *deployment, olga *Person, telling string) {
	for i, tell := range []func(*story){
		(*story).joinLeaveAndRejoin, (*story).timedMembership, (*story).suspendAndRename, (*story).answerInvitations,
		(*story).moveAndDeleteFolders, (*story).handOverAndDeleteOrg, (*story).followClerk, (*story).importAndApply,
	} {
		s := &story{deployment: d, tag: fmt.Sprint(telling, i), olga: olga}
		s.ann = s.signUp("Ann" + s.tag)
		s.org = s.createOrg(s.ann, s.tag)
		s.plans = s.createFolder(s.ann, folder("plans"+s.tag), s.org)
		tell(s)
	}
}

// colleague is a new member who may view the plans.
func (s *story) colleague(name string) *Person {
	s.t.Helper()
	p := s.newMember(s.ann, name+s.tag, "ORG_MEMBER", s.org)
	s.changeRole(s.ann, p, "FOLDER_VIEW", s.plans)
	s.reads(p, s.plans, true)
	return p
}

// holds checks someone's roles in an org, highest first, on each replica.
func (d *deployment) holds(p *Person, org Place, roles ...string) {
	d.t.Helper()
	path := fmt.Sprintf(`viewer.orgRoles.#(org.id==%q)#.grants|@flatten|#.role`, org)
	d.sees(p, `{ viewer { orgRoles { org { id } grants { role } } } }`, path, append([]string{}, roles...))
}

// members checks a field of each member in the owner's list, on each replica.
func (s *story) members(field string, want ...string) {
	s.t.Helper()
	s.sees(s.ann, fmt.Sprintf(`{ orgRoles(orgId: %q) { nodes { %s } } }`, s.org, field), "orgRoles.nodes.#."+field, want)
}

func (s *story) joinLeaveAndRejoin() {
	bob := s.colleague("Bob")
	s.members("role", "ORG_OWNER", "ORG_MEMBER")
	s.changeRole(s.ann, bob, "MANAGER", s.org)
	s.holds(bob, s.org, "MANAGER")
	s.write(s.ann, `updateUser(input: {userId: %q, orgId: %q, name: "Bobby"}) { id }`, bob, s.org)
	s.members("name", s.ann.Name, "Bobby")

	for _, end := range []func(){
		func() { s.leave(bob, s.org) },
		func() { s.write(s.ann, `removeMember(input: {orgId: %q, userId: %q}) { role }`, s.org, bob) },
		func() { s.revokeRole(s.ann, bob, "MANAGER", s.org) },
	} {
		end()
		s.holds(bob, s.org)
		s.members("role", "ORG_OWNER")
		s.reads(bob, s.plans, false)

		// He comes back without his name and his share.
		s.join(s.ann, bob, "MANAGER", s.org)
		s.holds(bob, s.org, "MANAGER")
		s.members("name", s.ann.Name, bob.Name)
		s.reads(bob, s.plans, false)
		s.changeRole(s.ann, bob, "FOLDER_VIEW", s.plans)
		s.reads(bob, s.plans, true)
	}

	// Platform staff are members of no org, and a former member is none.
	s.leave(bob, s.org)
	s.changeRole(s.olga, bob, "ADMIN", Platform)
	s.sees(bob, `{ viewer { platformRole } }`, "viewer.platformRole", "ADMIN")
}

func (s *story) timedMembership() {
	vic := s.signUp("Vic" + s.tag)
	s.grantTimedRole(s.olga, vic, "ORG_MEMBER", s.org)
	s.changeRole(s.ann, vic, "FOLDER_VIEW", s.plans)
	s.reads(vic, s.plans, true)

	s.letExpire(s.ann, vic, "ORG_MEMBER", s.org)
	s.holds(vic, s.org)
	s.members("role", "ORG_OWNER")
	s.reads(vic, s.plans, false)

	s.grantTimedRole(s.olga, vic, "MANAGER", s.org)
	s.holds(vic, s.org, "MANAGER")
	s.reads(vic, s.plans, false)

	// A standing role keeps the membership, and its share, past the timed one.
	s.changeRole(s.ann, vic, "FOLDER_VIEW", s.plans)
	s.changeRole(s.ann, vic, "ORG_MEMBER", s.org)
	s.holds(vic, s.org, "MANAGER", "ORG_MEMBER")
	s.letExpire(s.ann, vic, "MANAGER", s.org)
	s.holds(vic, s.org, "ORG_MEMBER")
	s.reads(vic, s.plans, true)

	// Without the standing role, it is timed again.
	s.grantTimedRole(s.ann, vic, "MANAGER", s.org)
	s.revokeRole(s.ann, vic, "ORG_MEMBER", s.org)
	s.reads(vic, s.plans, true)
	s.letExpire(s.ann, vic, "MANAGER", s.org)
	s.reads(vic, s.plans, false)
	s.join(s.ann, vic, "ORG_MEMBER", s.org)
	s.reads(vic, s.plans, false)
}

func (s *story) suspendAndRename() {
	sam := s.colleague("Sam")
	s.setStatus(s.ann, sam, "SUSPENDED", s.org)
	s.members("status", "ACTIVE", "SUSPENDED")
	s.reads(sam, s.plans, false)
	s.setStatus(s.ann, sam, "ACTIVE", s.org)
	s.reads(sam, s.plans, true)

	s.setStatus(s.olga, sam, "SUSPENDED", Platform)
	s.reads(sam, s.plans, false)
	s.write(s.olga, `updateUser(input: {userId: %q, name: "Samuel"}) { id }`, sam)
	s.members("name", s.ann.Name, "Samuel")
	s.setStatus(s.olga, sam, "ACTIVE", Platform)
	s.reads(sam, s.plans, true)

	s.sees(s.olga, fmt.Sprintf(`{ auditLog(userId: %q, first: 5) { nodes { action } } }`, sam), "auditLog.nodes.#.action",
		[]string{"user.reinstated", "user.renamed", "user.suspended", "member.reinstated", "member.suspended"})
}

func (s *story) answerInvitations() {
	ivy := s.signUp("Ivy" + s.tag)
	invited := func(roles ...string) {
		s.t.Helper()
		s.sees(ivy, `{ viewer { invitations { nodes { role } } } }`, "viewer.invitations.nodes.#.role", append([]string{}, roles...))
	}
	first := s.invite(s.ann, ivy.Email, "MANAGER", s.org)
	invited("MANAGER")
	s.write(ivy, `declineInvitation(id: %q) { id }`, first)
	invited()
	second := s.invite(s.ann, ivy.Email, "ORG_ADMIN", s.org)
	s.write(s.ann, `revokeInvitation(id: %q) { id }`, second)
	invited()
	s.onEachReplica(ivy, func(ivy *Person) { ivy.Accept(second).Fails("CONFLICT", "CLOSED") })

	s.join(s.ann, ivy, "ORG_MEMBER", s.org)
	own := s.createOrg(ivy, "Ivy"+s.tag)
	s.write(ivy, `setActiveOrg(orgId: %q) { id }`, own)
	s.sees(ivy, `{ viewer { role } }`, "viewer.role", "ORG_OWNER")

	// What one replica signs, the others accept.
	cookie, _, _ := strings.Cut(s.write(ivy, `viewAs(role: MANAGER) { id }`).Header.Get("Set-Cookie"), ";")
	s.sees(ivy.With("Cookie", cookie), `{ viewer { effectiveRole } }`, "viewer.effectiveRole", "MANAGER")
	s.write(ivy, `issueRoleToken { token }`)
	keys := s.by(ivy).Send("GET", "/.well-known/jwks.json", "").HTTP(200)
	s.onEachReplica(ivy, func(ivy *Person) { ivy.Send("GET", "/.well-known/jwks.json", "").SameAs(keys) })
}

func (s *story) moveAndDeleteFolders() {
	bob := s.colleague("Bob")
	drafts := s.createFolder(s.ann, folder("drafts"+s.tag), s.org)
	q1 := s.createFolder(s.ann, folder("q1"+s.tag), drafts)
	s.reads(bob, q1, false)
	s.write(s.ann, `moveResource(input: {resource: %s, parent: %s}) { id }`, drafts, s.plans)
	s.reads(bob, q1, true)

	s.write(s.ann, `deleteResource(resource: %s)`, s.plans).Is("deleteResource", 3)
	s.reads(s.ann, q1, false)

	// Whoever deleted a folder may use its id again, and its shares do not come back.
	s.createFolder(s.ann, s.plans, s.org)
	s.reads(s.ann, s.plans, true)
	s.reads(bob, s.plans, false)
	s.write(s.ann, `deleteResource(resource: %s)`, s.plans).Is("deleteResource", 1)
}

func (s *story) handOverAndDeleteOrg() {
	bob := s.colleague("Bob")
	s.write(s.ann, `updateOrg(input: {orgId: %q, name: "Renamed"}) { id }`, s.org)
	s.sees(bob, `{ viewer { activeOrg { name } } }`, "viewer.activeOrg.name", "Renamed")
	s.onEachReplica(s.ann, func(ann *Person) {
		ann.Do(`mutation { leaveOrg(orgId: %q) { id } }`, s.org).Fails("CONFLICT", "LAST_OWNER")
	})

	s.write(s.ann, `transferOwnership(input: {orgId: %q, userId: %q}) { role }`, s.org, bob)
	s.holds(bob, s.org, "ORG_OWNER")
	s.holds(s.ann, s.org, "ORG_ADMIN")

	s.leave(s.ann, s.org)
	s.write(bob, `deleteOrg(orgId: %q)`, s.org)
	s.holds(bob, s.org)
	s.reads(bob, s.plans, false)
}

func (s *story) followClerk() {
	created := profileOf("New" + s.tag)
	s.Clerk.SetUser(created)
	s.webhook("user.created", devenv.UserJSON(created))
	s.sees(s.olga, fmt.Sprintf(`{ users(search: %q) { totalCount } }`, created.Email), "users.totalCount", 1)

	ben := s.colleague("Ben")
	s.setBanned(ben, true)
	s.reads(ben, s.plans, false)
	s.setBanned(ben, false)
	s.reads(ben, s.plans, true)

	signedIn, session := ben.SignIn()
	s.webhook("session.revoked", map[string]any{"id": session})
	s.onEachReplica(signedIn, func(ben *Person) { ben.Do(`{ viewer { id } }`).Fails("UNAUTHENTICATED", "SESSION_ENDED") })

	s.editInClerk(ben, func(profile *clerk.Profile) { profile.Name = "Benjamin" })
	s.operate("sync")
	s.members("name", s.ann.Name, "Benjamin")

	s.deleteInClerk(ben)
	s.members("role", "ORG_OWNER")
	s.reads(ben, s.plans, false)
}

func (s *story) importAndApply() {
	s.operate("policy", "apply", policyWith(s.t, "INTERN: {scope: org, level: 1, cascades: true, permissions: [files.read]}"))
	imo := s.Newcomer(profileOf("Imo" + s.tag))
	pat := s.colleague("Pat")
	s.leave(pat, s.org)
	imported := folder("imported" + s.tag)
	s.operate("import", fileWith(s.t, "people.csv", strings.Join([]string{
		"clerk_id,role,org,resource,expires_at",
		imo.ClerkID + ",INTERN," + s.tag + ",,",
		pat.ClerkID + ",MANAGER," + s.tag + ",," + farOff,
		pat.ClerkID + ",FOLDER_VIEW," + s.tag + ",folder:" + string(imported) + ",",
	}, "\n")))
	s.holds(imo, s.org, "INTERN")
	s.reads(imo, s.plans, true)
	s.holds(pat, s.org, "MANAGER")
	s.reads(pat, imported, true)
	s.reads(pat, s.plans, false)

	s.operate("policy", "apply", released.path(s.t, defaultPreset), "--move", "INTERN=ORG_MEMBER")
	s.holds(imo, s.org, "ORG_MEMBER")
	s.reads(imo, s.plans, false)
}
