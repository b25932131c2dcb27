package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tidwall/gjson"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestServeMailsAHundredPastedAddressesInTheOperatorsWords(t *testing.T) {
	t.Parallel()
	w, post := New(t, "default"), NewMailServer(t, StartTLS)
	acme := w.Org("Acme")
	admin := w.Member(acme, "ORG_ADMIN")
	template := filepath.Join(t.TempDir(), "own.tmpl")
	Must(t, os.WriteFile(template, []byte(`{{define "subject"}}Willkommen bei {{.Org}}{{end}}
		{{define "text"}}{{.Link}}{{end}} {{define "html"}}<a href="{{.Link}}">Los</a>{{end}}`), 0o600))
	p, base := serve(t, settings(w.DatabaseURL, w.Clerk, "LINTEL_SMTP_URL="+post.URL, "LINTEL_MAIL_FROM=Acme <hello@example.com>",
		"LINTEL_PUBLIC_URL=https://lintel.example.com/", "LINTEL_MAIL_TEMPLATE="+template))

	for i := range 100 {
		invite := fmt.Sprintf(`mutation { invite(input: {orgId: %q, email: "p%d@example.com", role: ORG_MEMBER}) { status } }`, acme, i)
		Contains(t, ask(t, base, admin.Token, invite), "PENDING")
	}
	last := post.Await(100)
	Contains(t, last.Subject, "Willkommen bei Acme")
	Contains(t, last.Text, "https://lintel.example.com/console/invitations/")
	if strings.Contains(p.output.String(), "hunter2") {
		t.Errorf("the password is in the log:\n%s", p.output)
	}
}

func TestServeNamesAMailSettingThatIsWrong(t *testing.T) {
	t.Parallel()
	url, clerk := Database(t), NewClerk(t)
	post := NewMailServer(t, StartTLS)
	working := settings(url, clerk, "LINTEL_SMTP_URL="+post.URL, "LINTEL_MAIL_FROM=hello@example.com", "LINTEL_PUBLIC_URL=https://example.com")
	for setting, want := range map[string]string{
		"LINTEL_SMTP_URL=":                         "LINTEL_SMTP_URL is missing",
		"LINTEL_SMTP_URL=imap://me:hunter2@a.test": "LINTEL_SMTP_URL cannot be used: it must start with smtp://",
		"LINTEL_MAIL_FROM=":                        "LINTEL_MAIL_FROM must be one address",
		"LINTEL_MAIL_TEMPLATE=absent.tmpl":         "LINTEL_MAIL_TEMPLATE cannot be used: open absent.tmpl",
		"LINTEL_MAIL_LIMIT_ORG=-1":                 "or 0 for no limit",
		"LINTEL_PUBLIC_URL=":                       "Set LINTEL_PUBLIC_URL, or invitations.link",
	} {
		output := run(t, 1, append(working, setting), "serve")
		if Contains(t, output, want); strings.Contains(output, "hunter2") {
			t.Errorf("the password is in the output:\n%s", output)
		}
	}
}

func (s devServer) testMail(t *testing.T) {
	if _, list := download(t, s.URL+"/dev/mail.json"); list != "[]\n" {
		t.Errorf("/dev/mail.json starts as %s", list)
	}
	token := s.token(t, `{"email": "mailer@example.com", "name": "<script>Mal</script>"}`)
	org := gjson.Get(ask(t, s.URL, token, `mutation { createOrg(input: {name: "Mailers"}) { id } }`), "data.createOrg.id").Str
	invite := fmt.Sprintf(`mutation { invite(input: {orgId: %q, email: "ada@example.com", role: ORG_MEMBER}) { id } }`, org)
	link := s.URL + "/console/invitations/" + gjson.Get(ask(t, s.URL, token, invite), "data.invite.id").Str

	var sent gjson.Result
	Eventually(t, "the mail is listed", func() bool {
		_, list := download(t, s.URL+"/dev/mail.json")
		sent = gjson.Get(list, "0")
		return sent.Exists()
	})
	Contains(t, sent.Get("to").Str, "ada@example.com")
	Contains(t, sent.Get("subject").Str, "<script>Mal</script> invited you to Mailers")
	Contains(t, sent.Get("text").Str, link)
	Contains(t, sent.Get("link").Str, link)

	_, page := download(t, s.URL+"/dev/mail")
	Contains(t, page, "&lt;script&gt;Mal", `href="`+link, "<iframe sandbox ")
	if strings.Contains(page, "<script") {
		t.Errorf("a name became markup:\n%s", page)
	}
}
