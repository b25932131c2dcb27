package devenv

import (
	"context"
	_ "embed"
	"html/template"
	"net/http"
	"slices"
	"sync"
	"time"

	"github.com/lintel-authz/lintel/internal/mail"
)

const (
	mailPath = "/dev/mail"
	// mostMailKept is how many of the newest messages the outbox holds.
	mostMailKept = 500
	// mailPagePolicy holds in each message's frame too, so no template can run a script or fetch an image.
	mailPagePolicy = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)

//go:embed outbox.html
var mailPageSource string

var mailPage = template.Must(template.New("outbox.html").Parse(mailPageSource))

// sentMail is a row of /dev/mail.json. Test harnesses read it, so its names stay.
type sentMail struct {
	To      string    `json:"to"`
	Subject string    `json:"subject"`
	Text    string    `json:"text"`
	HTML    string    `json:"html"`
	Link    string    `json:"link"`
	SentAt  time.Time `json:"sentAt"`
}

// outbox is the mail.Transport of `lintel dev`. It keeps mail in memory, and sends none.
type outbox struct {
	mu          sync.Mutex
	newestFirst []sentMail
}

func (o *outbox) Send(_ context.Context, m mail.Message) error {
	o.mu.Lock()
	defer o.mu.Unlock()
	sent := sentMail{To: m.To, Subject: m.Subject, Text: m.Text, HTML: m.HTML, Link: m.Link, SentAt: time.Now().UTC()}
	o.newestFirst = slices.Insert(o.newestFirst, 0, sent)
	o.newestFirst = o.newestFirst[:min(len(o.newestFirst), mostMailKept)]
	return nil
}

// list is never nil, which JSON would write as null.
func (o *outbox) list() []sentMail {
	o.mu.Lock()
	defer o.mu.Unlock()
	return append([]sentMail{}, o.newestFirst...)
}

func (o *outbox) serveJSON(*http.Request) (int, any) { return http.StatusOK, o.list() }

func (o *outbox) servePage(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Cache-Control", "no-store")
	w.Header().Set("Content-Security-Policy", mailPagePolicy)
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	_ = mailPage.Execute(w, o.list()) // a client that has gone needs no answer
}
