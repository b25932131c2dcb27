package main

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/lintel-authz/lintel/internal/devenv"
	"github.com/lintel-authz/lintel/internal/lists"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

// secretFrom runs a command whose standard output must be a signing secret and nothing else. It returns what else it said too.
func secretFrom(t *testing.T, env []string, args ...string) (secret, remarks string) {
	t.Helper()
	p, stdout := command(t, env, args...), &Buffer{}
	p.Stdout = stdout
	remarks = p.start().exits(0)
	if !regexp.MustCompile(`^whsec_[A-Za-z0-9+/]{43}=\n$`).MatchString(stdout.String()) || strings.Contains(remarks, "whsec_") {
		t.Fatalf("lintel %v printed %q, and said %q", args, stdout, remarks)
	}
	return strings.TrimSpace(stdout.String()), remarks
}

func TestTheOperatorAddsListsRotatesReplaysAndRemovesAnEndpoint(t *testing.T) {
	t.Parallel()
	w, endpoint := New(t, "default"), NewEndpoint(t)
	env := []string{"DATABASE_URL=" + w.DatabaseURL}
	url := strings.Replace(endpoint.URL, "://", "://app:sesame@", 1) + "/hook?token=sesame"
	w.Org("Before")
	w.AwaitFeed()
	Contains(t, run(t, 0, env, "webhook", "list"), "no endpoints")
	Contains(t, run(t, 1, env, "webhook", "add", "example.com/hook"), "must start with https://")
	Contains(t, run(t, 1, env, "webhook", "add", url, "--actions", ""), "not an action")
	Contains(t, run(t, 1, env, "webhook", "add", url, "--actions", "org.*"), "in full")

	first, remarks := secretFrom(t, env, "webhook", "add", url, "--actions", "org.created, org.removed")
	Contains(t, remarks, "Added the endpoint", `"org.removed". Check its spelling`)
	Contains(t, run(t, 1, env, "webhook", "add", url), "already")
	list := run(t, 0, env, "webhook", "list")
	id := strings.Fields(list)[0]
	if want := fmt.Sprintf("%s  %s/hook  org.created,org.removed  up to date\n", id, endpoint.URL); list != want {
		t.Errorf("the list is %q, want %q", list, want)
	}

	second, remarks := secretFrom(t, env, "webhook", "rotate", id)
	Contains(t, remarks, "The old one signs too until 2")
	Contains(t, run(t, 1, env, "webhook", "replay", id, "--since", "yesterday"), "RFC 3339")
	Contains(t, run(t, 1, env, "webhook", "replay", id, "--after", Nobody), "no event")
	endpoint.Break(Unavailable)
	Contains(t, run(t, 0, env, "webhook", "replay", url), "behind by 2")
	Eventually(t, "a failure is saved", func() bool { return w.Value(`SELECT failures > 0 FROM lintel.webhook_endpoints`) == "true" })
	failed := endpoint.Attempted()[0]
	Contains(t, run(t, 0, env, "webhook", "list"), "behind by 1", failed.ID(), "HTTP 503")
	if signatures := strings.Fields(failed.Header.Get("Webhook-Signature")); first == second || len(signatures) != 2 {
		t.Errorf("after a rotation the signatures are %v", signatures)
	}

	Contains(t, run(t, 0, env, "webhook", "remove", id), "Removed")
	Contains(t, run(t, 1, env, "webhook", "remove", id), "no endpoint has that id")
}

func TestDeliveryGoesOnFromTheEventInHandWhenTheServerIsStoppedOrKilled(t *testing.T) {
	t.Parallel()
	clerk, endpoint := NewClerk(t), NewEndpoint(t)
	env := settings(Database(t), clerk)
	secretFrom(t, env, "webhook", "add", endpoint.URL, "--actions", "org.created")
	p, base := serve(t, env)
	ann := devenv.ProfileOf("ann@example.com", "Ann")
	clerk.SetUser(ann)
	token := clerk.Token(ann.ID, nil)
	createOrg := func(name string) {
		Contains(t, ask(t, base, token, fmt.Sprintf(`mutation { createOrg(input: {name: %q}) { name } }`, name)), `"name"`)
	}

	createOrg("Taken")
	endpoint.Await(1)
	endpoint.Break(Hang)
	createOrg("In hand")
	createOrg("Next")
	endpoint.AwaitAttempts(2)
	p.signal(syscall.SIGTERM).exits(0)

	p, _ = serve(t, env)
	endpoint.AwaitAttempts(3)
	p.signal(syscall.SIGKILL).exits(-1)
	endpoint.Mend()

	// River would take two minutes to give up on the killed job, which is longer than this waits.
	serve(t, env)
	endpoint.Await(3)
	names := lists.Map(endpoint.Attempted(), func(d Delivery) string { return d.Text("data.after.name") })
	if want := []string{"Taken", "In hand", "In hand", "In hand", "Next"}; !slices.Equal(names, want) {
		t.Errorf("the endpoint was sent %q, want %q", names, want)
	}
}
