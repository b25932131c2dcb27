package graph_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/lintel-authz/lintel/graph"
	"github.com/lintel-authz/lintel/internal/access"
	"github.com/lintel-authz/lintel/internal/devenv"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

// Each root field's trial runs with slugs and Clerk ids in place of its UUIDs.
func TestSlugsAndClerkIDsWorkWhereverAnOrgOrAUserIsNamed(t *testing.T) {
	t.Parallel()
	for _, f := range access.Fields(graph.Schema()) {
		isRoot := f.Type.Name == "Query" || f.Type.Name == "Mutation"
		// An adopter's own fields read their ids as they like.
		if !isRoot || f.Position.Src.Name != "../schema.graphqls" {
			continue
		}
		field, build := f.String(), trials[f.String()]
		t.Run(field, func(t *testing.T) {
			t.Parallel()
			c := companyIn(New(t, "default"))
			named := build(c)
			renames := []string{c.acme.String(), "acme"}
			for _, p := range []*Person{c.owner, c.admin, c.outsider, c.orgOwner, c.orgAdmin, c.manager, c.member, c.stranger} {
				renames = append(renames, p.String(), p.ClerkID)
			}
			byOtherIDs := strings.NewReplacer(renames...).Replace(named.operation)
			if named.denied != nil {
				named.denied.DoWith(nil, byOtherIDs).SameAs(named.denied.DoWith(nil, named.operation))
			}
			answer := named.allowed.DoWith(nil, byOtherIDs).OK()
			if strings.HasPrefix(field, "Query.") {
				answer.SameAs(named.allowed.DoWith(nil, named.operation))
			}
		})
	}
}

func TestAHiddenNameLooksLikeAMissingOne(t *testing.T) {
	c := newCompany(t)
	for _, operation := range []string{
		`{ org(id: %q) { id } }`, `{ orgRoles(orgId: %q) { totalCount } }`, `{ auditLog(orgId: %q) { nodes { id } } }`,
		`{ viewer { can(permission: "org.manage", orgId: %q) { reason } resources(kind: "folder", orgId: %[1]q) { nodes { id } } } }`,
		`mutation { deleteOrg(orgId: %q) }`, `mutation { leaveOrg(orgId: %q) { id } }`, `mutation { setActiveOrg(orgId: %q) { id } }`,
	} {
		c.orgOwner.Do(operation, "globex").SameAs(c.orgOwner.Do(operation, "no-such-org"))
	}
	unseen := c.Newcomer(devenv.ProfileOf("unseen@example.com", "Unseen"))
	for _, operation := range []string{
		`{ user(id: %q) { id } }`, `{ access(userId: %q) { nodes { scope } } }`, `{ auditLog(orgId: "acme", actorId: %q) { nodes { id } } }`,
		`mutation { changeRole(input: {userId: %q, orgId: "acme", role: MANAGER}) { role } }`,
		`mutation { createOrg(input: {name: "X", ownerId: %q}) { id } }`,
	} {
		c.orgOwner.Do(operation, c.stranger.ClerkID).SameAs(c.orgOwner.Do(operation, unseen.ClerkID))
	}
	if n := c.Clerk.Requests("/v1/users/" + unseen.ClerkID); n != 0 {
		t.Errorf("an org's owner made Lintel ask Clerk %d times", n)
	}
	c.orgOwner.Do(`{ org(id: "Not a slug") { id } }`).Fails("BAD_USER_INPUT").Says("a UUID or a slug")
	c.admin.Do(`{ user(id: "user_../../x") { id } }`).Fails("BAD_USER_INPUT").Says("Clerk user id")
}

func TestTheOrgHeaderTakesASlug(t *testing.T) {
	c := newCompany(t)
	c.member.Holding(c.globex, "MANAGER")
	const active = `{ viewer { role activeOrg { slug } } }`
	c.member.With("X-Organization-Id", "globex").Do(active).Is("viewer.role", "MANAGER").Is("viewer.activeOrg.slug", "globex")
	c.manager.With("X-Organization-Id", "globex").Do(active).Fails("FORBIDDEN").SameAs(c.manager.With("X-Organization-Id", "nowhere").Do(active))
}

func TestASlugFollowsAWriteInTheSameRequest(t *testing.T) {
	c := newCompany(t)
	c.owner.Do(`mutation {
		a: updateOrg(input: {orgId: "acme", slug: "old-acme"}) { id }
		b: updateOrg(input: {orgId: "globex", slug: "acme"}) { id }
		c: updateOrg(input: {orgId: "acme", name: "Was Globex"}) { id }
	}`).OK().Is("c.id", c.globex.String())
}

func TestThePlatformMayNameSomeoneWhoHasNotSignedIn(t *testing.T) {
	c := newCompany(t)
	billing := c.PlatformKey("Billing", "ADMIN")
	ann := c.Newcomer(devenv.ProfileOf("ann@example.com", "Ann"))
	billing.ChangeRole(ann.ClerkID, "MANAGER", c.acme).OK()
	ann.Do(`{ viewer { role user { name } } }`).Is("viewer.role", "MANAGER").Is("viewer.user.name", "Ann")

	bob := c.Newcomer(devenv.ProfileOf("bob@example.com", "Bob"))
	c.Unchanged(func() {
		billing.ChangeRole("user_unknown", "MANAGER", c.acme).HTTP(200).Fails("NOT_FOUND")
		c.Clerk.Down.Store(true)
		c.admin.ChangeRole(bob.ClerkID, "MANAGER", c.acme).HTTP(503).Fails("SERVICE_UNAVAILABLE")
	})
	billing.ChangeRole(ann.ClerkID, "ORG_MEMBER", c.acme).OK()
}

func TestUsersByEmailIsOneVerifiedAddressExactlyUnderTheCeiling(t *testing.T) {
	c := newCompany(t)
	c.Named("Remember")
	c.Exec(`UPDATE lintel.users SET verified_emails = '{}' WHERE id = $1`, c.outsider.ID)
	for email, want := range map[string][]string{
		"Member@Example.COM": {"Member"}, "ember@example.com": {}, "m%@example.com": {}, c.outsider.Email: {}, c.owner.Email: {},
	} {
		c.admin.Do(`{ users(email: %q) { totalCount nodes { name } } }`, email).Lists("users.nodes.#.name", want...).Is("users.totalCount", len(want))
	}
	for _, bad := range []string{"", "member"} {
		c.admin.Do(`{ users(email: %q) { totalCount } }`, bad).Fails("BAD_USER_INPUT")
	}
}

func TestAccessPagesPastAnOrgWithTheLowestID(t *testing.T) {
	c := newCompany(t)
	c.owner.Do(`mutation { createOrg(input: {name: "One", id: "00000000-0000-0000-0000-000000000001", ownerId: %q}) { id } }`, c.outsider).OK()
	const page = `{ access(userId: %q, first: 1, %s) { nodes { scope } pageInfo { endCursor } } }`
	first := c.owner.Do(page, c.outsider, "").Lists("access.nodes.#.scope", "platform")
	c.owner.Do(page, c.outsider, fmt.Sprintf("after: %q", first.Text("access.pageInfo.endCursor"))).Lists("access.nodes.#.scope", "org")
}
