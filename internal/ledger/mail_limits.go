package ledger

import (
	"cmp"
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/ledger/internal/write"
	"github.com/lintel-authz/lintel/internal/store"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// MailLimits says how many invitations may be mailed. A limit of 0 is off.
type MailLimits struct {
	// PerSender and PerOrg are for any 24 hours.
	PerSender, PerOrg int
	// PerAddress is for any hour, from everyone together.
	PerAddress int
	// Repeats is for any 24 hours, to one address from the same sender or the same org.
	// While it is below PerAddress, no sender alone can keep others' mail from someone.
	Repeats int
}

type mailSettings struct {
	limits MailLimits
	secret []byte
}

// EnableMail has invitations mailed. The secret keys the hashes of addresses. Call it before the first write.
func (l *Ledger) EnableMail(limits MailLimits, secret []byte) {
	l.mail = &mailSettings{limits: limits, secret: secret}
}

// ForgetOldMail deletes the sends that no limit counts any more.
func ForgetOldMail(ctx context.Context, conn store.Conn) error {
	return write.New(conn).MailSendsDeleteOld(ctx)
}

// countMail adds one send, if every limit has room. The org's lock guards the org's count, and two more guard the others.
func (t *Tx) countMail(ctx context.Context, row read.Invitation) error {
	sender, err := t.mailSender(ctx)
	if err != nil {
		return fmt.Errorf("finding whose mail this counts as: %w", err)
	}
	if sender != nil {
		if err := t.queued.LockMailSender(ctx, *sender); err != nil {
			return err
		}
	}
	address := t.ledger.mail.hashAddress(row.Email)
	if err := t.queued.LockMailAddress(ctx, address); err != nil {
		return err
	}
	ages, err := t.now.MailSendAges(ctx, sender, row.OrgID, address)
	if err != nil {
		return fmt.Errorf("counting mail: %w", err)
	}
	if err := t.ledger.mail.limits.check(ages); err != nil {
		return err
	}
	return t.queued.MailSendInsert(ctx, write.MailSendInsertParams{ID: NewID(), SenderID: sender, OrgID: row.OrgID, AddressHash: address})
}

// mailSender is whose allowance the actor draws on. A platform service account is the operator's own back end, and has no limit.
// An org's account draws on the org's founder, or one person could make orgs and accounts to get round their limit.
func (t *Tx) mailSender(ctx context.Context) (*uuid.UUID, error) {
	actor := t.Actor.Subject
	if !actor.IsService() {
		return t.actorID(), nil
	}
	if actor.IsServiceOf(authz.NoOrg) {
		return nil, nil
	}
	founders, err := t.now.OrgFounder(ctx, actor.Home.Org)
	if err != nil || len(founders) == 0 {
		return t.actorID(), err
	}
	return &founders[0], nil
}

// hashAddress leaves out a +tag, since ada+1@ and ada+2@ usually reach one mailbox.
func (m *mailSettings) hashAddress(email string) []byte {
	mailbox, domain, _ := strings.Cut(email, "@")
	mailbox, _, _ = strings.Cut(mailbox, "+")
	hash := hmac.New(sha256.New, m.secret)
	hash.Write([]byte("lintel mail address\x00" + mailbox + "@" + domain))
	return hash.Sum(nil)
}

// mailCount is one limit, with the sends that it counts.
type mailCount struct {
	name string
	most int
	// period and ages are in seconds, and the newest send is first.
	period  int
	ages    []int
	message string
}

// wait is the seconds until the limit has room, which is when the send that fills it leaves the period.
func (c mailCount) wait() int {
	if c.most == 0 || len(c.ages) < c.most {
		return 0
	}
	return max(0, c.period-c.ages[c.most-1])
}

// check names, of the limits that are reached, the one with the longest wait.
func (l MailLimits) check(ages write.MailSendAgesRow) error {
	const hour, day = 60 * 60, 24 * 60 * 60
	counts := []mailCount{
		{"sender", l.PerSender, day, ages.BySender, "You have reached your limit of %s a day."},
		{"org", l.PerOrg, day, ages.ByOrg, "This org has reached its limit of %s a day."},
		{"repeat", l.Repeats, day, ages.Repeats, "You and this org have reached the limit of %s a day to one address."},
		{"address", l.PerAddress, hour, ages.ToAddress, "That address has reached its limit of %s an hour."},
	}
	longest := slices.MaxFunc(counts, func(a, b mailCount) int { return cmp.Compare(a.wait(), b.wait()) })
	if longest.wait() == 0 {
		return nil
	}
	reached := fmt.Sprintf(longest.message, countOf(longest.most, "invitation"))
	return &fault.Error{
		Code:    fault.RateLimited,
		Message: reached + " Try again in " + waitText(longest.wait()) + ".",
		Details: map[string]any{"limit": longest.name, "retryAfter": longest.wait()},
	}
}

// waitText rounds up, so that whoever waits that long finds room.
func waitText(seconds int) string {
	minutes := (seconds + 59) / 60
	if minutes <= 90 {
		return countOf(minutes, "minute")
	}
	return countOf((minutes+59)/60, "hour")
}

func countOf(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
