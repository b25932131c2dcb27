package graph_test

import (
	"fmt"
	"sync"
	"testing"

	"github.com/tidwall/gjson"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/lists"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

// storyOf tells the events about someone, from the first role.expired on.
func (c *company) storyOf(p *Person) []string {
	var story []gjson.Result
	for _, e := range c.owner.Events("", "action target { id } resourceId before after membership") {
		if e.Get("target.id").Str == p.String() && (story != nil || e.Get("action").Str == "role.expired") {
			story = append(story, e)
		}
	}
	return told(story, "action", "resourceId", "before.grants.#.role", "after.grants.#.role", "membership")
}

// endedAgo moves the end of one of the person's grants into the past.
func (c *company) endedAgo(p *Person, role string, hours int) {
	c.Exec(`UPDATE lintel.grants SET expires_at = now() - make_interval(hours => $3) WHERE user_id = $1 AND role = $2`, p.ID, role, hours)
}

func TestAGrantThatExpiresGetsOneEventWithNoWriteToNoticeIt(t *testing.T) {
	t.Parallel()
	c := companyIn(New(t, "default", RecordingExpiries))
	c.NewReplica()
	grantUntil(c.orgOwner, c.member, "ORG_ADMIN", c.acme, farOff).OK()
	const end = "2020-01-02T03:04:05.12Z"
	c.Exec(`UPDATE lintel.grants SET expires_at = $1 WHERE expires_at IS NOT NULL`, end)

	Eventually(t, "the expiry is in the feed", func() bool { return len(c.storyOf(c.member)) > 0 })
	standing := map[string]any{"role": "ORG_MEMBER", "expiresAt": nil}
	c.orgOwner.Do(`{ events(orgId: %q, actions: ["role.expired"]) { nodes { actor { id } previousRole role before after membership } } }`, c.acme).
		Is("events.nodes", []any{map[string]any{
			"actor": nil, "previousRole": "ORG_ADMIN", "role": "ORG_MEMBER", "membership": nil,
			"before": map[string]any{"grants": []any{map[string]any{"role": "ORG_ADMIN", "expiresAt": end}, standing}},
			"after":  map[string]any{"grants": []any{standing}},
		}})
}

func TestExpiriesAreToldInTheOrderInWhichTheyHappened(t *testing.T) {
	c := newCompany(t)
	eve := c.outsider
	grantUntil(c.admin, eve, "ORG_ADMIN", c.acme, farOff).OK()
	grantUntil(c.admin, eve, "MANAGER", c.acme, farOff).OK()
	grantUntil(c.admin, eve, "FOLDER_EDIT", c.Resource("folder", "early", c.acme), farOff).OK()
	grantUntil(c.admin, eve, "FOLDER_ADMIN", c.Resource("folder", "late", c.acme), farOff).OK()
	eve.Holding(c.Resource("folder", "lasting", c.acme), "FOLDER_VIEW")
	for hours, role := range []string{"FOLDER_ADMIN", "MANAGER", "FOLDER_EDIT", "ORG_ADMIN"} {
		c.endedAgo(eve, role, hours+1)
	}
	const membership = `SELECT concat_ws(' ', last_role, ends_at) FROM lintel.memberships WHERE user_id = $1`
	ended := c.Value(membership, eve.ID)
	c.RecordExpiries()

	// The two shares that outlasted the membership ended with it.
	sameLines(t, c.storyOf(eve),
		`role.expired ["ORG_ADMIN","MANAGER"] ["MANAGER"]`, `role.expired early ["FOLDER_EDIT"] []`, `role.expired ["MANAGER"] [] ENDED`)
	sameLines(t, []string{c.Value(`SELECT count(*) FROM lintel.grants WHERE user_id = $1 AND org_id IS NOT NULL`, eve.ID)}, "0")
	sameLines(t, []string{c.Value(membership, eve.ID)}, ended)
	c.Unchanged(c.RecordExpiries)
}

func TestAnExpiryIsSeenByThoseWhoCouldSeeTheMember(t *testing.T) {
	t.Parallel()
	c := companyIn(New(t, Edited(t, "default", "\nroles:\n", "\nroles:\n  AUDITOR: {scope: org, level: 1, permissions: [audit.read]}\n")))
	c.manager.Holding(c.acme, "AUDITOR")
	grantUntil(c.orgOwner, c.manager, "MANAGER", c.acme, farOff).OK()
	for name, role := range map[string]string{"High": "ORG_ADMIN", "Low": "ORG_MEMBER"} {
		p := c.Named(name)
		grantUntil(c.admin, p, role, c.acme, farOff).OK()
		c.ExpireGrants(p)
	}
	c.RecordExpiries()

	sameLines(t, told(c.manager.Events(c.acme.Arg()+`, actions: ["role.expired"]`, "target { name } membership"), "target.name", "membership"), "Low ENDED")
}

func TestAnExpiryComesBeforeTheWriteThatFindsIt(t *testing.T) {
	const (
		ofShare      = `role.expired plans ["FOLDER_EDIT"] []`
		ofMembership = `role.expired ["MANAGER"] [] ENDED`
	)
	for name, test := range map[string]struct {
		write func(c *company, eve *Person)
		after []string
	}{
		"the same role again": {
			func(c *company, eve *Person) { grantUntil(c.admin, eve, "MANAGER", c.acme, farOff).OK() },
			[]string{`role.granted [] ["MANAGER"] BEGAN`},
		},
		"an invitation": {
			func(c *company, eve *Person) {
				eve.Accept(c.orgOwner.Invite(c.acme, eve.Email, "ORG_MEMBER").Text("invite.id")).OK()
			},
			[]string{`member.joined [] ["ORG_MEMBER"] BEGAN`},
		},
		"an import": {
			func(c *company, eve *Person) { c.Import("clerk_id,org,role\n" + eve.ClerkID + ",acme,MANAGER\n") },
			[]string{`role.granted [] ["MANAGER"] BEGAN`},
		},
		"a policy": {
			func(c *company, _ *Person) {
				Must(c.T, c.Apply(Edited(c.T, "default", "\nroles:\n", "\n# New\nroles:\n")))
			},
			nil,
		},
		"deletion in Clerk": {
			func(c *company, eve *Person) { c.Webhook("user.deleted", map[string]any{"id": eve.ClerkID}).HTTP(204) },
			[]string{`user.deleted ["MEMBER"] []`},
		},
		"deleting the folder": {
			func(c *company, _ *Person) {
				c.orgOwner.Do(`mutation { deleteResource(resource: {kind: "folder", id: "plans"}) }`).OK()
			},
			nil,
		},
		"deleting the org": {
			func(c *company, _ *Person) { c.orgOwner.Do(`mutation { deleteOrg(orgId: %q) }`, c.acme).OK() },
			nil,
		},
	} {
		t.Run(name, func(t *testing.T) {
			c := newCompany(t)
			eve := c.outsider
			grantUntil(c.admin, eve, "MANAGER", c.acme, farOff).OK()
			grantUntil(c.admin, eve, "FOLDER_EDIT", c.Resource("folder", "plans", c.acme), farOff).OK()
			c.endedAgo(eve, "FOLDER_EDIT", 2)
			c.endedAgo(eve, "MANAGER", 1)

			test.write(c, eve)
			sameLines(t, c.storyOf(eve), append([]string{ofShare, ofMembership}, test.after...)...)
			c.Unchanged(c.RecordExpiries)
		})
	}
}

func TestAnExpiryComesBeforeAnEventThatChangesNoRole(t *testing.T) {
	c := newCompany(t)
	grantUntil(c.orgOwner, c.member, "MANAGER", c.acme, farOff).OK()
	grantUntil(c.owner, c.outsider, "ADMIN", Platform, farOff).OK()
	c.ExpireGrants(c.member)
	c.orgOwner.SetStatus(c.member, "SUSPENDED", c.acme).OK()
	c.ExpireGrants(c.outsider)
	c.owner.SetStatus(c.outsider, "SUSPENDED", Platform).OK()

	sameLines(t, c.storyOf(c.member), `role.expired ["MANAGER","ORG_MEMBER"] ["ORG_MEMBER"]`, "member.suspended")
	sameLines(t, c.storyOf(c.outsider), `role.expired ["ADMIN","MEMBER"] ["MEMBER"]`, "user.suspended")
}

func TestAGrantThatExpiresInTheMiddleOfAWriteIsToldOnceAndAfterIt(t *testing.T) {
	c := newCompany(t)
	grantUntil(c.admin, c.outsider, "MANAGER", c.acme, farOff).OK()

	write := ledger.Write{Lock: ledger.LockOrg(c.acme.Org)}
	Must(t, c.Ledger.Run(t.Context(), write, func(tx *ledger.Tx) error {
		eve, err := tx.UserByID(t.Context(), c.outsider.ID)
		if err != nil {
			return err
		}
		c.ExpireGrants(c.outsider)
		change := authz.SetRole(eve.Subject, c.acme.Scope, tx.Rules.Role("ORG_MEMBER"))
		return tx.Apply(t.Context(), ledger.Change{Change: change, Action: ledger.RoleChanged})
	}))
	// The write's event says that she was a member, so none before it may say that she had left.
	sameLines(t, c.storyOf(c.outsider))

	c.ExpireGrants(c.outsider)
	c.RecordExpiries()
	sameLines(t, c.storyOf(c.outsider), `role.expired ["MANAGER","ORG_MEMBER"] ["ORG_MEMBER"]`)
}

func TestManyExpiriesAreEachRecordedOnceByReplicasThatRace(t *testing.T) {
	c := newCompany(t)
	const people = 450
	rows := "clerk_id,org,role,expires_at\n"
	for n := range people {
		rows += fmt.Sprintf("user_%d,%s,ORG_MEMBER,%s\n", n, []string{"acme", "globex"}[n%2], farOff)
	}
	c.Import(rows)
	c.Exec(`UPDATE lintel.grants SET expires_at = now() WHERE expires_at IS NOT NULL`)

	var sweeps sync.WaitGroup
	for _, r := range []*Replica{c.Replica, c.NewReplica(), c.NewReplica()} {
		sweeps.Go(func() {
			if err := r.Ledger.RecordExpiries(t.Context()); err != nil {
				t.Error(err)
			}
		})
	}
	sweeps.Wait()

	ended := told(c.owner.Events(`actions: ["role.expired"]`, "target { id } membership"), "target.id", "membership")
	if distinct := len(lists.GroupBy(ended, func(line string) string { return line })); len(ended) != people || distinct != people {
		t.Errorf("%d events about %d people, want %d", len(ended), distinct, people)
	}
}
