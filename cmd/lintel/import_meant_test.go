package main

import (
	"fmt"
	"strings"
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestAnImportThatIgnoresAColumnMakesNoPlatformAdmin(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	env := []string{"DATABASE_URL=" + w.DatabaseURL}
	customers := saved(t, "clerk_id,email,role,workspace\nuser_a,a@example.com,owner,Cust\n")
	w.Unchanged(func() {
		Contains(t, run(t, 1, env, "import", customers), "line 2: This would give OWNER on the whole platform", "--column workspace=org", "--ignore-column workspace")
		Contains(t, run(t, 1, env, "import", customers, "--column", "workspace=org"), "OWNER cannot be held in this org")
		Contains(t, run(t, 0, env, "import", customers, "--ignore-column", "workspace", "--dry-run"), "a@example.com, user_a: OWNER (line 2)")
	})
	refuses(w, "id,role,Kunde\nuser_a,admin,Cust # --ignore-column Kunde\nuser_b,member,Cust")
	refuses(w, ",id,role\nCust,user_a,admin # on the whole platform")

	run(t, 0, env, "import", saved(t, "uid,role,\"Team, main\",project\nuser_a,ORG_OWNER,Cust,\nuser_a,FOLDER_VIEW,Cust,plans\n"),
		"--column", "uid=clerk_id", "--column", "Team, main=org", "--column", "project=resource:folder")
	imports(w, "id,role,org,notes,team\nuser_b,MANAGER,Cust,new,Sales\n")
	imports(w, ",id,role\n1,user_c,ADMIN\n")
	imports(w, "id,primary_phone_number,unverified_email_addresses,password_digest,password_hasher,role\nuser_d,,,x,bcrypt,ADMIN\n")
	has(w, grantsSQL, "user_a FOLDER_VIEW cust plans, user_a MEMBER, user_a ORG_OWNER cust, user_b MANAGER cust, user_b MEMBER, user_c ADMIN, user_d ADMIN")
	refuses(w, "id,role,notes\nuser_c,ADMIN,held already\nuser_d,OWNER,raised # on the whole platform")
}

// wideRoles has roles that can be held at two kinds of scope, and labels that several roles share.
const wideRoles = `version: 1
default_role: USER
resources: {venue: {}}
roles:
  ADMIN: {scope: platform, level: 9}
  SUPPORT: {scope: platform, level: 3}
  STAFF: {scope: [platform, org], level: 2}
  USER: {scope: platform, level: 1}
  WS_OWNER: {scope: org, level: 6, label: {en: Org owner, fr: Propriétaire}}
  WS_ADMIN: {scope: org, level: 5, label: Admin}
  HOST: {scope: [org, venue], level: 1, label: Helper}
  GREETER: {scope: org, level: 1, label: Helper}
`

func TestARoleIsNotGivenMoreWidelyThanAnIgnoredColumnMaySay(t *testing.T) {
	t.Parallel()
	w := New(t, wideRoles)
	for _, heading := range []string{"team", "Tenant ID", "company_name", "account", "projects", "venue"} {
		refuses(w, "id,role,"+heading+"\nuser_a,SUPPORT,Cust # on the whole platform\nuser_b,USER,Cust")
	}
	refuses(w, "id,role,Filiale\nuser_a,STAFF,Nord # on the whole platform\nuser_b,SUPPORT,Nord")
	refuses(w, "id,role,org,venue_id\nuser_a,HOST,Cust,7 # --column venue_id=resource:venue\nuser_b,GREETER,Cust,7")
}

func TestAnEmptyOrgCellIsNotTakenForThePlatformWhereTheRoleFitsAnOrg(t *testing.T) {
	t.Parallel()
	w := New(t, wideRoles)
	refuses(w, "id,role,org\nuser_a,STAFF,Cust\nuser_b,STAFF, # names no org, as line 2 does\nuser_c,Admin, # --empty-means-platform\nuser_d,SUPPORT,")

	file := saved(t, "id,role,org\nuser_a,STAFF,Cust\nuser_b,STAFF,\nuser_c,Admin,\n")
	run(t, 0, []string{"DATABASE_URL=" + w.DatabaseURL}, "import", file, "--empty-means-platform")
	fresh := New(t, wideRoles)
	imports(fresh, exported(w))
	has(fresh, grantsSQL, "user_a STAFF cust, user_a USER, user_b STAFF, user_c ADMIN")
}

func TestARoleIsReadByItsLabelWhereOneRoleFits(t *testing.T) {
	t.Parallel()
	w := New(t, wideRoles)
	imports(w, "id,role,org,resource\nuser_a,Org owner,Cust,\nuser_b,proprietaire,Cust,\nuser_c,Admin,Cust,\nuser_c,Helper,Cust,venue:7\n")
	has(w, grantsSQL+" WHERE g.org_id IS NOT NULL", "user_a WS_OWNER cust, user_b WS_OWNER cust, user_c HOST cust 7, user_c WS_ADMIN cust")
	refuses(w, "id,role,org\nuser_d,Helper,Cust # the label of HOST and GREETER\nuser_e,Org owner, # WS_OWNER cannot be held on the platform")
}

func TestOrgNamesThatAreOnlyAlikeStopAnImport(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	for _, pair := range [][2]string{{"Marketing", "marketing"}, {"Café", "Cafe"}, {"Big Co", "BigCo"}, {"Big Co", "Big  Co"}, {"Straße", "STRASSE"}} {
		refuses(w, fmt.Sprintf("id,role,org\nuser_a,ORG_OWNER,%s # on line 3 only in case\nuser_b,ORG_OWNER,%s # on line 2 only in case", pair[0], pair[1]))
	}
	imports(w, "id,role,org,org_name\nuser_a,ORG_OWNER,one,Marketing\nuser_b,ORG_OWNER,two,marketing\nuser_c,ORG_OWNER,Café,\nuser_d,MANAGER,Cafe\u0301,\n")
	has(w, `SELECT count(*) FROM lintel.orgs`, "3")
	refuses(w, "id,role,org\nuser_e,MANAGER,CAFÉ # If you mean that org, write cafe")
}

func TestAnOrgIsReadFromTheColumnOrgID(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	w.Org("Acme")
	id := w.Value(`SELECT id::text FROM lintel.orgs`)
	imports(w, "id,role,org_id\nuser_a,MANAGER,"+id+"\n")
	imports(w, "id,role,org,org_id\nuser_b,MANAGER,,"+id+"\nuser_c,MANAGER,Globex,17\n")
	has(w, grantsSQL+" WHERE g.role = 'MANAGER'", "user_a MANAGER acme, user_b MANAGER acme, user_c MANAGER globex")
	refuses(w, `id,role,org,org_id
user_d,MANAGER,Sales,1
user_e,MANAGER,Sales,2 # org_id is not the same as on line 2
user_f,ADMIN,,3 # org is empty
user_g,MANAGER,Globex,`+id+` # org names another`)
}

func TestIDsThatAreNotClerksAreNoted(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	Contains(t, fmt.Sprint(imports(w, "id,role,org\nuser_2aB,MANAGER,Cust\n17,ORG_OWNER,Cust\n").Notes), "not one of Clerk's (user_…): 1, the first on line 3")
	if notes := imports(w, "id,clerk_id,role\n18,user_b,ADMIN\n").Notes; notes != nil {
		t.Error(notes)
	}
	has(w, grantsSQL+" WHERE g.role = 'ADMIN'", "user_b ADMIN")
}

func TestTheSummaryShowsRolesByScopeMatchedOrgsAndNewAdmins(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	env := []string{"DATABASE_URL=" + w.DatabaseURL}
	imports(w, "id,name,role,org\nuser_a,,ORG_OWNER,Marketing\nuser_a,,ORG_OWNER,Sales\nuser_old,,ADMIN,\nuser_di,Di Ray,,\n")
	file := saved(t, `id,email,name,role,org,resource,expires_at
user_b,,,MANAGER,Marketing,,
user_b,,,FOLDER_VIEW,Marketing,folder:plans,
user_b,,,ORG_MEMBER,sales,,
user_b,,,ORG_OWNER,New Co,,
user_cy,cy@example.com,Cy Müller,OWNER,,,
user_di,,,ADMIN,,,2090-01-01
user_old,,,ADMIN,,,
`)
	const summary = `Roles given: 6, replaced: 0.
Roles given:
  on the platform: 1 OWNER, 1 ADMIN
  in the org "Marketing" (marketing): 1 MANAGER
  in the org "New Co" (new-co): 1 ORG_OWNER
  in the org "Sales" (sales): 1 ORG_MEMBER
  at resources of the kind folder: 1 FOLDER_VIEW
Existing orgs, matched by name:
  "Marketing" (marketing). Rows: 2, the first on line 2
  "Sales" (sales). Rows: 1, the first on line 4
New platform admins:
  "Cy Müller", cy@example.com, user_cy: OWNER (line 6)
  "Di Ray", user_di: ADMIN until 2090-01-01T00:00:00Z (line 7)
`
	w.Unchanged(func() { Contains(t, run(t, 0, env, "import", file, "--dry-run"), summary+"This was a dry run") })
	Contains(t, run(t, 0, env, "import", file), summary)
	if again := imports(w, exported(w)).Summary(); len(again) != 1 {
		t.Errorf("an export that changes nothing gives %q", again)
	}
}

func TestTheSummaryOfManyOrgsCountsEveryRoleAndListsEveryMatch(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	file := "id,role,org\n"
	for i := range 25 {
		file += fmt.Sprintf("user_a,MANAGER,Org %d\n", i)
	}
	Contains(t, strings.Join(imports(w, file).Summary(), "\n"), "in the other orgs (5): 5 MANAGER")
	if matched := imports(w, file).MatchedOrgs; len(matched) != 25 {
		t.Errorf("matched %v", matched)
	}
}

func TestAnImportSaysThatItLiftsASuspension(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	const file = "id,role,org,status,member_status\nuser_a,MANAGER,Cust,%[1]s,%[1]s\n"
	imports(w, fmt.Sprintf(file, "suspended"))
	Contains(t, fmt.Sprint(imports(w, fmt.Sprintf(file, "active")).Notes), "Suspensions lifted: 2")
}
