package mail

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	netmail "net/mail"
	"net/textproto"
	"strconv"
	"strings"
	"time"

	gomail "github.com/wneessen/go-mail"
)

// sendTimeout is for a whole conversation, and is well within the time that a job may take.
const sendTimeout = 30 * time.Second

// SMTP is the Transport that hands each message to a mail server, on a connection of its own.
type SMTP struct {
	Server Server
	From   *netmail.Address
}

// Send returns nil once the server has taken the message.
func (s SMTP) Send(ctx context.Context, m Message) error {
	ctx, cancel := context.WithTimeout(ctx, sendTimeout)
	defer cancel()
	client, err := gomail.NewClient(s.Server.host, s.Server.options(ctx)...)
	if err != nil {
		return fmt.Errorf("preparing the SMTP client: %w", err)
	}
	message := s.compose(m)
	err = client.DialAndSendWithContext(ctx, message)
	if message.IsDelivered() {
		return nil // a goodbye that fails is no reason to send it twice
	}
	return describeFailure(err)
}

func (s SMTP) compose(m Message) *gomail.Msg {
	_, domain, _ := strings.Cut(s.From.Address, "@")
	message := gomail.NewMsg(gomail.WithNoDefaultUserAgent())
	message.FromMailAddress(s.From)
	message.ToMailAddress(&netmail.Address{Address: m.To})
	message.SetMessageIDWithValue(m.ID + "@" + domain)
	message.SetGenHeader("Auto-Submitted", "auto-generated")
	message.Subject(m.Subject)
	message.SetBodyString(gomail.TypeTextPlain, m.Text)
	message.AddAlternativeString(gomail.TypeTextHTML, m.HTML)
	return message
}

// options are for one conversation, whose connection closes when ctx ends. The library would leave it open after some failures.
func (s Server) options(ctx context.Context) []gomail.Option {
	tlsConfig := &tls.Config{ServerName: s.host, RootCAs: s.roots, MinVersion: tls.VersionTLS12}
	dial := func(dialing context.Context, network, _ string) (net.Conn, error) {
		conn, err := new(net.Dialer).DialContext(dialing, network, net.JoinHostPort(s.host, strconv.Itoa(s.port)))
		if err != nil {
			return nil, err
		}
		context.AfterFunc(ctx, func() { _ = conn.Close() }) // it may be closed already
		if s.encryption == implicitTLS {
			return tls.Client(conn, tlsConfig), nil
		}
		return conn, nil
	}
	options := []gomail.Option{gomail.WithDialContextFunc(dial), gomail.WithTLSConfig(tlsConfig), gomail.WithTimeout(sendTimeout)}
	switch s.encryption {
	case startTLS:
		options = append(options, gomail.WithTLSPolicy(gomail.TLSMandatory))
	case implicitTLS:
		options = append(options, gomail.WithSSL())
	case noTLS:
		options = append(options, gomail.WithTLSPolicy(gomail.NoTLS))
	}
	if s.user != "" {
		auth := gomail.WithOpportunisticSMTPAuth(gomail.SMTPAuthPlain, gomail.SMTPAuthLogin)
		options = append(options, auth, gomail.WithUsername(s.user), gomail.WithPassword(s.password))
	}
	return options
}

// describeFailure keeps the codes of a server's reply and drops its words, which may quote whatever it was sent.
func describeFailure(err error) error {
	if failure, ok := errors.AsType[*gomail.SendError](err); ok {
		if failure.ErrorCode() == 0 {
			return fmt.Errorf("the connection failed while %s", failure.Reason)
		}
		reply := strings.TrimSpace(fmt.Sprint(failure.ErrorCode(), " ", failure.EnhancedStatusCode()))
		if refusesRecipient(failure) {
			return fmt.Errorf("%w: the server answered %s", ErrRecipientRefused, reply)
		}
		return fmt.Errorf("the server answered %s while %s", reply, failure.Reason)
	}
	if reply, ok := errors.AsType[*textproto.Error](err); ok {
		return fmt.Errorf("the server answered %d while connecting or signing in", reply.Code)
	}
	return err
}

// refusesRecipient is false of the refusals that an operator can mend. Many servers hold those back until they are
// given a recipient: a missing sign-in (530), their own rules, such as on relaying (5.7), and a bad sender (5.1.7, 5.1.8).
func refusesRecipient(failure *gomail.SendError) bool {
	code, status := failure.ErrorCode(), failure.EnhancedStatusCode()
	isAboutUs := code == 530 || strings.HasPrefix(status, "5.7.") || status == "5.1.7" || status == "5.1.8"
	return failure.Reason == gomail.ErrSMTPRcptTo && code >= 500 && !isAboutUs
}
