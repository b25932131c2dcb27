package gqlauth_test

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/lintel-authz/lintel/gqlauth"
	"github.com/lintel-authz/lintel/gqlauth/internal/notes"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

// These run on a fake clock, which moves only when every goroutine waits. So a busy machine changes no count,
// and time that has passed shows that something waited for a timer.

// withTree gives the office so many folders, each with two inside, each with one more. Ann can read them all.
func (o *office) withTree(folders int) *office {
	var add func(id string, under gqlauth.Scope, below ...int) *notes.Folder
	add = func(id string, under gqlauth.Scope, below ...int) *notes.Folder {
		folder, at := &notes.Folder{ID: id, Name: id}, o.lintel.AddResource("folder", id, under)
		for i := 0; len(below) > 0 && i < below[0]; i++ {
			folder.Children = append(folder.Children, add(fmt.Sprint(id, ".", i), at, below[1:]...))
		}
		return folder
	}
	o.Folders = add("tree", o.plans, folders, 2, 1).Children
	return o
}

func TestCallsFollowTheLevelsOfAQueryAndNotItsRows(t *testing.T) {
	var aliases strings.Builder
	for i := range 50 {
		fmt.Fprintf(&aliases, `a%d: tryInFolder(filter: {folderId: "tree.%[1]d"}) b%[1]d: tryInOrg(orgId: "acme") `, i)
	}
	for query, want := range map[string]int{
		`{ version }`: 0,
		`{ hello notes { id text draft } node(id: "n0") { id } }`: 1,
		"{" + aliases.String() + "}":                              1,
		`{ folders { id folders { id } } }`:                       1,
		`{ folders { name } }`:                                    2,
		`{ folders { canWrite } }`:                                2,
		`{ folders { id folders { id folders { name } } } }`:      2,
		`{ search { ... on Folder { name } } }`:                   2,
		`{ folders { name folders { name } } }`:                   3,
		`{ folders { name folders { name folders { name } } } }`:  4,
		`{ a: folders { name x: folders { name } y: folders { name } } b: folders { name folders { name } } }`:   3,
		`{ folderPage { edges { node { name } } } }`:                                                             2,
		`{ folderPage { edges { node { name folders { name } } } nodes { name } } }`:                             3,
		`{ folders { name ...F } } fragment F on Folder { folders { name } }`:                                    3,
		`mutation { a: tryWrite(orgId: "acme") { note { text } } b: tryWrite(orgId: "acme") { note { text } } }`: 3,
	} {
		synctest.Test(t, func(t *testing.T) {
			o := newOffice(t).withTree(200)
			o.Notes, o.Bills = nil, nil
			for i := range 200 {
				o.Notes = append(o.Notes, &notes.Note{ID: fmt.Sprint("n", i), OrgID: o.acme.OrgID, AuthorID: &o.ann.ID})
			}
			start, before := time.Now(), o.lintel.Calls()
			o.do(o.ann, "%s", query).ok()
			expect(t, "the calls of "+query, o.lintel.Calls()-before, want)
			expect(t, "the wait of "+query, time.Since(start), "0s")
		})
	}
}

func TestALevelWaitsForItsSlowestResolver(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		o := newOffice(t).withTree(200)
		o.BeforeSubfolders = func(f *notes.Folder) { time.Sleep(time.Duration(len(f.ID)) * time.Second) }
		o.calls(3, func() { o.do(o.ann, `{ folders { name folders { name } } }`).ok() })
	})
}

func TestAFieldThatNeverStartsHoldsNothingUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		o := newOffice(t).withTree(1)
		o.calls(2, func() {
			o.do(o.ann, `{ folders { bad: folders(first: "many") { name } folders { name } } }`)
		})
	})
}

func TestAResolverThatPanicsHoldsNothingUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		o, start := newOffice(t).withTree(2), time.Now()
		o.BeforeSubfolders = func(f *notes.Folder) {
			if f.ID == "tree.0" {
				panic("no")
			}
		}
		o.do(o.ann, `{ folders { folders { name } } }`).
			is(`{"folders":[{"folders":null},{"folders":[{"name":"tree.1.0"},{"name":"tree.1.1"}]}]}`, "folders[0].folders <nil>")
		expect(t, "the wait", time.Since(start), "0s")
	})
}

func TestAHugeLevelTakesACallForEach5000(t *testing.T) {
	o := newOffice(t)
	o.Folders = nil
	for i := range 5001 {
		o.Folders = append(o.Folders, &notes.Folder{ID: o.lintel.AddResource("folder", fmt.Sprint(i), o.plans).ID})
	}
	o.calls(3, func() { o.do(o.ann, `{ folders { name } }`).ok() })
}

func TestASignedOutCallerCostsNoCall(t *testing.T) {
	o := newOffice(t)
	o.calls(0, func() { o.do(o.nobody, `{ hello folders { name } }`) })
}

func TestAnOutageIsNeitherARefusalNorAPass(t *testing.T) {
	answering := func(status int, body string) transportFunc {
		return func(r *http.Request) (*http.Response, error) {
			return &http.Response{StatusCode: status, Header: http.Header{"Location": {"/elsewhere"}}, Body: io.NopCloser(strings.NewReader(body)), Request: r}, nil
		}
	}
	for name, broken := range map[string]transportFunc{
		"down": func(*http.Request) (*http.Response, error) { return nil, io.ErrUnexpectedEOF },
		"slow": func(r *http.Request) (*http.Response, error) {
			<-r.Context().Done()
			return nil, r.Context().Err()
		},
		"unavailable":         answering(503, "The service is unavailable."),
		"the service's key":   answering(401, "That key was revoked."),
		"a proxy's refusal":   answering(403, "Forbidden"),
		"a redirect":          answering(307, ""),
		"a page":              answering(200, "<html>"),
		"other JSON":          answering(200, `{"data": {}}`),
		"another policy's id": answering(200, `{"policyId": "other", "caller": {"grants": [{"role": "ADMIN"}]}}`),
	} {
		// It breaks at the request's first call, or at its second.
		for callsLeft := range 2 {
			synctest.Test(t, func(t *testing.T) {
				left, failed := 1+callsLeft, 0
				o := newOffice(t, func(c *gqlauth.Config) {
					working := c.Transport
					c.Transport = transportFunc(func(r *http.Request) (*http.Response, error) {
						if left--; left >= 0 {
							return working.RoundTrip(r)
						}
						failed++
						return broken(r)
					})
				})
				got := o.do(o.boss, `{ version folders { name canWrite } }`)
				if callsLeft == 0 {
					got.is(`{"version":"ok","folders":null}`, "folders SERVICE_UNAVAILABLE")
				} else {
					got.is(`{"version":"ok","folders":[{"name":null,"canWrite":null},{"name":null,"canWrite":null}]}`,
						"folders[0].canWrite SERVICE_UNAVAILABLE", "folders[0].name SERVICE_UNAVAILABLE",
						"folders[1].canWrite SERVICE_UNAVAILABLE", "folders[1].name SERVICE_UNAVAILABLE")
				}
				expect(t, name+": failed calls", failed, 1)
				Contains(t, o.logs.String(), "could not ask Lintel")
				if strings.Contains(o.logs.String(), o.boss.Token) {
					t.Error("the log has the caller's token")
				}
			})
		}
	}
}

func TestTheNextRequestDoesNotRememberAnOutage(t *testing.T) {
	o := newOffice(t)
	o.lintel.SetDown(true)
	o.do(o.ann, `{ hello }`).is(`{"hello":null}`, "hello SERVICE_UNAVAILABLE")
	expect(t, "Orgs", o.try(o.ann.Token, func(ctx context.Context) (any, error) { return gqlauth.Orgs(ctx, "notes.read") }), "SERVICE_UNAVAILABLE")
	o.lintel.SetDown(false)
	o.do(o.ann, `{ hello }`).is(`{"hello":"ok"}`)
}
