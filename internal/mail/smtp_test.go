package mail_test

import (
	"context"
	"errors"
	"net"
	netmail "net/mail"
	"strings"
	"testing"
	"time"

	"github.com/emersion/go-smtp"

	"github.com/lintel-authz/lintel/internal/mail"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

var hello = mail.Message{ID: "1", To: "ada@example.com", Subject: "Hello", Text: "Hello", HTML: "<p>Hello</p>"}

func send(ctx context.Context, url string, message mail.Message) error {
	server, err := mail.ParseServer(url)
	if err != nil {
		return err
	}
	return mail.SMTP{Server: server, From: &netmail.Address{Address: "from@example.com"}}.Send(ctx, message)
}

func failsWith(t *testing.T, err error, parts ...string) {
	t.Helper()
	if err == nil {
		t.Fatalf("no error, want one with %q", parts)
	}
	Contains(t, err.Error(), parts...)
	lacks(t, err.Error(), "hunter2", "ada@")
}

func TestMailIsEncryptedUnlessTheURLSaysOtherwise(t *testing.T) {
	t.Parallel()
	withoutOption := map[MailSecurity]string{StartTLS: "certificate", ImplicitTLS: "certificate", PlainText: "does not support STARTTLS"}
	for security, refusal := range withoutOption {
		post := NewMailServer(t, security)
		bare, _, _ := strings.Cut(post.URL, "?")
		failsWith(t, send(t.Context(), bare, hello), refusal)

		Must(t, send(t.Context(), post.URL, hello))
		if got := post.Received(); len(got) != 1 || got[0].Encrypted != (security != PlainText) {
			t.Errorf("%s received %+v", post.URL, got)
		}
	}
}

func TestOnlyARefusalOfTheRecipientIsFinal(t *testing.T) {
	t.Parallel()
	post := NewMailServer(t, StartTLS)
	for _, c := range []struct {
		what  string
		step  MailStep
		reply error
		final bool
	}{
		{"no such mailbox", AtRecipient, reply(550, smtp.EnhancedCode{5, 1, 1}), true},
		{"a refusal with no detail", AtRecipient, reply(553, smtp.NoEnhancedCode), true},
		{"greylisting", AtRecipient, reply(450, smtp.EnhancedCode{4, 2, 0}), false},
		{"no relaying", AtRecipient, reply(554, smtp.EnhancedCode{5, 7, 1}), false},
		{"no sign-in", AtRecipient, reply(530, smtp.NoEnhancedCode), false},
		{"a bad password", AtSignIn, reply(535, smtp.EnhancedCode{5, 7, 8}), false},
		{"an unverified sender", AtData, reply(554, smtp.NoEnhancedCode), false},
	} {
		post.Refuse(c.step, c.reply)
		err := send(t.Context(), post.URL, hello)
		failsWith(t, err, "the server answered")
		if errors.Is(err, mail.ErrRecipientRefused) != c.final {
			t.Errorf("%s: %v", c.what, err)
		}
		post.Refuse(c.step, nil)
	}
}

func TestASilentServerIsGivenUpOn(t *testing.T) {
	t.Parallel()
	silent, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	Must(t, err)
	defer silent.Close()
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	failsWith(t, send(ctx, "smtp://"+silent.Addr().String(), hello), "dial failed")
}

func TestABadURLIsRefusedWithoutBeingQuoted(t *testing.T) {
	t.Parallel()
	for url, want := range map[string]string{
		"mail.example.com:587":                          "must look like",
		"smtp://me:hunter2/x@mail.example.com":          "percent-encoded",
		"https://me:hunter2@mail.example.com":           "smtp:// or smtps://",
		"smtp://hunter2@mail.example.com":               "both a user and a password",
		"smtp://mail.example.com:70000":                 "port",
		"smtp://me:hunter2@mail.example.com?tls=off":    "in the clear",
		"smtps://mail.example.com?tls=off":              "one option at most",
		"smtp://mail.example.com?tls=maybe":             "one option at most",
		"smtp://mail.example.com?tls=off&pass=hunter2":  "one option at most",
		"smtp://me:hunter2@mail.example.com?ca=absent":  "ca cannot be read",
		"smtp://me:hunter2@mail.example.com?ca=mail.go": "no certificate",
	} {
		_, err := mail.ParseServer(url)
		failsWith(t, err, want)
	}
}
