package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/bulk"
	"github.com/lintel-authz/lintel/internal/clerk"
	"github.com/lintel-authz/lintel/internal/sheet"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

const groupColumns = "clerk_id,role,org,resource,expires_at,group,parent_group,custom_label,custom_base,custom_permissions\n"

const withGroups = groupColumns + `,custom:billing,Acme,,,,,Billing,WORKSPACE_MEMBER,billing.manage audit.read
,custom:billing,Globex,,,,,Billing,Workspace admin,
,,Acme,,,Design,Product,,,
,,Acme,,,Product,,,,
,PROJECT_EDITOR,Acme,project:apollo,2090-01-01,Product,,,,
,PROJECT_VIEWER,,project:apollo,,product,,,,
,PROJECT_LEAD,Acme,project:apollo,2001-01-01,Product,,,,
,Billing,Acme,,,Design,,,,
,PROJECT_VIEWER,Acme,project:zeus,,everyone,,,,
ann,WORKSPACE_OWNER,Acme,,,,,,,
bo,WORKSPACE_MEMBER,Acme,,,Design,,,,
bo,,Acme,,,Product,,,,
cy,custom:billing,Acme,,,,,,,
cy,Billing,Globex,,,Design,,,,
old,WORKSPACE_MEMBER,Acme,,2001-01-01,,,,,
old,,Acme,,,Design,,,,
`

// groupsSQL has a line for each group, place, grant of a group and role of an org's.
const groupsSQL = `SELECT string_agg(o.slug || ' ' || fact, E'\n' ORDER BY o.slug, fact COLLATE "C") FROM (
	SELECT g.org_id, 'group ' || (SELECT string_agg(above.name, '/' ORDER BY array_position(g.path, above.id)) FROM lintel.groups above WHERE above.id = ANY (g.path))
	FROM lintel.groups g WHERE g.id <> g.org_id
	UNION ALL SELECT g.org_id, concat_ws(' ', g.name, 'has', u.clerk_id)
	FROM lintel.group_members m JOIN lintel.groups g ON g.id = m.group_id JOIN lintel.users u ON u.id = m.user_id
	UNION ALL SELECT g.org_id, concat_ws(' ', g.name, 'holds', replace(h.role, '@' || g.org_id, ''), r.id, extract(year FROM h.expires_at AT TIME ZONE 'UTC'))
	FROM lintel.group_grants h JOIN lintel.groups g ON g.id = h.group_id LEFT JOIN lintel.resources r ON r.key = h.resource_key
	UNION ALL SELECT org_id, concat_ws(' ', 'role', lintel.shown_role(key), label, base, permissions) FROM lintel.custom_roles
) facts (org_id, fact) JOIN lintel.orgs o ON o.id = facts.org_id`

func TestGroupsAndRolesImportInAnyOrderOfRows(t *testing.T) {
	t.Parallel()
	backwards := strings.Split(withGroups, "\n")
	slices.Reverse(backwards[1:])
	for _, text := range []string{withGroups, strings.Join(backwards, "\n")} {
		w := New(t, "workspace")
		file, err := sheet.Read([]byte(text), sheet.Options{})
		Must(t, err)
		var tried bulk.Imported
		w.Unchanged(func() { tried, err = bulk.Import(t.Context(), w.Ledger, bulk.Job{File: file, DryRun: true}) })
		Must(t, err)

		done := imports(w, text)
		if !slices.Equal(tried.Summary(), done.Summary()) {
			t.Errorf("the dry run said %q, and the import %q", tried.Summary(), done.Summary())
		}
		Contains(t, strings.Join(slices.Concat(done.Summary(), done.Notes), "\n"),
			"New groups: 3. Places in groups: 3. Roles given to groups: 4.\nOrgs' own roles defined: 2, changed: 0.",
			"(acme): 1 WORKSPACE_OWNER, 1 WORKSPACE_MEMBER, 1 custom:billing",
			"Roles given to groups:\n  in the org \"Acme\" (acme): 1 custom:billing\n  at resources of the kind project: 1 PROJECT_EDITOR, 2 PROJECT_VIEWER",
			"their time has passed: 2,", "the membership's time has passed: 1,")
		has(w, groupsSQL, `acme Design has bo
acme Design holds custom:billing
acme Everyone holds PROJECT_VIEWER zeus
acme Product has bo
acme Product holds PROJECT_EDITOR apollo 2090
acme Product holds PROJECT_VIEWER apollo
acme group Product
acme group Product/Design
acme role custom:billing Billing WORKSPACE_MEMBER {audit.read,billing.manage}
globex Design has cy
globex group Design
globex role custom:billing Billing WORKSPACE_ADMIN {}`)
	}
}

func TestAnExportWithGroupsAndRolesGivesTheSameRights(t *testing.T) {
	w, acme, project, owner := apollo(t)
	bo, cy, gone := w.Member(acme, "WORKSPACE_MEMBER"), w.Member(acme, "WORKSPACE_MEMBER"), w.Named("Gone")
	billing := owner.Role(acme, "+Billing; =1", "WORKSPACE_MEMBER", "billing.manage", "audit.read")
	writer := owner.Role(acme, "Writer", "PROJECT_VIEWER", "projects.write")
	top := owner.Group(acme, "=cmd()", "")
	owner.Group(acme, `@Design, "UX"`, top, bo)
	owner.Group(acme, "-Empty", top)
	owner.GrantGroupUntil(top, writer, project, "2090-01-01T10:00:00.123456Z").OK()
	owner.GrantGroup(top, billing, acme).OK()
	owner.GrantGroup(acme.String(), "PROJECT_VIEWER", project).OK()
	owner.ChangeRole(cy, billing, acme).OK()
	imports(w, "id,role,org,expires_at,group\n"+gone.ClerkID+",WORKSPACE_MEMBER,acme,2090-01-01,\n"+gone.ClerkID+",,acme,,-Empty\n")
	w.ExpireGrants(gone)

	file, fresh := exported(w), New(t, "workspace")
	Contains(t, file, ",'=cmd(),", `"'@Design, ""UX"""`, ",'-Empty,", ",'+Billing;' =1,")
	imports(fresh, file)
	if again := exported(fresh); again != file {
		t.Errorf("exported\n%s\nand then\n%s", file, again)
	}
	const rights = `{ viewer { inOrg: permissions(orgId: "acme") atProject: permissions(resource: {kind: "project", id: "apollo"}) } }`
	for _, p := range []*Person{owner, bo, cy} {
		fresh.Newcomer(clerk.Profile{ID: p.ClerkID}).Do(rights).SameAs(p.Do(rights).OK())
	}
	Contains(t, fresh.Newcomer(clerk.Profile{ID: bo.ClerkID}).Do(rights).Get("viewer").Raw, "projects.write", "billing.manage")

	Must(t, w.Ledger.RecordExpiries(t.Context()))
	w.Unchanged(func() { imports(w, file) })
}

func TestAnExportHasTheColumnsOfGroupsOnlyIfItNeedsThem(t *testing.T) {
	w, acme, _, owner := apollo(t)
	audit := func() string {
		var out strings.Builder
		Must(t, bulk.ExportAudit(t.Context(), w.Ledger.Store, &out))
		return out.String()
	}
	Contains(t, exported(w), ",verified_emails,retired\n")
	Contains(t, audit(), ",reason,request_id\n")

	group := owner.Group(acme, "Design", "")
	Contains(t, exported(w), ",retired,group,parent_group,custom_label,custom_base,custom_permissions\n")
	Contains(t, audit(), ",reason,request_id,group_id\n", ","+group+"\n")
	owner.DeleteGroup(group).OK()

	owner.GrantGroup(acme.String(), "WORKSPACE_MEMBER", acme).OK()
	Contains(t, exported(w), ",Everyone,")
	owner.RevokeGroup(acme.String(), "WORKSPACE_MEMBER", acme).OK()
	Contains(t, exported(w), ",verified_emails,retired\n")

	owner.Role(acme, "Billing", "WORKSPACE_MEMBER")
	Contains(t, exported(w), ",Billing,WORKSPACE_MEMBER,\n")
}

func TestAnImportWritesTheEventsThatTheAPIDoes(t *testing.T) {
	byAPI, acme, project, owner := apollo(t)
	billing := owner.Role(acme, "Billing", "WORKSPACE_MEMBER", "billing.manage")
	top := owner.Group(acme, "Product", "")
	owner.GrantGroup(top, billing, acme).OK()
	owner.GrantGroupUntil(top, "PROJECT_EDITOR", project, "2090-01-01T00:00:00Z").OK()
	owner.GrantGroup(top, "PROJECT_VIEWER", project).OK()
	owner.Group(acme, "Design", top, byAPI.Member(acme, "WORKSPACE_MEMBER"))
	owner.UpdateRole(acme, billing, "audit.read").OK()
	owner.GrantGroup(top, "PROJECT_EDITOR", project).OK()

	w := New(t, "workspace")
	imports(w, groupColumns+`,custom:billing,Acme,,,,,Billing,WORKSPACE_MEMBER,billing.manage
,custom:billing,Acme,,,Product,,,,
,PROJECT_EDITOR,Acme,project:apollo,2090-01-01,Product,,,,
,PROJECT_VIEWER,Acme,project:apollo,,Product,,,,
bo,WORKSPACE_MEMBER,Acme,,,Design,Product,,,
`)
	imports(w, groupColumns+",custom:billing,acme,,,,,,,audit.read\n,PROJECT_EDITOR,acme,project:apollo,,Product,,,,\n")

	const events = `SELECT string_agg(line, E'\n' ORDER BY line) FROM (
		SELECT (e.action, g.name, e.target_id IS NULL, o.slug, e.resource_kind, e.resource_id, e.previous_role, e.role, e.before, e.after - 'parentId',
		        (SELECT name FROM lintel.groups WHERE id::text = e.after ->> 'parentId'))::text AS line
		FROM lintel.audit_events e JOIN lintel.orgs o ON o.id = e.org_id LEFT JOIN lintel.groups g ON g.id = e.group_id
		WHERE e.action ~ '^group|role.(created|updated)') events`
	has(w, events, byAPI.Value(events))
	Contains(t, w.Value(events), "role.created", "role.updated", "group.created", "group.member_added", "group.role_granted")
}

func TestBadRowsAboutGroupsAreNamed(t *testing.T) {
	w, acme, project, owner := apollo(t)
	owner.GrantGroup(owner.Group(acme, "Stored", ""), "PROJECT_VIEWER", project).OK()
	refuses(w, `id,email,role,org,resource,expires_at,group,parent_group,member_status
,,,acme,,,Fine,Stored,
,,,acme,,,A,B, # under itself
,,,acme,,,B,A, # under itself
,,,acme,,,Self,self, # under itself
,,,acme,,,C,Everyone, # cannot be under Everyone
,,,acme,,,Everyone,Stored, # built in
,,,acme,,,D,Missing, # "Missing" does not exist
,,,Globex,,,E,Stored, # "Stored" does not exist
,,,acme,,,stored,Fine, # moves nothing
,,,acme,,,Fine,D, # not the same as on line 2
,,,acme,,,,Fine, # needs a group
,,,,,,Loose,, # --column group=org
,,,acme,,,`+strings.Repeat("x", 201)+`,, # too long
,,WORKSPACE_OWNER,acme,,,Fine,, # cannot go to a group
,,ADMIN,acme,,,Fine,, # cannot be held
,,custom:none,acme,,,Fine,, # There is no role
,,,acme,project:apollo,,Fine,, # role is empty
,,PROJECT_VIEWER,Globex,project:apollo,,Fine,, # is not in the org
,,PROJECT_VIEWER,acme,project:apollo,2090-01-01,Stored,, # with no end
,,PROJECT_EDITOR,acme,project:apollo,2090-01-01,Fine,,
,,PROJECT_EDITOR,acme,project:apollo,2091-01-01,Fine,, # Line 21 gives the group
,a@example.com,WORKSPACE_ADMIN,acme,,,Fine,, # clerk_id is empty
a,,,acme,,,Fine,, # not a member
b,,PROJECT_VIEWER,acme,project:apollo,,Fine,,guest # is a guest
c,,WORKSPACE_MEMBER,acme,,,Everyone,, # built in
c,,,acme,,2090-01-01,Fine,, # has no end`)
}

func TestAPolicyWithoutGroupsRefusesThemAndIgnoresAFilesOwnColumn(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	refuses(w, "id,org,group\n,Acme,Design # groups: true")
	refuses(w, "id,role,org,group,parent_group\na,ORG_MEMBER,Acme,Design, # groups: true")
	refuses(w, "id,role,org,custom_label,custom_base\n,custom:a,Acme,A,ORG_MEMBER # no custom_roles")
	refuses(w, "id,role,group\na,ADMIN,Acme # --column group=org")
	Contains(t, strings.Join(imports(w, "id,role,org,Group\na,ORG_MEMBER,Acme,Design\n").Notes, "\n"), `"Group" was ignored`)
}

// numberedRows has a row for each number from first to last.
func numberedRows(first, last int, format string) string {
	var rows strings.Builder
	for n := first; n <= last; n++ {
		fmt.Fprintf(&rows, format+"\n", n)
	}
	return rows.String()
}

func TestAnImportKeepsToTheLimitsOnGroups(t *testing.T) {
	w, acme, _, _ := apollo(t)
	const columns = "id,role,org,group,parent_group\n"
	deep := columns + ",,acme,G1,\n"
	for n := 2; n <= authz.MaxGroupDepth; n++ {
		deep += fmt.Sprintf(",,acme,G%d,G%d\n", n, n-1)
	}
	refuses(w, deep+",,acme,G9,G8 # at most 8 deep")
	imports(w, deep)
	refuses(w, columns+",,acme,Fine,G7\n,,acme,G9,Fine # at most 8 deep")

	imports(w, columns+numberedRows(1, authz.MaxGroupsPerMember-1, "bo,WORKSPACE_MEMBER,acme,G%d,"))
	refuses(w, columns+"bo,,acme,G1,\nbo,,acme,Last,\nbo,,acme,More, # at most 200 of an org's groups")

	w.Exec(`INSERT INTO lintel.groups (id, org_id, name, path)
		SELECT id, $1, id, ARRAY[id] FROM (SELECT gen_random_uuid() AS id FROM generate_series(1, $2::integer)) ids`,
		acme.Org, authz.MaxGroupsInOrg-authz.MaxGroupsPerMember)
	refuses(w, columns+",,acme,G1,\n,,acme,Last,\n,,acme,More, # at most 10000 groups")
	// The export has to turn its pages.
	if groups := strings.Count(exported(w), "\n,,,,acme,,,,,,,,,,"); groups != authz.MaxGroupsInOrg-1 {
		t.Errorf("the export has %d groups", groups)
	}
}

func TestAnImportKeepsToTheLimitOnMembers(t *testing.T) {
	w, acme, _, owner := apollo(t)
	group := owner.Group(acme, "Big", "")
	// Only the number of rows matters here, so they need no users.
	w.Exec(`ALTER TABLE lintel.group_members DROP CONSTRAINT group_members_org_id_user_id_fkey, DROP CONSTRAINT group_members_group_id_fkey`)
	w.Exec(`INSERT INTO lintel.group_members SELECT $1, $2, gen_random_uuid() FROM generate_series(2, $3::integer)`, group, acme.Org, authz.MaxGroupMembers)

	_, err := tryImport(w, "id,role,org,group\na,WORKSPACE_MEMBER,acme,Big\nb,WORKSPACE_MEMBER,acme,Big\n")
	bad, _ := errors.AsType[bulk.BadRows](err)
	if want := (bulk.BadRows{{Line: 3, Cause: "A group has at most 100000 members."}}); !slices.Equal(bad, want) {
		t.Errorf("got %v", []sheet.Problem(bad))
	}
}

func TestSomeoneWhoComesBackIsOnlyInTheGroupsThatTheFileNames(t *testing.T) {
	w, _, _, _ := apollo(t)
	bo := w.Named("Bo")
	const columns = "id,role,org,expires_at,group\n"
	imports(w, strings.ReplaceAll(columns+"BO,WORKSPACE_MEMBER,acme,2090-01-01,\nBO,,acme,,A\nBO,,acme,,B\n", "BO", bo.ClerkID))
	w.ExpireGrants(bo)

	refuses(w, columns+bo.ClerkID+",,acme,,A # not a member")
	imports(w, columns+bo.ClerkID+",WORKSPACE_MEMBER,acme,,A\n")
	has(w, groupsSQL, "acme A has "+bo.ClerkID+"\nacme group A\nacme group B")
}

func TestAGroupsExpiredRoleIsRecordedBeforeItIsGivenAgain(t *testing.T) {
	w, _, _, _ := apollo(t)
	const file = "id,role,resource,expires_at,group\n,PROJECT_VIEWER,project:apollo,2090-01-01,Design\n"
	imports(w, file)
	w.Exec(`UPDATE lintel.group_grants SET expires_at = clock_timestamp()`)
	imports(w, file)
	has(w, `SELECT string_agg(action, ' ' ORDER BY seq) FROM lintel.audit_events WHERE group_id IS NOT NULL`,
		"group.created group.role_granted role.expired group.role_granted")
}

func BenchmarkImportOfAFullGroup(b *testing.B) {
	text := "id,role,org,group\n" + numberedRows(1, authz.MaxGroupMembers, "user_%d,WORKSPACE_MEMBER,Acme,All")
	for b.Loop() {
		b.StopTimer()
		w := New(b, "workspace")
		b.StartTimer()
		done, err := tryImport(w, text)
		if Must(b, err); done.Places != authz.MaxGroupMembers {
			b.Fatalf("%d were added", done.Places)
		}
	}
}
