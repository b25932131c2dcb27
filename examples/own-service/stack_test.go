package main

import (
	"crypto/rand"
	"encoding/json"
	"net/http"
	"os"
	"os/exec"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"example.com/own-service/notes"
	"github.com/lintel-authz/lintel/gqlauth"
)

// lintelDev is a running `lintel dev`. Its exported fields are what --json prints.
type lintelDev struct {
	URL, PlatformKey, DatabaseURL string

	stop func()
}

func startLintel(t testing.TB) lintelDev {
	t.Helper()
	command := exec.Command("lintel", "dev", //nolint:noctx // stop interrupts it, so that it removes its data.
		"--empty", "--ephemeral", "--json", "--addr", "127.0.0.1:0", "--policy", "policy.yaml")
	command.Stderr = t.Output()
	output, err := command.StdoutPipe()
	check(t, err)
	check(t, command.Start())

	var lintel lintelDev
	lintel.stop = sync.OnceFunc(func() {
		check(t, command.Process.Signal(os.Interrupt))
		check(t, command.Wait())
	})
	t.Cleanup(lintel.stop)
	check(t, json.NewDecoder(output).Decode(&lintel))
	return lintel
}

// createKey makes a service account with a platform role, and returns its key.
func (l lintelDev) createKey(t testing.TB, name, role string) string {
	t.Helper()
	command := exec.CommandContext(t.Context(), "lintel", "key", "create", "--name", name, "--role", role)
	command.Env = append(os.Environ(), "DATABASE_URL="+l.DatabaseURL)
	command.Stderr = t.Output()
	key, err := command.Output()
	check(t, err)
	return strings.TrimSpace(string(key))
}

// createStore gives the service a database of its own, on Lintel's Postgres.
func (l lintelDev) createStore(t testing.TB) *notes.Store {
	t.Helper()
	admin, err := pgx.Connect(t.Context(), l.DatabaseURL)
	check(t, err)
	defer admin.Close(t.Context())
	_, err = admin.Exec(t.Context(), "CREATE DATABASE notes")
	check(t, err)

	config, err := pgxpool.ParseConfig(l.DatabaseURL)
	check(t, err)
	config.ConnConfig.Database = "notes"
	db, err := pgxpool.NewWithConfig(t.Context(), config)
	check(t, err)
	t.Cleanup(db.Close)

	store, err := notes.NewStore(t.Context(), db)
	check(t, err)
	return store
}

// callCounter counts the service's calls to Lintel.
type callCounter struct{ atomic.Int64 }

func (c *callCounter) RoundTrip(request *http.Request) (*http.Response, error) {
	c.Add(1)
	return http.DefaultTransport.RoundTrip(request)
}

// stack is the service on a real Lintel and a real Postgres.
type stack struct {
	url    string
	lintel lintelDev
	config gqlauth.Config
	store  *notes.Store
	calls  *callCounter
}

func startStack(t testing.TB) stack {
	t.Helper()
	s := stack{lintel: startLintel(t), calls: &callCounter{}}
	s.config = gqlauth.Config{URL: s.lintel.URL, Key: s.lintel.createKey(t, "notes", "MEMBER"), Transport: s.calls}
	s.store = s.lintel.createStore(t)
	s.url = serve(t, s.store, s.config)
	return s
}

// person is a client of the service who has signed in.
type person struct {
	client
	clerkID string
}

func (s stack) signUp(t testing.TB) person {
	t.Helper()
	clerkID := "user_" + rand.Text()
	var session struct{ Token string }
	post(t, s.lintel.URL+"/dev/token", "", map[string]string{"clerkId": clerkID}, &session)
	return person{client{t, s.url, session.Token}, clerkID}
}

// org is a new org with an owner and a member.
type org struct {
	id, slug      string
	owner, member person
	// platform calls Lintel with the platform key.
	platform client
}

func (s stack) addOrg(t testing.TB) org {
	t.Helper()
	o := org{
		slug:     strings.ToLower(rand.Text()),
		owner:    s.signUp(t),
		member:   s.signUp(t),
		platform: client{t, s.lintel.URL + "/graphql", s.lintel.PlatformKey},
	}
	o.id = o.platform.ask(`mutation { new: createOrg(input: {name: "Acme", slug: %q, ownerId: %q}) { id } }`,
		o.slug, o.owner.clerkID).id()
	o.platform.ask(`mutation { changeRole(input: {orgId: %q, userId: %q, role: ORG_MEMBER}) { role } }`,
		o.id, o.member.clerkID).hasCodes()
	return o
}

func (o org) addFolder() string {
	return o.platform.ask(`mutation { new: createResource(input: {kind: "folder", id: %q, orgId: %q}) { id } }`,
		rand.Text(), o.id).id()
}

func (o org) shareWithMember(folder string) {
	o.platform.ask(`mutation { changeRole(input: {resource: {kind: "folder", id: %q}, userId: %q, role: FOLDER_READER}) { role } }`,
		folder, o.member.clerkID).hasCodes()
}

// addOrgWith200Notes puts the notes at the top of the org.
func (s stack) addOrgWith200Notes(t testing.TB) org {
	o := s.addOrg(t)
	for range 200 {
		o.owner.ask(addNote, o.id, "Hello").hasCodes()
	}
	return o
}

// addOrgWith200Folders puts one note in each folder, and shares each with the member.
func (s stack) addOrgWith200Folders(t testing.TB) org {
	o := s.addOrg(t)
	for range 200 {
		folder := o.addFolder()
		o.shareWithMember(folder)
		o.owner.ask(addNoteInFolder, o.id, folder, "Hello").hasCodes()
	}
	return o
}
