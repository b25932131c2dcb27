package main

import (
	netmail "net/mail"

	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/mail"
)

const mostMailLimit = 1_000_000

// mailTemplateSetting is shared by dev and serve.
type mailTemplateSetting struct {
	Path string `name:"mail-template" env:"LINTEL_MAIL_TEMPLATE" placeholder:"FILE" help:"Your own wording of an invitation's mail."`
}

func (s mailTemplateSetting) load(c *complaints) *mail.Template {
	template, err := mail.LoadTemplate(s.Path)
	if err != nil {
		c.add("LINTEL_MAIL_TEMPLATE cannot be used: %v.", err)
	}
	return template
}

type mailSettings struct {
	SMTPURL    string              `name:"smtp-url" env:"LINTEL_SMTP_URL" placeholder:"URL" help:"The mail server, such as smtp://user:password@host:587. Mail is off when absent."`
	From       string              `name:"mail-from" env:"LINTEL_MAIL_FROM" placeholder:"ADDRESS" help:"Whom mail is from, such as 'Acme <invitations@example.com>'."`
	Template   mailTemplateSetting `embed:""`
	PerSender  int                 `name:"mail-limit-sender" env:"LINTEL_MAIL_LIMIT_SENDER" default:"300" help:"Mails a day from one sender. 0 turns a limit off."`
	PerOrg     int                 `name:"mail-limit-org" env:"LINTEL_MAIL_LIMIT_ORG" default:"1000" help:"Mails a day from one org."`
	PerAddress int                 `name:"mail-limit-address" env:"LINTEL_MAIL_LIMIT_ADDRESS" default:"20" help:"Mails an hour to one address."`
	Repeats    int                 `name:"mail-limit-repeat" env:"LINTEL_MAIL_LIMIT_REPEAT" default:"10" help:"Mails a day to one address from the same sender or org."`
}

// config is nil when mail is off.
func (s mailSettings) config(c *complaints) *mail.Config {
	template := s.Template.load(c)
	if s.SMTPURL == "" && s.From == "" {
		return nil
	}
	server, err := mail.ParseServer(s.SMTPURL)
	if s.SMTPURL == "" {
		c.add("LINTEL_SMTP_URL is missing, and LINTEL_MAIL_FROM is set. Set both to send mail, or neither.")
	} else if err != nil {
		c.add("LINTEL_SMTP_URL cannot be used: %v.", err)
	}
	from, err := netmail.ParseAddress(s.From)
	if err != nil {
		c.add("LINTEL_MAIL_FROM must be one address, such as invitations@example.com or Acme <invitations@example.com>.")
	}
	limits := ledger.MailLimits{PerSender: s.PerSender, PerOrg: s.PerOrg, PerAddress: s.PerAddress, Repeats: s.Repeats}
	least := min(s.PerSender, s.PerOrg, s.PerAddress, s.Repeats)
	most := max(s.PerSender, s.PerOrg, s.PerAddress, s.Repeats)
	if least < 0 || most > mostMailLimit {
		c.add("LINTEL_MAIL_LIMIT_SENDER, _ORG, _ADDRESS and _REPEAT must each be from 1 to %d, or 0 for no limit.", mostMailLimit)
	}
	return &mail.Config{Transport: mail.SMTP{Server: server, From: from}, Template: template, Limits: limits}
}
