package testkit

import (
	"crypto/tls"
	"encoding/pem"
	"io"
	"log"
	"mime"
	"mime/multipart"
	"net"
	"net/http/httptest"
	netmail "net/mail"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/emersion/go-sasl"
	"github.com/emersion/go-smtp"

	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/mail"
	"github.com/lintel-authz/lintel/internal/server"
)

// MailPassword is what a MailServer asks for. It needs percent-encoding in a URL.
const MailPassword = "hunter2/@#"

// MailSecurity is how a MailServer encrypts.
type MailSecurity int

// The kinds of MailServer.
const (
	StartTLS MailSecurity = iota
	ImplicitTLS
	PlainText
)

// MailStep is a point in a conversation at which a MailServer can refuse.
type MailStep int

// The steps. A refusal of the greeting is a server that is down.
const (
	AtGreeting MailStep = iota
	AtSignIn
	AtRecipient
	AtData
)

// MailServer is a real SMTP server on loopback.
type MailServer struct {
	// URL is a LINTEL_SMTP_URL that reaches it.
	URL string

	t        testing.TB
	mu       sync.Mutex
	received []Mail
	refusals map[MailStep]error
}

// Mail is a message as it was received, and decoded.
type Mail struct {
	Recipients          []string
	Header              netmail.Header
	Subject, Text, HTML string
	Encrypted           bool
}

// NewMailServer starts one, which stops with the test.
func NewMailServer(t testing.TB, security MailSecurity) *MailServer {
	t.Helper()
	m := &MailServer{t: t, refusals: map[MailStep]error{}}
	s := smtp.NewServer(smtp.BackendFunc(func(conn *smtp.Conn) (smtp.Session, error) {
		return &mailSession{server: m, conn: conn}, m.refusal(AtGreeting)
	}))
	s.AllowInsecureAuth = true
	s.ErrorLog = log.New(io.Discard, "", 0)
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	Must(t, err)

	config, caFile := loopbackCertificate(t)
	address := url.URL{Scheme: "smtp", User: url.UserPassword("lintel", MailPassword), Host: listener.Addr().String()}
	address.RawQuery = url.Values{"ca": {caFile}}.Encode()
	switch security {
	case StartTLS:
		s.TLSConfig = config
	case ImplicitTLS:
		address.Scheme = "smtps"
		listener = tls.NewListener(listener, config)
	case PlainText:
		address.RawQuery = "tls=off"
	}
	m.URL = address.String()

	go func() { _ = s.Serve(listener) }() // it returns when it is closed
	t.Cleanup(func() {
		_ = s.Close()
		listener.Close()
	})
	return m
}

// loopbackCertificate borrows httptest's, and writes it to a file.
func loopbackCertificate(t testing.TB) (*tls.Config, string) {
	lender := httptest.NewTLSServer(nil)
	defer lender.Close()
	path := filepath.Join(t.TempDir(), "ca.pem")
	Must(t, os.WriteFile(path, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: lender.Certificate().Raw}), 0o600))
	return &tls.Config{Certificates: lender.TLS.Certificates}, path
}

// Mailing has a replica send its mail here, with links to https://lintel.example.com.
func (m *MailServer) Mailing(limits ledger.MailLimits) Option {
	at, err := mail.ParseServer(m.URL)
	Must(m.t, err)
	template, err := mail.LoadTemplate("")
	Must(m.t, err)
	transport := mail.SMTP{Server: at, From: &netmail.Address{Name: "Lintel", Address: "invitations@example.com"}}
	return func(c *server.Config) {
		c.PublicURL = "https://lintel.example.com"
		c.Mail = &mail.Config{Transport: transport, Template: template, Limits: limits}
	}
}

// Refuse answers a step with the reply from now on, or with nil accepts it again.
func (m *MailServer) Refuse(step MailStep, reply error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.refusals[step] = reply
}

func (m *MailServer) refusal(step MailStep) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.refusals[step]
}

// Received is the mail so far, oldest first.
func (m *MailServer) Received() []Mail {
	m.mu.Lock()
	defer m.mu.Unlock()
	return slices.Clone(m.received)
}

// Await returns the nth mail, counting from 1, once it has come.
func (m *MailServer) Await(n int) Mail {
	m.t.Helper()
	Eventually(m.t, "the mail comes", func() bool { return len(m.Received()) >= n })
	return m.Received()[n-1]
}

type mailSession struct {
	server     *MailServer
	conn       *smtp.Conn
	signedIn   bool
	recipients []string
}

func (*mailSession) AuthMechanisms() []string { return []string{sasl.Plain} }

func (s *mailSession) Auth(string) (sasl.Server, error) {
	return sasl.NewPlainServer(func(_, user, password string) error {
		if user != "lintel" || password != MailPassword {
			return smtp.ErrAuthFailed
		}
		err := s.server.refusal(AtSignIn)
		s.signedIn = err == nil
		return err
	}), nil
}

func (s *mailSession) Mail(string, *smtp.MailOptions) error {
	if !s.signedIn {
		return smtp.ErrAuthRequired
	}
	return nil
}

func (s *mailSession) Rcpt(to string, _ *smtp.RcptOptions) error {
	s.recipients = append(s.recipients, to)
	return s.server.refusal(AtRecipient)
}

func (s *mailSession) Data(data io.Reader) error {
	if err := s.server.refusal(AtData); err != nil {
		return err
	}
	received, err := decodeMail(data)
	if err != nil {
		return err
	}
	received.Recipients = s.recipients
	_, received.Encrypted = s.conn.TLSConnectionState()
	s.server.mu.Lock()
	defer s.server.mu.Unlock()
	s.server.received = append(s.server.received, received)
	return nil
}

func (s *mailSession) Reset() { s.recipients = nil }

func (*mailSession) Logout() error { return nil }

// decodeMail reads a message of two parts: text, and then HTML.
func decodeMail(data io.Reader) (Mail, error) {
	message, err := netmail.ReadMessage(data)
	if err != nil {
		return Mail{}, err
	}
	decoded := Mail{Header: message.Header}
	if decoded.Subject, err = new(mime.WordDecoder).DecodeHeader(message.Header.Get("Subject")); err != nil {
		return Mail{}, err
	}
	_, params, err := mime.ParseMediaType(message.Header.Get("Content-Type"))
	if err != nil {
		return Mail{}, err
	}
	parts := multipart.NewReader(message.Body, params["boundary"])
	for range 2 {
		part, err := parts.NextPart()
		if err != nil {
			return Mail{}, err
		}
		body, err := io.ReadAll(part)
		if err != nil {
			return Mail{}, err
		}
		if strings.HasPrefix(part.Header.Get("Content-Type"), "text/html") {
			decoded.HTML = string(body)
		} else {
			decoded.Text = string(body)
		}
	}
	return decoded, nil
}
