package mail_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/lintel-authz/lintel/internal/mail"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

const ownTemplate = `
{{define "subject"}}
  Join {{.Org}}
{{end}}
{{define "text"}}{{.Sender}} {{.ResourceID}} {{.Link}}{{end}}
{{define "html"}}<a href="{{.Link}}" title="{{.Org}}">{{.Sender}} {{.ResourceID}}</a>{{end}}`

func loadTemplate(t *testing.T, source string) (*mail.Template, error) {
	path := filepath.Join(t.TempDir(), "own.tmpl")
	Must(t, os.WriteFile(path, []byte(source), 0o600))
	return mail.LoadTemplate(path)
}

func TestNamesStayText(t *testing.T) {
	t.Parallel()
	builtIn, err := mail.LoadTemplate("")
	Must(t, err)
	own, err := loadTemplate(t, ownTemplate)
	Must(t, err)
	post := NewMailServer(t, StartTLS)

	for name, shown := range map[string]string{
		"Eve\r\nBcc: eve\r\n.\r\nPay now":     "Eve Bcc: eve . Pay now",
		`"><img src=x>`:                       `"><img src=x>`,
		"https://evil.example or www.evil.co": "https://evil.example or www.evil.co",
		"=?utf-8?q?=0D=0AEve?=":               "=?utf-8?q?=0D=0AEve?=",
		"Zoë\u202e\u2028山田 {{.Link}}":         "Zoë 山田 {{.Link}}",
	} {
		for _, template := range []*mail.Template{builtIn, own} {
			message, err := template.Render(mail.Invitation{
				To: "ada@example.com", Sender: name, Org: name, ResourceKind: "folder", ResourceID: name, Link: "https://example.com/1",
			})
			Must(t, err)
			Must(t, send(t.Context(), post.URL, message))
			got := post.Await(len(post.Received()))

			Contains(t, strings.ReplaceAll(got.Subject, "\u200b", ""), shown)
			Contains(t, strings.ReplaceAll(got.Text, "\u200b", ""), shown)
			lacks(t, got.Subject+got.Text+got.HTML, "https://evil", "evil.example", "www.", "\nBcc", "\nPay", "\u202e")
			lacks(t, got.HTML, "<img")
			if len(got.Recipients) != 1 || got.Header.Get("Bcc") != "" {
				t.Errorf("%q went to %v, with the headers %v", name, got.Recipients, got.Header)
			}
		}
	}
}

func TestABadTemplateIsRefusedWithItsCause(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ old, edit, want string }{
		{"{{.Org}}", "{{.Org", "own.tmpl:"},
		{"{{.Org}}", "{{.Company}}", "Company"},
		{"{{.Org}}", "{{if .ResourceID}}{{.Folder}}{{end}}", "Folder"},
		{"Join {{.Org}}", "", `"subject" is empty`},
		{`define "html"`, `define "web"`, `has no {{define "html"}}`},
		{" {{.Link}}", "", `"text" does not show {{.Link}}`},
		{`"{{.Link}}"`, `"/"`, `"html" does not show {{.Link}}`},
		{"</a>", `<a href="`, "non-text context"},
	} {
		_, err := loadTemplate(t, strings.Replace(ownTemplate, c.old, c.edit, 1))
		failsWith(t, err, c.want)
	}
}

func TestTheManualsTemplateWorks(t *testing.T) {
	t.Parallel()
	page, err := os.ReadFile("../../docs/mail.md")
	Must(t, err)
	_, err = loadTemplate(t, regexp.MustCompile("(?s)```gotemplate\n(.*?)```").FindStringSubmatch(string(page))[1])
	Must(t, err)
}
