package mail_test

import (
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/emersion/go-smtp"

	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/metrics"
	"github.com/lintel-authz/lintel/internal/server"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestMain(m *testing.M) { Main(m) }

// scene is an org whose admin is Grace, on a deployment that sends mail.
type scene struct {
	*World
	post  *MailServer
	acme  Place
	grace *Person
}

func newScene(t *testing.T, policy string, limits ledger.MailLimits, options ...Option) scene {
	post := NewMailServer(t, StartTLS)
	w := New(t, policy, append([]Option{post.Mailing(limits)}, options...)...)
	acme := w.Org("Acme")
	return scene{World: w, post: post, acme: acme, grace: w.Named("Grace Hopper").Holding(acme, "ORG_ADMIN")}
}

func (s scene) invite(email string) (id string) {
	s.T.Helper()
	return s.grace.Invite(s.acme, email, "ORG_MEMBER").OK().Text("invite.id")
}

func (s scene) awaitLog(text string) {
	s.T.Helper()
	Eventually(s.T, "the log says "+text, func() bool { return strings.Contains(s.Logs.String(), text) })
}

// awaitJobs returns once no mail job is left to do, and checks how much mail has come by then.
func (s scene) awaitJobs(mails int) {
	s.T.Helper()
	Eventually(s.T, "the mail jobs are done", func() bool {
		return s.Value(`SELECT count(*) FROM lintel.river_job WHERE queue = 'mail' AND state <> 'completed'`) == "0"
	})
	if got := len(s.post.Received()); got != mails {
		s.T.Errorf("%d mails came, want %d", got, mails)
	}
}

func lacks(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if strings.Contains(text, part) {
			t.Errorf("%q is in:\n%s", part, text)
		}
	}
}

func reply(code int, status smtp.EnhancedCode) error {
	return &smtp.SMTPError{Code: code, EnhancedCode: status, Message: "about ada at " + MailPassword}
}

func withoutMail(c *server.Config) { c.Mail = nil }

func TestAnInvitationSaysWhoInvitedWhomToWhatAndUntilWhen(t *testing.T) {
	t.Parallel()
	counts := metrics.New()
	s := newScene(t, "default", ledger.MailLimits{}, func(c *server.Config) { c.Metrics = counts })
	sent := s.grace.Do(`mutation { invite(input: {orgId: %q, email: "Ada@example.com", role: MANAGER}) { id expiresAt } }`, s.acme).OK()
	until := sent.Get("invite.expiresAt").Time().UTC().Format("2 January 2006, 15:04 UTC")

	got := s.post.Await(1)
	if got.Subject != "Grace Hopper invited you to Acme" || strings.Join(got.Recipients, " ") != "ada@example.com" {
		t.Errorf("%q came for %v", got.Subject, got.Recipients)
	}
	for _, part := range []string{got.Text, got.HTML} {
		Contains(t, part, "Grace Hopper", "ada@example.com", "Acme", "Manager", until)
		Contains(t, part, "https://lintel.example.com/console/invitations/"+sent.Text("invite.id"))
	}
	Contains(t, got.Header.Get("From"), "Lintel", "<invitations@example.com>")
	Contains(t, got.Header.Get("Content-Type"), "multipart/alternative")
	Contains(t, got.Header.Get("Message-Id"), sent.Text("invite.id"), "@example.com>")

	s.awaitJobs(1)
	scraped := httptest.NewRecorder()
	counts.Handler().ServeHTTP(scraped, httptest.NewRequestWithContext(t.Context(), http.MethodGet, "/metrics", nil))
	Contains(t, scraped.Body.String(), `lintel_mail_total{result="sent"} 1`)
}

func TestAnInvitationToAResourceNamesIt(t *testing.T) {
	t.Parallel()
	s := newScene(t, "default", ledger.MailLimits{PerSender: 2})
	plans := s.Resource("folder", "plans", s.acme)
	lead := s.Member(s.acme, "ORG_MEMBER").Holding(plans, "FOLDER_ADMIN")
	lead.Invite(plans, s.Member(s.acme, "ORG_MEMBER").Email, "FOLDER_EDIT").OK()
	got := s.post.Await(1)
	for _, part := range []string{got.Subject, got.Text, got.HTML} {
		Contains(t, part, lead.Name, "the folder plans in Acme")
	}
	Contains(t, got.Text, "Can edit")

	t.Run("an outsider who could not accept gets no mail, and counts the same", func(t *testing.T) {
		lead.Invite(plans, "outsider@example.com", "FOLDER_EDIT").OK()
		isLimited(t, lead.Invite(plans, "another@example.com", "FOLDER_EDIT"), "sender")
		s.awaitJobs(1)
	})
}

func TestResendingMailsAgainWithinTheLimits(t *testing.T) {
	t.Parallel()
	s := newScene(t, "default", ledger.MailLimits{Repeats: 2})
	id := s.invite("ada@example.com")
	first := s.post.Await(1)

	const resend = `mutation { resendInvitation(id: %q) { id } }`
	s.Named("Alan Turing").Holding(s.acme, "MANAGER").Do(resend, id).OK()
	second := s.post.Await(2)
	Contains(t, second.Text, "Alan Turing invited you", id)
	if first.Header.Get("Message-Id") == second.Header.Get("Message-Id") {
		t.Error("the second mail has the first's id, so a mailbox may drop it")
	}

	s.Unchanged(func() { isLimited(t, s.grace.Do(resend, id), "repeat") })
	s.awaitJobs(2)
}

func TestThePolicyNamesTheLink(t *testing.T) {
	t.Parallel()
	policy := Edited(t, "default", "\nresources:", "\ninvitations: {link: \"https://app.example.com/join?from=mail&id={id}\"}\nresources:")
	s := newScene(t, policy, ledger.MailLimits{}, func(c *server.Config) { c.PublicURL = "" })
	id := s.invite("ada@example.com")
	Contains(t, s.post.Await(1).Text, "https://app.example.com/join?from=mail&id="+id)
	Contains(t, s.post.Await(1).HTML, `href="https://app.example.com/join?from=mail&amp;id=`+id)

	t.Run("a replica with no link to give neither starts nor applies its policy", func(t *testing.T) {
		config := server.Config{DatabaseURL: s.DatabaseURL, Policy: Policy(t, "default"), Secret: make([]byte, 32), Log: slog.New(slog.DiscardHandler)}
		s.post.Mailing(ledger.MailLimits{})(&config)
		config.PublicURL = ""
		s.Unchanged(func() {
			_, err := server.Open(t.Context(), config)
			failsWith(t, err, "LINTEL_PUBLIC_URL", "invitations.link")
		})
	})
	t.Run("mail waits while the policy has lost its link", func(t *testing.T) {
		Must(t, s.Apply("default"))
		s.invite("bob@example.com")
		s.awaitLog("no page to link to")
		Must(t, s.Apply(policy))
		s.awaitJobs(2)
	})
}

func TestMailOutlastsAServerThatFails(t *testing.T) {
	t.Parallel()
	s := newScene(t, "default", ledger.MailLimits{})
	s.post.Refuse(AtGreeting, reply(421, smtp.EnhancedCode{4, 3, 2}))
	s.post.Refuse(AtSignIn, reply(535, smtp.EnhancedCode{5, 7, 8}))
	s.invite("ada@example.com")
	s.awaitLog("answered 421")

	// However often it has failed, the next failure is not its last.
	s.Exec(`UPDATE lintel.river_job SET max_attempts = 1`)
	s.post.Refuse(AtGreeting, nil)
	s.awaitLog("answered 535")

	s.post.Refuse(AtSignIn, nil)
	s.awaitJobs(1)
	lacks(t, s.Logs.String()+s.Value(`SELECT j::text FROM lintel.river_job j`), "ada@", "about ada", "hunter2", "Grace")
}

func TestARefusedRecipientIsLoggedAndNotTriedAgain(t *testing.T) {
	t.Parallel()
	s := newScene(t, "default", ledger.MailLimits{})
	s.post.Refuse(AtRecipient, reply(550, smtp.EnhancedCode{5, 1, 1}))
	id := s.invite("ada@example.com")
	s.awaitJobs(0)
	Contains(t, s.Logs.String(), "cannot be mailed", "550 5.1.1", id)
	lacks(t, s.Logs.String(), "ada@", "about ada", "tried again")
	s.Named("Ada").Accept(id).OK()
}

func TestOnlyAnOpenInvitationIsMailed(t *testing.T) {
	t.Parallel()
	s := newScene(t, "default", ledger.MailLimits{})
	s.post.Refuse(AtGreeting, reply(421, smtp.EnhancedCode{4, 3, 2}))

	s.Named("Accepted").Accept(s.invite("accepted@example.com")).OK()
	s.grace.Do(`mutation { revokeInvitation(id: %q) { id } }`, s.invite("revoked@example.com")).OK()
	s.Exec(`UPDATE lintel.invitations SET expires_at = now() WHERE id = $1`, s.invite("expired@example.com"))
	s.Exec(`DELETE FROM lintel.invitations WHERE id = $1`, s.invite("deleted@example.com"))
	temp := s.Member(s.acme, "MANAGER")
	temp.Invite(s.acme, "unbacked@example.com", "ORG_MEMBER").OK()
	s.Exec(`UPDATE lintel.grants SET expires_at = $2 WHERE user_id = $1 AND role = 'MANAGER'`, temp.ID, time.Now().Add(time.Hour))
	s.ExpireGrants(temp)
	s.invite("open@example.com")
	Eventually(t, "no job is in hand", func() bool {
		return s.Value(`SELECT count(*) FROM lintel.river_job WHERE state = 'running'`) == "0"
	})

	s.post.Refuse(AtGreeting, nil)
	s.awaitJobs(1)
	Contains(t, s.post.Await(1).Recipients[0], "open@example.com")
}

func TestAReplicaWithoutMailQueuesNoneAndTakesNone(t *testing.T) {
	t.Parallel()
	s := newScene(t, "default", ledger.MailLimits{PerSender: 1}, withoutMail)
	id := s.invite("ada@example.com")
	s.invite("bob@example.com")
	if rows := s.Value(`SELECT (SELECT count(*) FROM lintel.river_job) + (SELECT count(*) FROM lintel.mail_sends)`); rows != "0" {
		t.Errorf("with mail off, %s jobs and sends were stored", rows)
	}
	if s.Value(`SELECT count(*) FROM lintel.river_queue WHERE name = 'mail'`) != "0" {
		t.Error("the replica works on the mail queue")
	}

	t.Run("a replica with mail sends what the first release discarded", func(*testing.T) {
		s.Exec(`INSERT INTO lintel.river_job (kind, queue, args, state, finalized_at, attempt, max_attempts)
			VALUES ('mail_invitation', 'mail', jsonb_build_object('invitation_id', $1::text), 'discarded', now(), 1, 25)`, id)
		s.NewReplica(s.post.Mailing(ledger.MailLimits{}))
		s.awaitJobs(1)
	})
}
