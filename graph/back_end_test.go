package graph_test

import (
	"fmt"
	"strings"
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

const ownID = "7c9e6679-7425-40de-944b-e07fc1f90ae7"

func TestCreatingAnOrgWithItsOwnIDIsSafeToRetry(t *testing.T) {
	c := newCompany(t)
	backEnd := c.PlatformKey("Back end", "OWNER")
	const create = `mutation { createOrg(input: {id: %q, name: %q, ownerId: %q, metadata: {plan: "pro"}}) { id slug } }`
	made := func() *Result { return backEnd.Do(create, ownID, "Initech", c.outsider.ClerkID) }
	results := c.Race(made, made)
	results[0].Is("createOrg.id", ownID).SameAs(results[1])
	c.outsider.Do(`{ viewer { role activeOrg { metadata } } }`).Is("viewer.role", "ORG_OWNER").Is("viewer.activeOrg.metadata.plan", "pro")

	backEnd.Do(`mutation { updateOrg(input: {orgId: %q, name: "Initech Ltd", metadata: {}}) { id } }`, ownID).OK()
	c.Unchanged(func() {
		c.admin.Do(create, strings.ToUpper(ownID), "Initech", c.outsider).SameAs(results[0])
		backEnd.Do(create, ownID, "Other", c.outsider).Fails("CONFLICT", "TAKEN")
		backEnd.Do(create, ownID, "Initech", c.member).Fails("CONFLICT", "TAKEN")
		backEnd.Do(create, c.acme, "Acme", c.orgOwner).Fails("CONFLICT", "TAKEN")
		for _, bad := range []string{"", "initech", "00000000-0000-0000-0000-000000000000", "ffffffff-ffff-ffff-ffff-ffffffffffff"} {
			backEnd.Do(create, bad, "Initech", c.outsider).Fails("BAD_USER_INPUT")
		}
		const plain = `mutation { createOrg(input: {id: %q, name: "Mine"}) { id } }`
		c.member.Do(plain, Nobody).Fails("FORBIDDEN").SameAs(c.member.Do(plain, ownID))
	})
}

func TestAnOrgCannotTakeTheIDOfADeletedOrgOrTheKeyOfAResource(t *testing.T) {
	c := newCompany(t)
	c.stranger.Do(`mutation { deleteOrg(orgId: "globex") }`).OK()
	for _, used := range []any{c.globex, c.folder().Key()} {
		c.admin.Do(`mutation { createOrg(input: {id: %q, name: "Again", ownerId: %q}) { id } }`, used, c.outsider).Fails("CONFLICT", "TAKEN")
	}
}

func TestOnlyThePlatformWritesMetadataAndMembersReadIt(t *testing.T) {
	c := newKeyedCompany(t)
	const update = `mutation ($metadata: JSON) { updateOrg(input: {orgId: "acme", metadata: $metadata}) { name } }`
	set := func(p *Person, metadata any) *Result { return p.DoWith(map[string]any{"metadata": metadata}, update) }
	const read = `{ org(id: "acme") { metadata } }`
	c.member.Do(read).OK().Is("org.metadata", nil)

	backEnd, bot := c.PlatformKey("Back end", "OWNER"), c.orgOwner.Account("Bot", "ORG_ADMIN", c.acme)
	odd := map[string]any{"customer": int64(9007199254740993), "note": "a\x00<b>", "seats": []any{1.5, nil}}
	set(backEnd, odd).OK()
	Contains(t, c.member.Do(read).Is("org.metadata", odd).Body, "9007199254740993")
	c.orgOwner.Do(`{ auditLog(orgId: "acme", first: 1) { nodes { action after } } }`).
		Is("auditLog.nodes.0", map[string]any{"action": "org.updated", "after": map[string]any{"name": "Acme", "slug": "acme", "metadataChanged": true}})

	bot.Do(whoAmI).OK()
	c.Unchanged(func() {
		set(backEnd, odd).OK()
		set(backEnd, nil).OK()
		for _, tenant := range []*Person{c.orgOwner, bot} {
			set(tenant, map[string]any{}).Fails("FORBIDDEN").Says("metadata")
		}
		c.member.Do(`mutation { createOrg(input: {name: "Mine", metadata: {plan: "free for ever"}}) { id } }`).Fails("FORBIDDEN")
		set(backEnd, map[string]any{"a": strings.Repeat("<", 8185)}).Fails("BAD_USER_INPUT").Says("8193 bytes")
		set(backEnd, []int{1}).Fails("BAD_USER_INPUT")
	})
	set(backEnd, map[string]any{"a": strings.Repeat("<", 8184)}).OK()
}

func TestABackEndNamesAResourcesCreatorAndMayRetry(t *testing.T) {
	c := newKeyedCompany(t)
	backEnd, bot := c.PlatformKey("Back end", "ADMIN"), c.orgAdmin.Account("Bot", "ORG_MEMBER", c.acme)
	const create = `mutation { createResource(input: {kind: "folder", id: %q, orgId: %q, %s}) { id orgId } }`
	forWhom := func(p *Person) string { return fmt.Sprintf("ownerId: %q", p.ClerkID) }
	made := backEnd.Do(create, "plans", "acme", forWhom(c.member)).OK()
	c.member.Do(`{ resource(kind: "folder", id: "plans") { role } }`).Is("resource.role", "FOLDER_OWNER")
	unowned := bot.Do(create, "logs", "acme", "").OK()

	c.Unchanged(func() {
		c.admin.Do(create, "plans", "acme", forWhom(c.member)).SameAs(made)
		bot.Do(create, "logs", "acme", "").SameAs(unowned)
		bot.Do(create, "plans", "acme", "").Fails("CONFLICT", "TAKEN")
		backEnd.Do(create, "plans", "acme", forWhom(c.manager)).Fails("CONFLICT", "TAKEN")
		backEnd.Do(create, "plans", "globex", forWhom(c.member)).Fails("CONFLICT", "TAKEN")
		c.admin.Do(create, "logs", "acme", "").Fails("CONFLICT", "TAKEN")
		c.member.Do(create, "plans", "acme", forWhom(c.member)).Fails("CONFLICT", "TAKEN")

		backEnd.Do(create, "new", "acme", forWhom(c.outsider)).Fails("CONFLICT").Says("members")
		backEnd.Do(create, "new", "acme", forWhom(c.owner)).Fails("FORBIDDEN", "CEILING")
		backEnd.Do(create, "new", "acme", fmt.Sprintf("ownerId: %q", bot)).Fails("CONFLICT", "SERVICE_ACCOUNT")
		for _, tenant := range []*Person{c.orgOwner, bot} {
			tenant.Do(create, "new", "acme", forWhom(c.member)).Fails("FORBIDDEN").Says("name another owner")
			tenant.Do(create, "plans", "acme", forWhom(c.member)).Fails("FORBIDDEN")
		}
	})
}

func TestAManagedKindIsTheBackEndsAloneToRegisterMoveAndDelete(t *testing.T) {
	c := newKeyedCompany(t, "resources:\n", "resources:\n  site: {managed: true}\n")
	backEnd, bot := c.PlatformKey("Back end", "ADMIN"), c.orgOwner.Account("Bot", "ORG_ADMIN", c.acme)
	folder, other := c.folder(), c.Resource("folder", "other", c.acme)
	const (
		site   = `{kind: "site", id: "s"}`
		create = `mutation { createResource(input: {kind: "site", id: %q, parent: %s}) { id } }`
		move   = `mutation { moveResource(input: {resource: %s, parent: %s}) { id } }`
		remove = `mutation { deleteResource(resource: %s) }`
	)
	backEnd.Do(create, "s", folder).OK()
	for _, p := range []*Person{c.owner, c.orgOwner, bot} {
		p.Do(create, "s", folder).Fails("FORBIDDEN", "MANAGED")
		p.Do(create, "new", folder).Fails("FORBIDDEN", "MANAGED")
		for _, resource := range []any{site, folder} {
			p.Do(move, resource, other).Fails("FORBIDDEN", "MANAGED")
			p.Do(remove, resource).Fails("FORBIDDEN", "MANAGED")
		}
	}
	c.member.Do(`{ policy { resourceKinds { managed } } }`).Is("policy.resourceKinds.#.managed", []bool{false, true})
	backEnd.Do(move, site, other).OK()
	c.orgOwner.Do(remove, folder).OK()
	backEnd.Do(remove, site).OK()
}
