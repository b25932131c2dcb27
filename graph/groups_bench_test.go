package graph_test

import (
	"fmt"
	"strings"
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

// BenchmarkGroupsAtTheirLimits works in an org of 10,000 groups and 200 roles, with a group of 100,000 and someone who is in 200 groups.
func BenchmarkGroupsAtTheirLimits(b *testing.B) {
	w := New(b, WithGroups(b))
	acme := w.Org("Acme")
	folder := w.Resource("folder", "plans", acme)
	owner, manager, busy := w.Member(acme, "ORG_OWNER"), w.Member(acme, "MANAGER"), w.Member(acme, "ORG_MEMBER")
	var csv strings.Builder
	csv.WriteString("clerk_id,org,role\n")
	for n := range 99_999 {
		fmt.Fprintf(&csv, "user_%d,acme,ORG_MEMBER\n", n)
	}
	w.Import(csv.String())
	big, parent := owner.Group(acme, "Big", ""), owner.Group(acme, "Parent", "")
	owner.GrantGroup(owner.Group(acme, "Admins", ""), "ORG_ADMIN", acme).OK()
	for n := range 200 {
		role := owner.Role(acme, fmt.Sprint("Role ", n), "ORG_MEMBER", "reports.read")
		if n == 0 {
			owner.GrantGroup(big, role, acme).OK()
		}
	}
	w.Exec(`INSERT INTO lintel.groups SELECT id, $1, id, ARRAY[id] FROM (SELECT gen_random_uuid() AS id FROM generate_series(1, 9997)) made`, acme.Org)
	w.Exec(`INSERT INTO lintel.group_grants (group_id, role, org_id) SELECT id, 'ORG_MEMBER', org_id FROM lintel.groups WHERE name = id::text`)
	w.Exec(`INSERT INTO lintel.group_members SELECT id, org_id, $1 FROM lintel.groups WHERE name = id::text LIMIT 200`, busy.ID)
	w.Exec(`INSERT INTO lintel.group_members SELECT $1, org_id, user_id FROM lintel.memberships WHERE user_id <> ALL ($2::uuid[])`, big, []string{owner.String(), manager.String(), busy.String()})
	owner.GrantGroup(big, "FOLDER_VIEW", folder).OK()
	w.AwaitFeed()
	w.Exec(`VACUUM ANALYZE`)
	last := w.Member(acme, "ORG_MEMBER")

	for _, step := range []struct {
		name string
		do   func()
	}{
		{"viewer in 200 groups", func() { busy.Do(`{ viewer { effectiveRole nav { label } } }`).OK() }},
		{"give and take the big group's role", func() {
			owner.GrantGroup(big, "MANAGER", acme).OK()
			owner.RevokeGroup(big, "MANAGER", acme).OK()
		}},
		{"add and remove its last member", func() {
			owner.AddToGroup(big, last).OK()
			owner.RemoveFromGroup(big, last).OK()
		}},
		{"move it and back", func() {
			owner.MoveGroup(big, parent).OK()
			owner.MoveGroup(big, "").OK()
		}},
		{"a page of its members", func() {
			owner.Do(`{ group(id: %q) { members { nodes { name } } } }`, big).Is("group.members.nodes.#", 50)
		}},
		{"its count", func() {
			owner.Do(`{ group(id: %q) { members { totalCount } } }`, big).Is("group.members.totalCount", 99_999)
		}},
		{"the org's count, for a manager below another group", func() {
			manager.Do(`{ orgRoles { totalCount } }`).Is("orgRoles.totalCount", 100_002)
		}},
		{"a page of whoCan", func() {
			owner.Do(`{ whoCan(permission: "files.read", %s) { nodes { id } } }`, folder.Arg()).Is("whoCan.nodes.#", 50)
		}},
		{"a page of the org's members", func() { owner.Do(`{ orgRoles { nodes { role groups { name } } } }`).Is("orgRoles.nodes.#", 50) }},
		{"a page of groups", func() { owner.Do(`{ org(id: "acme") { groups { nodes { name } } } }`).Is("org.groups.nodes.#", 50) }},
		{"a search of groups", func() {
			owner.Do(`{ org(id: "acme") { groups(search: "parent") { nodes { name } } } }`).Is("org.groups.nodes.#", 1)
		}},
		{"a refusal past the limit", func() { owner.CreateGroup(acme, "One more", "").Fails("CONFLICT", "TOO_MANY") }},
	} {
		b.Run(step.name, func(b *testing.B) {
			for b.Loop() {
				step.do()
			}
		})
	}
}
