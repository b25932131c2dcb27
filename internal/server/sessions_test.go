package server_test

import (
	"strings"
	"testing"

	"github.com/lintel-authz/lintel/internal/rollout"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

const countJobs = `SELECT count(*) FROM lintel.river_job`

func TestARoleChangeRevokesEarlierSessionsThroughClerksOutageAndRateLimit(t *testing.T) {
	t.Parallel()
	w := New(t, "locations")
	admin, ann := w.User("ADMIN"), w.Named("Ann")
	laptop, laptopID := ann.SignIn()
	phone, phoneID := ann.SignIn()
	laptop.Do(whoAmI).OK()

	w.Clerk.Down.Store(true)
	admin.ChangeRole(ann, "PARTNER", Platform).OK()
	Eventually(t, "the job has failed", func() bool {
		return w.Value(countJobs+` WHERE args->>'user_id' = $1 AND errors IS NOT NULL`, ann.String()) == "1"
	})
	tablet, tabletID := ann.SignIn()
	w.Clerk.Limited.Store(2)
	w.Clerk.Down.Store(false)
	Eventually(t, "the jobs are done", func() bool { return w.Value(countJobs+` WHERE state <> 'completed'`) == "0" })

	if !w.Clerk.Revoked(laptopID) || !w.Clerk.Revoked(phoneID) || w.Clerk.Revoked(tabletID) {
		t.Error("want exactly the sessions from before the change revoked")
	}
	laptop.Do(whoAmI).Fails("UNAUTHENTICATED", "SESSION_ENDED")
	phone.Do(whoAmI).HTTP(401)
	tablet.Do(whoAmI).OK()
}

func TestARevocationIsQueuedOnlyIfItsChangeCommitsAndThePolicyAsks(t *testing.T) {
	w := start(t)
	owner, ann := w.User("OWNER"), w.Named("Ann")
	jobs := func(want string) {
		t.Helper()
		if got := w.Value(countJobs); got != want {
			t.Errorf("%s jobs, want %s", got, want)
		}
	}
	owner.ChangeRole(ann, "ADMIN", Platform).OK()
	jobs("0")

	Must(t, w.Apply(Policy(t, "default").Source+"\nsessions: {revoke_on_role_change: true}\n"))
	w.Exec(`CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE 'refused'; END $$;
		CREATE CONSTRAINT TRIGGER at_commit AFTER INSERT ON lintel.grants INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION refuse()`)
	owner.ChangeRole(ann, "MEMBER", Platform).Fails("INTERNAL")
	jobs("0")

	w.Exec(`DROP TRIGGER at_commit ON lintel.grants`)
	for range 2 {
		owner.ChangeRole(ann, "MEMBER", Platform).OK()
		jobs("1")
	}
	ann.Do(`mutation { createOrg(input: {name: "Her own doing"}) { id } }`).OK()
	jobs("1")
}

func TestReverification(t *testing.T) {
	w := start(t)
	owner, ann := w.User("OWNER"), w.Named("Ann")
	apply := func(sessions string) error {
		_, err := rollout.Apply(t.Context(), w.Ledger, rollout.Application{Policy: Policy(t, Policy(t, "default").Source+"\nsessions: "+sessions)})
		return err
	}
	for _, c := range []struct {
		level  string
		fva    any
		passes bool
	}{
		{"strict", []int{9, -1}, true}, {"strict", []int{11, -1}, false}, {"strict", []int{0, 11}, false}, {"strict", nil, false},
		{"strict_mfa", []int{0, 0}, true}, {"strict_mfa", []int{0, 11}, false}, {"strict_mfa", []int{11, 0}, false},
		{"moderate", []int{59, -1}, true}, {"moderate", []int{61, -1}, false}, {"lax", []int{1439, -1}, true}, {"lax", []int{1441, -1}, false},
	} {
		Must(t, apply("{reverify: [changeRole], reverification: "+c.level+"}"))
		caller := owner.WithClaims(Claims{"fva": c.fva})
		caller.SetStatus(ann, "ACTIVE", Platform).OK()
		if c.passes {
			caller.ChangeRole(ann, "MEMBER", Platform).OK()
			continue
		}
		w.Unchanged(func() {
			refusal := caller.Do(`mutation { alias: changeRole(input: {userId: %q, role: "ADMIN"}) { role } }`, ann).Fails("FORBIDDEN", "REVERIFY")
			Contains(t, refusal.Error("extensions.clerk_error"), `{"metadata":{"reverification":"`+c.level+`"},"reason":"reverification-error","type":"forbidden"}`)
		})
	}
	if err := apply("{reverify: [changeRol]}"); err == nil || !strings.Contains(err.Error(), "changeRol") {
		t.Errorf("a mutation that does not exist: %v", err)
	}
}

func TestStrictMFASaysToAddASecondFactorAndDoesNotPrompt(t *testing.T) {
	t.Parallel()
	w := New(t, Policy(t, "default").Source+"\nsessions: {reverify: [changeRole], reverification: strict_mfa}")
	owner, ann := w.User("OWNER"), w.Named("Ann")
	for _, fva := range []any{[]int{0, -1}, []int{11, -1}, nil} {
		w.Unchanged(func() {
			refusal := owner.WithClaims(Claims{"fva": fva}).ChangeRole(ann, "ADMIN", Platform)
			refusal.Fails("FORBIDDEN", "REVERIFY").Says("second factor", "Add one")
			if hint := refusal.Error("extensions.clerk_error"); hint != "" {
				t.Errorf("with fva %v, Clerk would prompt: %s", fva, hint)
			}
		})
	}
}
