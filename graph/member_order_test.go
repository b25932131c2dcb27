package graph_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lintel-authz/lintel/internal/clerk"
	"github.com/lintel-authz/lintel/internal/devenv"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

const orderedPage = `{ orgRoles(orgId: "acme", orderBy: %s, first: 2, %s) { nodes { name } pageInfo { hasNextPage endCursor } } }`

func afterPage(r *Result) string {
	return fmt.Sprintf("after: %q", r.Text("orgRoles.pageInfo.endCursor"))
}

// inOrder checks the names on all the pages.
func inOrder(t *testing.T, viewer *Person, order string, want ...string) {
	t.Helper()
	var got []string
	for after, more := "", true; more; {
		page := viewer.Do(orderedPage, order, after).OK()
		for _, name := range page.Get("orgRoles.nodes.#.name").Array() {
			got = append(got, name.String())
		}
		after, more = afterPage(page), page.Get("orgRoles.pageInfo.hasNextPage").Bool()
	}
	if !slices.Equal(got, want) {
		t.Errorf("by %s: %q, want %q", order, got, want)
	}
}

func renameInClerk(t *testing.T, w *World, p *Person, name string) {
	t.Helper()
	profile := devenv.ProfileOf(p.Email, name)
	profile.UpdatedAt = time.Now().Add(time.Hour)
	Must(t, w.Provisioner.Follow(t.Context(), "test", clerk.Event{Profile: &profile}))
}

func TestMembersAreOrderedByNameOrByJoiningUnderTheCeiling(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	acme, staff := w.Org("Acme"), w.User("ADMIN")
	zoe, emile, bob, ada, eve := w.Named("Zoe"), w.Named("Émile"), w.Named("bob"), w.Named("Ada"), w.Named("Eve")
	for _, p := range []*Person{eve, bob, emile, zoe} {
		p.Holding(acme, "ORG_MEMBER")
	}
	w.Named("Cyd").Holding(acme, "ORG_OWNER")
	ada.Holding(acme, "ORG_ADMIN")
	inOrder(t, ada, "NAME", "Ada", "bob", "Émile", "Eve", "Zoe")
	inOrder(t, ada, "JOINED", "Eve", "bob", "Émile", "Zoe", "Ada")

	renameInClerk(t, w, zoe, "Bea")
	ada.Do(`mutation { updateUser(input: {userId: %q, orgId: "acme", name: "Yves"}) { id } }`, emile).OK()
	renameInClerk(t, w, emile, "Aaron")
	inOrder(t, ada, "NAME", "Ada", "Bea", "bob", "Eve", "Yves")

	emile.Do(`mutation { leaveOrg(orgId: "acme") { id } }`).OK()
	staff.ChangeRole(emile, "ORG_MEMBER", acme).OK()
	staff.ChangeRole(eve, "MANAGER", acme).OK()
	inOrder(t, ada, "NAME", "Aaron", "Ada", "Bea", "bob", "Eve")
	inOrder(t, ada, "JOINED", "Eve", "bob", "Bea", "Ada", "Aaron")
	staff.Do(`{ orgs { nodes { members(orderBy: NAME, role: ORG_MEMBER, search: "b") { nodes { name } } } } }`).Lists("orgs.nodes.0.members.nodes.#.name", "Bea", "bob")
}

func TestAnOrderedListIsFilteredByARoleThatManyHoldOrFew(t *testing.T) {
	c := newCompany(t)
	var csv strings.Builder
	csv.WriteString("clerk_id,name,org,role\n")
	for n := range 1000 {
		fmt.Fprintf(&csv, "user_%d,Name %03d,acme,ORG_MEMBER\n", n, 999-n)
	}
	c.Import(csv.String())
	const page = `{ orgRoles(orderBy: NAME, role: %s, first: 2) { totalCount nodes { name } } }`
	c.orgOwner.Do(page, "ORG_MEMBER").Lists("orgRoles.nodes.#.name", "Member", "Name 000").Is("orgRoles.totalCount", 1001)
	c.orgOwner.Do(page, "ORG_ADMIN").Lists("orgRoles.nodes.#.name", "Org Admin")
}

func TestACursorKeepsItsPlaceAndIsOnlyForItsOrder(t *testing.T) {
	c := newCompany(t)
	first := c.orgOwner.Do(orderedPage, "NAME", "").Lists("orgRoles.nodes.#.name", "Manager", "Member")
	renameInClerk(t, c.World, c.member, strings.Repeat("ﷺ", 200))
	c.orgOwner.Do(orderedPage, "NAME", afterPage(first)).Lists("orgRoles.nodes.#.name", "Org Admin", "Org Owner")
	for _, order := range []string{"JOINED", "null"} {
		c.orgOwner.Do(orderedPage, order, afterPage(first)).Fails("BAD_USER_INPUT").Says("cursor")
	}
	c.orgOwner.DoWith(map[string]any{"order": "name"}, `query ($order: MemberOrder) { orgRoles(orderBy: $order) { totalCount } }`).Fails("BAD_USER_INPUT")
}

func TestSomeoneWhoJoinsDuringTheirRenameIsSortedByTheNewName(t *testing.T) {
	c := newCompany(t)
	rename, err := c.Conn().Begin(t.Context())
	Must(t, err)
	_, err = rename.Exec(t.Context(), `UPDATE lintel.users SET name = 'Aaron' WHERE id = $1`, c.outsider.ID)
	Must(t, err)
	joined := make(chan *Result)
	go func() { joined <- c.admin.ChangeRole(c.outsider, "ORG_MEMBER", c.acme) }()
	c.AwaitWaiters(1)
	Must(t, rename.Commit(t.Context()))
	(<-joined).OK()
	c.orgOwner.Do(orderedPage, "NAME", "").Lists("orgRoles.nodes.#.name", "Aaron", "Manager")
}

func TestAMembershipHasAStableIDAndTheTimeItBegan(t *testing.T) {
	c := newCompany(t)
	c.member.Holding(c.globex, "ORG_MEMBER")
	const own = `{ viewer { orgRoles { id joinedAt } } }`
	before := c.member.Do(own).OK()
	if before.Text("viewer.orgRoles.0.id") == before.Text("viewer.orgRoles.1.id") {
		t.Errorf("two memberships have one id: %s", before.Body)
	}
	c.orgOwner.ChangeRole(c.member, "MANAGER", c.acme).OK()
	c.member.Do(own).SameAs(before)
	c.orgOwner.Do(`{ orgRoles(search: "member@") { nodes { id joinedAt } } }`).Is("orgRoles.nodes.0", before.Get("viewer.orgRoles.0").Value())

	c.member.Do(`mutation { leaveOrg(orgId: "acme") { id } }`).OK()
	invitation := c.orgOwner.Invite(c.acme, c.member.Email, "ORG_MEMBER").Text("invite.id")
	again := c.member.Do(`mutation { acceptInvitation(id: %q) { id joinedAt } }`, invitation).Is("acceptInvitation.id", before.Text("viewer.orgRoles.0.id"))
	if !again.Get("acceptInvitation.joinedAt").Time().After(before.Get("viewer.orgRoles.0.joinedAt").Time()) {
		t.Errorf("joinedAt did not start again: %s, then %s", before.Body, again.Body)
	}
}
