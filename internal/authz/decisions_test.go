package authz_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/policy"
)

const ladder = `version: 1
default_role: USER
permissions: [read, write]
resources: {folder: {}}
roles:
  ADMIN:  {scope: platform, level: 9, cascades: true, permissions: [roles.manage, read]}
  USER:   {scope: platform, level: 1, permissions: [write]}
  CHIEF:  {scope: org, level: 4, cascades: true, superrole: true}
  LEAD:   {scope: org, level: 3, appoints_peers: true, permissions: [roles.manage, read]}
  FORMER: {scope: org, level: 2, retired: true}
  STAFF:  {scope: org, level: 1, permissions: ["write:own"]}
  KEEPER: {scope: folder, level: 2, cascades: true, permissions: [roles.manage, read]}
  GUEST:  {scope: folder, level: 1, permissions: [read]}
`

var (
	acme, globex = authz.InOrg(uuid.New()), authz.InOrg(uuid.New())
	top          = folderIn(acme)
	inner        = folderIn(top)
	beside       = folderIn(acme)
)

func folderIn(parent authz.Scope) authz.Scope {
	r := &authz.Resource{Key: uuid.New(), Kind: "folder"}
	if parent.Resource != nil {
		r.Path = append(r.Path, parent.Resource.Path...)
	}
	r.Path = append(r.Path, r.Key)
	return authz.Scope{Org: parent.Org, Resource: r}
}

type rulebook struct{ *authz.Rules }

func compile(t testing.TB, text string) rulebook {
	t.Helper()
	p, err := policy.Parse("test.yaml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	rules, err := authz.Bind(p, "ADMIN", []string{"CHIEF", "LEAD"})
	if err != nil {
		t.Fatal(err)
	}
	return rulebook{rules}
}

// holder is someone with the role at the scope, and with the membership that a share needs.
func (r rulebook) holder(role string, at authz.Scope) *authz.Subject {
	s := &authz.Subject{ID: uuid.New()}
	if at.Resource != nil {
		s = s.With(authz.InOrg(at.Org).Grant(r.Role("STAFF")))
	}
	return s.With(at.Grant(r.Role(role)))
}

func TestCan(t *testing.T) {
	r := compile(t, ladder)
	for _, row := range []struct {
		story, role string
		held        authz.Scope
		permission  string
		at          authz.Scope
		want        bool
	}{
		{"a cascading platform role reaches a folder", "ADMIN", authz.Platform, "read", inner, true},
		{"rank brings no permission", "ADMIN", authz.Platform, "write", authz.Platform, false},
		{"a platform role that does not cascade stops at the platform", "USER", authz.Platform, "write", acme, false},
		{"an org role holds in its org", "LEAD", acme, "read", acme, true},
		{"and not in another", "LEAD", acme, "read", globex, false},
		{"nor in its folders, unless it cascades", "LEAD", acme, "read", top, false},
		{"a superrole has every permission", "CHIEF", acme, "write", inner, true},
		{"but none above its scope", "CHIEF", acme, "write", authz.Platform, false},
		{"own rows are not all rows", "STAFF", acme, "write", acme, false},
		{"own rows", "STAFF", acme, "write:own", acme, true},
		{"all rows include one's own", "LEAD", acme, "read:own", acme, true},
		{"a share reaches down", "KEEPER", top, "read", inner, true},
		{"and not up", "KEEPER", inner, "read", top, false},
		{"nor sideways", "KEEPER", top, "read", beside, false},
		{"a share that does not cascade stays put", "GUEST", top, "read", inner, false},
		{"nobody has an unknown permission", "CHIEF", acme, "fly", acme, false},
	} {
		p, _ := r.Permission(row.permission)
		s := r.holder(row.role, row.held)
		if got := s.Can(p, row.at); got != row.want {
			t.Errorf("%s: Can is %v", row.story, got)
		}
		if s.Suspended = true; s.Can(p, row.at) {
			t.Errorf("%s: allowed for a suspended account", row.story)
		}
	}
}

func TestRankAndReach(t *testing.T) {
	r := compile(t, ladder)
	suspended := r.holder("CHIEF", acme).WithSuspension(acme.Org, true)
	share := top.Grant(r.Role("KEEPER"))
	for story, row := range map[string]struct {
		who         *authz.Subject
		at          authz.Scope
		rank, reach authz.Rank
	}{
		"each tier has its slot":        {r.holder("CHIEF", acme).With(share, authz.Platform.Grant(r.Role("ADMIN"))), inner, authz.Rank{9, 4, 2}, authz.Rank{9, 4, 2}},
		"only what cascades counts":     {r.holder("LEAD", acme).With(share), top, authz.Rank{0, 0, 2}, authz.Rank{0, 0, 2}},
		"a retired role has no level":   {r.holder("FORMER", acme), acme, authz.Rank{}, authz.Rank{}},
		"suspension lowers reach alone": {suspended.With(share), top, authz.Rank{0, 4, 2}, authz.Rank{}},
		"a share needs a membership":    {r.holder("LEAD", globex).With(share), top, authz.Rank{}, authz.Rank{}},
	} {
		if rank, reach := row.who.Rank(row.at), row.who.Reach(row.at); rank != row.rank || reach != row.reach {
			t.Errorf("%s: rank %v and reach %v, want %v and %v", story, rank, reach, row.rank, row.reach)
		}
	}
}

func TestAnOrgsSuperroleIsNoPlatformAdmin(t *testing.T) {
	r := compile(t, ladder)
	chief := r.holder("CHIEF", acme)
	for _, match := range []authz.Match{authz.Applies, authz.Direct, authz.Anywhere, authz.AtLeast} {
		if chief.HasRole(r.Admin(), acme, match) || !chief.HasRole(r.Role("KEEPER"), top, match) {
			t.Errorf("%s: want the roles below the org, and none above it", match)
		}
	}
}

func TestWhoMayGiveWhatToWhom(t *testing.T) {
	r := compile(t, ladder)
	today, tomorrow, nextWeek := time.Unix(0, 0), time.Unix(0, 0).AddDate(0, 0, 1), time.Unix(0, 0).AddDate(0, 0, 7)
	chief, lead, staff := r.holder("CHIEF", acme), r.holder("LEAD", acme), r.holder("STAFF", acme)
	acting := authz.Holder(authz.Grant{Role: r.Role("LEAD"), Org: acme.Org, ExpiresAt: &tomorrow})
	r.MultipleRoles = true
	for _, row := range []struct {
		story         string
		actor, target *authz.Subject
		role          string
		until         *time.Time
		refusal       fault.Reason
	}{
		{"a lower role", chief, staff, "LEAD", nil, ""},
		{"a superrole is under the ceiling too", chief, staff, "CHIEF", nil, fault.Ceiling},
		{"oneself", chief, chief, "LEAD", nil, fault.Self},
		{"a retired role", chief, staff, "FORMER", nil, fault.Retired},
		{"an outsider", chief, r.holder("STAFF", globex), "STAFF", nil, fault.Ceiling},
		{"an outsider, by a platform admin", r.holder("ADMIN", authz.Platform), r.holder("STAFF", globex), "CHIEF", nil, ""},
		{"appointing a peer", lead, staff, "LEAD", nil, ""},
		{"acting on a peer", lead, acting, "STAFF", nil, fault.Ceiling},
		{"a peer for less time than one has", acting, staff, "LEAD", &today, ""},
		{"a peer for longer", acting, staff, "LEAD", &nextWeek, fault.Ceiling},
		{"a peer for good", acting, staff, "LEAD", nil, fault.Ceiling},
	} {
		_, err := r.GrantRole(row.actor, row.target, acme, r.Role(row.role), row.until)
		if (err == nil) != (row.refusal == "") || err != nil && fault.From(err).Reason != row.refusal {
			t.Errorf("%s: got %v, want the refusal %q", row.story, err, row.refusal)
		}
	}
}

// atScale is 1,000 roles and 20,000 permissions, and a question that only the last of a user's 50 grants answers,
// at a folder 32 deep.
func atScale(t testing.TB) (*authz.Subject, policy.Permission, authz.Scope) {
	t.Helper()
	var roles strings.Builder
	var all []string
	for i := range 1000 {
		for j := range 20 {
			all = append(all, fmt.Sprintf("p%d.%d", i, j))
		}
		fmt.Fprintf(&roles, "  R%d: {scope: folder, level: 1, cascades: true, permissions: [%s]}\n", i, strings.Join(all[i*20:], ", "))
	}
	r := compile(t, strings.Replace(ladder, "[read, write]", "[read, write, "+strings.Join(all, ", ")+"]", 1)+roles.String())
	s, at := r.holder("STAFF", acme), acme
	for i := range 49 {
		if i < authz.MaxDepth {
			at = folderIn(at)
		}
		s = s.With(at.Grant(r.Role(fmt.Sprint("R", 951+i))))
	}
	p, _ := r.Permission("p999.19")
	return s, p, at
}

func TestCanDoesNotAllocate(t *testing.T) {
	s, p, at := atScale(t)
	allowed := false
	if n := testing.AllocsPerRun(100, func() { allowed = s.Can(p, at) }); n != 0 || !allowed {
		t.Errorf("Can is %v with %v allocations, want true with none", allowed, n)
	}
}

func BenchmarkCan(b *testing.B) {
	s, p, at := atScale(b)
	b.ReportAllocs()
	for b.Loop() {
		if !s.Can(p, at) {
			b.Fatal("refused")
		}
	}
}
