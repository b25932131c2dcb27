package mail

import (
	_ "embed"
	"errors"
	"fmt"
	htmltemplate "html/template"
	"os"
	"strings"
	texttemplate "text/template"
	"time"
)

//go:embed invitation.tmpl
var builtInTemplate string

// Invitation is what a template is given. Operators' templates name these fields, so they stay.
type Invitation struct {
	To string
	// Sender is empty for someone with no name.
	Sender string
	Org    string
	// Role is the role's label.
	Role string
	// ResourceKind and ResourceID are empty for an invitation to the org itself.
	ResourceKind, ResourceID string
	Link                     string
	// ExpiresAt is in UTC.
	ExpiresAt time.Time
}

// Template words an invitation. One file defines "subject", "text" and "html", and the last is escaped as HTML.
type Template struct {
	text *texttemplate.Template
	html *htmltemplate.Template
}

// LoadTemplate reads a template and tries it out. With no path it returns the built-in one.
func LoadTemplate(path string) (*Template, error) {
	if path == "" {
		return parseTemplate("invitation.tmpl", builtInTemplate)
	}
	source, err := os.ReadFile(path) //nolint:gosec // the operator names the file
	if err != nil {
		return nil, err
	}
	return parseTemplate(path, string(source))
}

func parseTemplate(name, source string) (*Template, error) {
	text, err := texttemplate.New(name).Parse(source)
	if err != nil {
		return nil, err
	}
	for _, part := range []string{"subject", "text", "html"} {
		if text.Lookup(part) == nil {
			return nil, fmt.Errorf("%s has no {{define %q}}", name, part)
		}
	}
	html, err := htmltemplate.New(name).Parse(source)
	if err != nil {
		return nil, err
	}
	t := &Template{text: text, html: html}
	if err := t.tryOut(); err != nil {
		return nil, err
	}
	return t, nil
}

// tryOut renders each shape of invitation, so that a mistake stops the start and not the mail.
func (t *Template) tryOut() error {
	toOrg := Invitation{To: "ada@example.com", Sender: "Grace", Org: "Acme", Role: "Member", Link: "https://example.com/1", ExpiresAt: time.Now().UTC()}
	toResource := toOrg
	toResource.ResourceKind, toResource.ResourceID = "folder", "plans"
	unnamed := toOrg
	unnamed.Sender = ""
	for _, sample := range []Invitation{toOrg, toResource, unnamed} {
		message, err := t.Render(sample)
		switch {
		case err != nil:
			return err
		case message.Subject == "":
			return errors.New(`its "subject" is empty`)
		case !strings.Contains(message.Text, sample.Link):
			return errors.New(`its "text" does not show {{.Link}}`)
		case !strings.Contains(message.HTML, sample.Link):
			return errors.New(`its "html" does not show {{.Link}}`)
		}
	}
	return nil
}

// Render writes the message. Whatever the template does, the names that users chose stay text.
func (t *Template) Render(i Invitation) (Message, error) {
	i.Sender = inertName(i.Sender)
	i.Org = inertName(i.Org)
	i.Role = inertName(i.Role)
	i.ResourceID = inertName(i.ResourceID)

	var subject, text, html strings.Builder
	if err := t.text.ExecuteTemplate(&subject, "subject", i); err != nil {
		return Message{}, err
	}
	if err := t.text.ExecuteTemplate(&text, "text", i); err != nil {
		return Message{}, err
	}
	if err := t.html.ExecuteTemplate(&html, "html", i); err != nil {
		return Message{}, err
	}
	return Message{
		To:      i.To,
		Subject: oneLine(subject.String()),
		Text:    strings.TrimSpace(text.String()) + "\n",
		HTML:    strings.TrimSpace(html.String()) + "\n",
		Link:    i.Link,
	}, nil
}
