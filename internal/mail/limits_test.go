package mail_test

import (
	"fmt"
	"strconv"
	"testing"

	"github.com/lintel-authz/lintel/internal/ledger"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

func isLimited(t *testing.T, r *Result, limit string, says ...string) {
	t.Helper()
	r.Fails("RATE_LIMITED").Says(says...)
	if got := r.Error("extensions.limit"); got != limit {
		t.Errorf("the limit is %q, want %q", got, limit)
	}
}

func (s scene) passTime(interval string) {
	s.Exec(`UPDATE lintel.mail_sends SET sent_at = sent_at - $1::text::interval`, interval)
}

// stranger is the admin of an org of their own.
func (s scene) stranger(org string) (*Person, Place) {
	at := s.Org(org)
	return s.Member(at, "ORG_ADMIN"), at
}

func TestASenderIsLimitedAcrossOrgs(t *testing.T) {
	t.Parallel()
	s := newScene(t, "default", ledger.MailLimits{PerSender: 2})
	other := s.Org("Other")
	s.grace.Holding(other, "ORG_OWNER").Invite(other, "a@example.com", "ORG_MEMBER").OK()
	s.awaitJobs(1)
	s.grace.Do(`mutation { deleteOrg(orgId: %q) }`, other).OK()
	s.passTime("20 hours")
	s.invite("b@example.com")

	s.Unchanged(func() {
		refused := s.grace.Invite(s.acme, "b@example.com", "MANAGER")
		isLimited(t, refused, "sender", "your limit of 2 invitations a day", "Try again in 4 hours.")
		if wait, _ := strconv.Atoi(refused.Error("extensions.retryAfter")); wait < 3*3600 || wait > 4*3600 {
			t.Errorf("retryAfter is %d", wait)
		}
	})
	s.Member(s.acme, "MANAGER").Invite(s.acme, "c@example.com", "ORG_MEMBER").OK()
	s.passTime("4 hours")
	s.invite("d@example.com")
	s.awaitJobs(4)
}

func TestAnOrgIsLimitedAcrossSenders(t *testing.T) {
	t.Parallel()
	s := newScene(t, "default", ledger.MailLimits{PerOrg: 1})
	s.grace.Do(`mutation { revokeInvitation(id: %q) { id } }`, s.invite("a@example.com")).OK()
	isLimited(t, s.Member(s.acme, "MANAGER").Invite(s.acme, "b@example.com", "ORG_MEMBER"), "org", "1 invitation a day", "24 hours")
	stranger, other := s.stranger("Other")
	stranger.Invite(other, "b@example.com", "ORG_MEMBER").OK()
}

func TestOneStrangerCannotUseUpAnAddress(t *testing.T) {
	t.Parallel()
	s := newScene(t, "default", ledger.MailLimits{PerAddress: 3, Repeats: 2})
	pest, first := s.stranger("First")
	pest.Invite(first, "ada@example.com", "ORG_MEMBER").OK()
	pest.Invite(first, "Ada+2@example.com", "ORG_MEMBER").OK()
	second := s.Org("Second")
	isLimited(t, pest.Holding(second, "ORG_ADMIN").Invite(second, "ada@example.com", "ORG_MEMBER"), "repeat", "to one address")
	isLimited(t, s.Member(first, "MANAGER").Invite(first, "ada@example.com", "ORG_MEMBER"), "repeat")

	s.invite("ada@example.com")
	isLimited(t, s.grace.Invite(s.acme, "ada@example.com", "ORG_MEMBER"), "address", "3 invitations an hour", "60 minutes")
	s.passTime("1 hour")
	s.invite("ada@example.com")
	isLimited(t, pest.Invite(first, "ada@example.com", "ORG_MEMBER"), "repeat", "23 hours")
}

func TestServiceAccountsAreNoWayRoundASendersLimit(t *testing.T) {
	t.Parallel()
	s := newScene(t, WithKeys(t), ledger.MailLimits{PerSender: 1})
	founder := s.Named("Founder")
	founder.Do(`mutation { createOrg(input: {name: "Own"}) { id } }`).OK()
	own := s.Org("Own")
	founder.Account("one", "MANAGER", own).Invite(own, "a@example.com", "ORG_MEMBER").OK()
	isLimited(t, founder.Account("two", "MANAGER", own).Invite(own, "b@example.com", "ORG_MEMBER"), "sender")

	backEnd := s.PlatformKey("back end", "ADMIN")
	backEnd.Invite(own, "c@example.com", "ORG_MEMBER").OK()
	backEnd.Invite(own, "d@example.com", "ORG_MEMBER").OK()
}

func TestLimitsHoldAcrossReplicasAtOnce(t *testing.T) {
	t.Parallel()
	s := newScene(t, "default", ledger.MailLimits{PerSender: 1, PerAddress: 1})
	replica := s.NewReplica()
	inviting := func(sender *Person, org Place, email string) func() *Result {
		return func() *Result { return sender.Invite(org, email, "ORG_MEMBER") }
	}
	ann, annsOrg := s.stranger("Ann's")
	bob, bobsOrg := s.stranger("Bob's")
	s.grace.Holding(bobsOrg, "ORG_ADMIN")

	results := s.Overlap("mail_sends", inviting(s.grace, s.acme, "a@example.com"), inviting(s.grace.Via(replica), bobsOrg, "b@example.com"))
	results[0].OK()
	isLimited(t, results[1], "sender")

	results = s.Overlap("mail_sends", inviting(ann, annsOrg, "c@example.com"), inviting(bob.Via(replica), bobsOrg, "c@example.com"))
	results[0].OK()
	isLimited(t, results[1], "address")
	s.awaitJobs(2)
}

func TestCountsHoldNoAddressAndGoAfterADay(t *testing.T) {
	t.Parallel()
	s := newScene(t, "default", ledger.MailLimits{})
	s.invite("ada@example.com")
	lacks(t, s.Value(`SELECT s::text FROM lintel.mail_sends s`), "ada@", fmt.Sprintf("%x", "ada@"))
	s.passTime("1 hour")
	s.invite("bob@example.com")
	s.passTime("23 hours")

	s.NewReplica(withoutMail)
	Eventually(t, "only the newer send is left", func() bool { return s.Value(`SELECT count(*) FROM lintel.mail_sends`) == "1" })
}
