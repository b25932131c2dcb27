package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/lintel-authz/lintel/internal/bulk"
	"github.com/lintel-authz/lintel/internal/sheet"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

func tryImport(w *World, text string) (bulk.Imported, error) {
	w.T.Helper()
	file, err := sheet.Read([]byte(text), sheet.Options{})
	Must(w.T, err)
	return bulk.Import(w.T.Context(), w.Ledger, bulk.Job{File: file})
}

// imports also shows that a second run changes nothing.
func imports(w *World, text string) bulk.Imported {
	w.T.Helper()
	done, err := tryImport(w, text)
	if bad, ok := errors.AsType[bulk.BadRows](err); ok {
		w.T.Fatal([]sheet.Problem(bad))
	}
	Must(w.T, err)
	w.Unchanged(func() {
		again, err := tryImport(w, text)
		if Must(w.T, err); again.Users+again.Orgs+again.Resources+again.Updated+again.Grants+again.Replaced+
			again.Groups+again.Places+again.GroupGrants+again.CustomRoles+again.Redefined != 0 {
			w.T.Errorf("a second run reports %+v", again)
		}
	})
	return done
}

// refuses takes rows that end in " # cause" where they are bad, and wants those lines refused and no others.
func refuses(w *World, annotated string) {
	w.T.Helper()
	var text string
	var want []string
	for line := range strings.SplitSeq(annotated, "\n") {
		row, cause, _ := strings.Cut(line, " # ")
		text, want = text+row+"\n", append(want, cause)
	}
	w.Unchanged(func() {
		_, err := tryImport(w, text)
		bad, _ := errors.AsType[bulk.BadRows](err)
		got := make([]string, len(want))
		for _, p := range bad {
			got[p.Line-1] += p.Cause
		}
		for i := range want {
			if !strings.Contains(got[i], want[i]) || want[i] == "" && got[i] != "" {
				w.T.Errorf("line %d: got %q, want %q (%v)", i+1, got[i], want[i], err)
			}
		}
	})
}

const grantsSQL = `SELECT string_agg(concat_ws(' ', u.clerk_id, g.role, o.slug, r.id, extract(year FROM g.expires_at AT TIME ZONE 'UTC')), ', '
		ORDER BY u.clerk_id, g.role COLLATE "C", o.slug COLLATE "C")
	FROM lintel.grants g JOIN lintel.users u ON u.id = g.user_id
	LEFT JOIN lintel.orgs o ON o.id = g.org_id LEFT JOIN lintel.resources r ON r.key = g.resource_key`

func has(w *World, sql, want string) {
	w.T.Helper()
	if got := w.Value(sql); got != want {
		w.T.Errorf("got  %s\nwant %s", got, want)
	}
}

// replays checks that the log alone gives the grants, and that each event starts where the last one ended.
func replays(w *World) {
	w.T.Helper()
	has(w, `WITH e AS (
		SELECT *, lag(after->'grants', 1, '[]') OVER story AS last, lead(seq) OVER story AS next FROM lintel.audit_events
		WHERE after ? 'grants' WINDOW story AS (PARTITION BY target_id, org_id, resource_kind, resource_id ORDER BY seq)
	), logged AS (
		SELECT target_id, org_id, resource_id, g->>'role', (g->>'expiresAt')::timestamptz FROM e, jsonb_array_elements(after->'grants') g WHERE next IS NULL
	), stored AS (
		SELECT g.user_id, g.org_id, r.id, g.role, g.expires_at FROM lintel.grants g LEFT JOIN lintel.resources r ON r.key = g.resource_key
	) SELECT (SELECT count(*) FROM e WHERE before->'grants' <> last) + count(*) FROM ((TABLE logged EXCEPT TABLE stored) UNION (TABLE stored EXCEPT TABLE logged)) d`, "0")
}

const team = `clerk_id,email,name,role,org,resource,expires_at
ann,Ann@example.com,Ann Lee,org-owner,Acme Inc,,
bo,bo@example.com,Bo Ek,folder edit,,folder:plans,
bo,,,OrgMember,acme-inc,,
bo,,,MANAGER,Acme Inc,,2090-06-30
ann,,,FOLDER_OWNER,acme-inc,folder:plans,
cy,cy@example.com,,admin,,,
`

func TestAnImportGivesTheSameStateInAnyOrderOfRows(t *testing.T) {
	t.Parallel()
	backwards := strings.Split(team, "\n")
	slices.Reverse(backwards[1:])
	for _, text := range []string{team, strings.Join(backwards, "\n")} {
		w := New(t, "default")
		if done := imports(w, text); done.Users != 3 || done.Orgs != 1 || done.Resources != 1 || done.Grants != 6 {
			t.Errorf("%+v", done)
		}
		has(w, grantsSQL, "ann FOLDER_OWNER acme-inc plans, ann MEMBER, ann ORG_OWNER acme-inc, "+
			"bo FOLDER_EDIT acme-inc plans, bo MANAGER acme-inc 2090, bo MEMBER, bo ORG_MEMBER acme-inc, cy ADMIN")
		replays(w)
		has(w, `SELECT count(*) FROM lintel.audit_events e WHERE e::text ~ 'example|Lee'`, "0")
		has(w, `SELECT clerk_id FROM lintel.users WHERE 'ann@example.com' = ANY (verified_emails)`, "ann")
	}
}

func TestAnImportedRoleHoldsFromTheNextRequest(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	ann := w.User("MEMBER")
	imports(w, "id,role,org\n"+ann.ClerkID+",MANAGER,Acme\n")
	ann.Do(`{ viewer { role } }`).Is("viewer.role", "MANAGER")
}

func TestEveryBadRowIsReportedAndNothingIsWritten(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	imports(w, team)
	imports(w, "id,org,org_name\n,twin-1,Twin\n,twin-2,Twin\n")
	refuses(w, `id,email,name,role,org,resource,expires_at,parent,status
good,,,MANAGER,new-org
a,,,MANGER,acme-inc # Did you mean MANAGER
b,,,MANAGER # cannot be held on the platform
,,,MANAGER,acme-inc # clerk_id is empty
c,not an address # must be an email address
d,d@example.com,D
d,e@example.com # email is not the same as on line 7
d,,E # name is not the same as on line 7
e,,,ADMIN # belongs to no org
e,,,MANAGER,acme-inc # Platform staff belong to no org
cy,,,MANAGER,acme-inc # Platform staff belong to no org
f,,,MANAGER,acme-inc
f,,,ORG_ADMIN,acme-inc # line 13 gives them MANAGER
f,,,MANAGER,acme-inc,,2090-01-01 # with another end
g,,,FOLDER_VIEW,,folder:plans # only with that org's members
good,,,FOLDER_VIEW,new-org,folder:plans # is not in the org
h,,,FOLDER_VIEW,,plans # kind:id
h,,,FOLDER_VIEW,,foldr:x # no kind of resource
ann,,,MANAGER,acme-inc # no active Org owner
bo,,,ORG_MEMBER,acme-inc,,2090-01-01 # with no end
i,,,,acme-inc # role is empty
j,,,MANAGER,Twin # 2 orgs are named
k,,,MANAGER,acme-inc,,soon # is not a date
,,,,,folder:a,,folder:b # circle
,,,,,folder:b,,folder:a # circle
,,,,,folder:c,,folder:nowhere # does not exist
,,,,,folder:top
,,,,,folder:plans,,folder:top # moves nothing
l,,,,,,,,gone # status must be one of
cy,,,,,,,,deleted # deletes nobody`)
	refuses(w, "id,role,org,member_status\nann,ORG_OWNER,acme-inc,suspended # no active Org owner")
}

func TestInvariantsAreJudgedOnTheFinalState(t *testing.T) {
	t.Parallel()
	w := New(t, Edited(t, "default", "label: Org owner", "label: Org owner\n    only_one: true",
		"multiple_roles: false", "max_orgs_per_user: 2\nsessions: {revoke_on_role_change: true}"))
	imports(w, "id,role,org\nann,ORG_OWNER,a\nann,MANAGER,b\nbo,MANAGER,a\ncy,MANAGER,a\n")
	has(w, `SELECT count(*) FROM lintel.river_job`, "0")
	refuses(w, "id,role,org\nbo,ORG_OWNER,a # only one\ncy,ORG_OWNER,c # only one\ndi,ORG_OWNER,c # only one\nann,MANAGER,d # as many orgs")
	refuses(w, "id,role,org\ned,MANAGER,a # as many orgs\ned,MANAGER,b # as many orgs\ned,MANAGER,c # as many orgs")

	imports(w, "id,role,org\nbo,ORG_OWNER,a\nann,MANAGER,a\ncy,MANAGER,a\n")
	has(w, grantsSQL+` WHERE o.slug = 'a'`, "ann MANAGER a, bo ORG_OWNER a, cy MANAGER a")
	has(w, `SELECT string_agg(clerk_id, ' ' ORDER BY clerk_id) FROM lintel.river_job JOIN lintel.users u ON u.id::text = args->>'user_id'`, "ann bo")
	replays(w)
}

func TestWithMultipleRolesARowAddsARole(t *testing.T) {
	t.Parallel()
	w := New(t, Edited(t, "default", "multiple_roles: false", "multiple_roles: true"))
	imports(w, "id,role,org\nann,MANAGER,a\nann,ORG_MEMBER,a\n")
	imports(w, "id,role,org\nann,ORG_ADMIN,a\n")
	has(w, grantsSQL, "ann MANAGER a, ann MEMBER, ann ORG_ADMIN a, ann ORG_MEMBER a")
	replays(w)
}

func TestNamesThatGiveOneSlugStayTwoOrgs(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	imports(w, "id,role,org\nann,MANAGER,C++\nbo,MANAGER,C#\ncy,MANAGER,東京\ndi,MANAGER,大阪\n")
	has(w, `SELECT count(DISTINCT org_id) FROM lintel.memberships`, "4")
}

func TestAFileYieldsToClerk(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	imports(w, "id,name\nseen,From Clerk\ngone,\nunseen,Old\n")
	w.Exec(`UPDATE lintel.users SET clerk_updated_at = now() WHERE clerk_id = 'seen'`)
	w.Exec(`WITH u AS (UPDATE lintel.users SET deleted_at = now() WHERE clerk_id = 'gone' RETURNING id) DELETE FROM lintel.grants USING u WHERE user_id = u.id`)

	done := imports(w, "id,name,email,role\nseen,New,a@example.com,ADMIN\ngone,New,b@example.com,ADMIN\nunseen,New,c@example.com,\n")
	Contains(t, fmt.Sprint(done.Notes), "Clerk gave, though the file's differs: 1, the first on line 2", "are deleted: 1, the first on line 3")
	has(w, `SELECT string_agg(concat_ws(' ', clerk_id, name, verified_emails), ', ' ORDER BY clerk_id) FROM lintel.users`,
		"gone {}, seen From Clerk {}, unseen New {c@example.com}")
	has(w, grantsSQL, "seen ADMIN, unseen MEMBER")
	has(w, `SELECT before || ' ' || after FROM lintel.audit_names`, "Old New")
}

func TestWhatHasLapsedDoesNotComeBack(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	const file = "id,role,org,resource,expires_at\nann,MANAGER,a,,%s\nann,FOLDER_EDIT,a,folder:x,\n"
	Contains(t, fmt.Sprint(imports(w, fmt.Sprintf(file, "2001-01-01")).Notes), "time has passed: 2")
	has(w, grantsSQL, "ann MEMBER")

	imports(w, fmt.Sprintf(file, "2090-01-01"))
	w.Exec(`UPDATE lintel.grants SET expires_at = now() WHERE expires_at IS NOT NULL`)
	imports(w, "id,role,org\nann,ORG_MEMBER,a\n")
	has(w, grantsSQL, "ann MEMBER, ann ORG_MEMBER a")
}

func TestAnImportThatFailsWhileWritingLeavesNothing(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	w.Exec(`ALTER TABLE lintel.audit_events ADD CHECK (action <> 'role.granted')`)
	w.Unchanged(func() {
		_, err := tryImport(w, team)
		Contains(t, fmt.Sprint(err), "check constraint")
	})
}

// crowd has a hundred rows for each org, and so many for each person, who is new.
func crowd(rows, each int) string {
	var text strings.Builder
	text.WriteString("clerk_id,email,name,role,org\n")
	for i := range rows {
		fmt.Fprintf(&text, "user_%x,person%d@example.com,Person %[2]d,ORG_MEMBER,Org %d\n", uint64(i/each)*0x9E3779B97F4A7C15, i/each, i%(rows/100))
	}
	return text.String()
}

func TestTheNumberOfStatementsDoesNotFollowTheRows(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	before := w.Statements.Load()
	_, err := tryImport(w, crowd(5100, 1))
	if Must(t, err); w.Statements.Load()-before > 100 {
		t.Errorf("%d statements", w.Statements.Load()-before)
	}
	has(w, `SELECT reltuples::int FROM pg_class WHERE oid = 'lintel.grants'::regclass`, "10200")
	if lines := strings.Count(exported(w), "\n"); lines != 1+51+10200 {
		t.Errorf("the export has %d lines", lines)
	}
}

func BenchmarkImport(b *testing.B) {
	for _, size := range [][2]int{{100_000, 3}, {100_000, 1}, {1_000_000, 1}} {
		b.Run(fmt.Sprintf("%d rows, %d a person", size[0], size[1]), func(b *testing.B) {
			text := crowd(size[0], size[1])
			for b.Loop() {
				b.StopTimer()
				w := New(b, "default")
				b.StartTimer()
				_, err := tryImport(w, text)
				Must(b, err)
			}
		})
	}
}
