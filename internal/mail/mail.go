// Package mail writes the mail for an invitation, and sends it from the job queue. The ledger queues it, and holds it to the limits.
package mail

import (
	"context"
	"errors"
	"strings"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/policy"
)

// Config is the checked settings of mail.
type Config struct {
	Transport Transport
	Template  *Template
	Limits    ledger.MailLimits
}

// Message is one mail, ready to send.
type Message struct {
	// ID is the same each time that the message is tried.
	ID                  string
	To                  string
	Subject, Text, HTML string
	// Link is the one that both parts hold.
	Link string
}

// A Transport takes a message away. Its errors are logged, so they hold no address, password or part of the message.
type Transport interface {
	Send(context.Context, Message) error
}

// ErrRecipientRefused is in the error of a Transport that will never take mail for the address.
var ErrRecipientRefused = errors.New("the recipient was refused for good")

var errNoLink = errors.New("mail is on, but an invitation has no page to link to. Set LINTEL_PUBLIC_URL, or invitations.link in the policy")

// CheckLink returns an error unless the policy or the public URL gives an invitation a page.
func CheckLink(p *policy.Policy, publicURL string) error {
	_, err := linkTo(uuid.Nil, p, publicURL)
	return err
}

func linkTo(invitation uuid.UUID, p *policy.Policy, publicURL string) (string, error) {
	switch {
	case p.Invitations.Link != "":
		return strings.ReplaceAll(p.Invitations.Link, policy.InvitationID, invitation.String()), nil
	case publicURL != "":
		return publicURL + "/console/invitations/" + invitation.String(), nil
	}
	return "", errNoLink
}
