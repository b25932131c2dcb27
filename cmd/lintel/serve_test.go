package main

import (
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/lintel-authz/lintel/internal/devenv"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

// settings are those of a `lintel serve` on the database and the stand-in Clerk.
func settings(databaseURL string, clerk *Clerk, more ...string) []string {
	return append([]string{"DATABASE_URL=" + databaseURL, "LINTEL_ADDR=127.0.0.1:0", "LINTEL_SECRET=" + strings.Repeat("s", 32),
		"CLERK_ISSUER=" + devenv.IssuerName, "CLERK_SECRET_KEY=" + clerk.SecretKey, "CLERK_API_URL=" + clerk.URL}, more...)
}

func serve(t testing.TB, env []string) (p *process, base string) {
	t.Helper()
	p = command(t, env, "serve").start()
	return p, "http://" + p.prints(`"listening","addr":"([^"]+)"`)
}

func TestFromAnEmptyDatabaseToAnOwner(t *testing.T) {
	t.Parallel()
	clerk := NewClerk(t)
	env := settings(EmptyDatabase(t), clerk)
	Contains(t, run(t, 0, env[:1], "migrate"), "up to date")
	Contains(t, run(t, 0, env[:1], "migrate"), "Migrations run: 0.")
	Contains(t, run(t, 1, env[:1], "seed-owner", "--email", "ann@example.com"), "no policy yet")

	p, base := serve(t, env)
	Contains(t, p.output.String(), `"policy":"default"`, "LINTEL_ORIGINS is not set")
	if status, _ := post(t, base+"/dev/token", `{"email": "owner@example.com"}`); status != 404 {
		t.Errorf("/dev/token answered %d", status)
	}
	Contains(t, run(t, 1, env[:1], "seed-owner", "--email", "ann@example.com"), "must sign in once")

	ann, unverified := devenv.ProfileOf("ann@example.com", "Ann"), devenv.ProfileOf("bob@example.com", "Bob")
	unverified.VerifiedEmails = nil
	clerk.SetUser(ann)
	clerk.SetUser(unverified)
	role := func(id string) string { return ask(t, base, clerk.Token(id, nil), `{ viewer { role } }`) }
	Contains(t, role(ann.ID)+role(unverified.ID), "MEMBER")

	Contains(t, run(t, 1, env[:1], "seed-owner"), "--email", "--clerk-id")
	Contains(t, run(t, 1, env[:1], "seed-owner", "--email", "bob@example.com"), "verified email")
	for range 2 {
		Contains(t, run(t, 0, []string{env[0], "OWNER_EMAIL=ANN@example.com"}, "seed-owner"), "is OWNER")
	}
	Contains(t, run(t, 0, env[:1], "seed-owner", "--clerk-id", unverified.ID), "is OWNER")
	Contains(t, role(ann.ID), "OWNER")
}

func TestServeNamesEachSettingThatIsMissingOrWrong(t *testing.T) {
	t.Parallel()
	Contains(t, run(t, 1, nil, "serve"), "DATABASE_URL is missing", "LINTEL_SECRET is missing", "CLERK_PUBLISHABLE_KEY is missing", "CLERK_SECRET_KEY is missing")

	url, clerk := Database(t), NewClerk(t)
	for setting, want := range map[string]string{
		"DATABASE_URL=mysql://root:hunter2@db/x":                        "DATABASE_URL is not a Postgres URL",
		"DATABASE_URL=" + strings.Replace(url, "/test_", "/absent_", 1): "Check DATABASE_URL",
		"LINTEL_SECRET=hunter2":                                         "LINTEL_SECRET has 7 bytes, and needs 32",
		"LINTEL_ORIGINS=https://a.example.com/home":                     "LINTEL_ORIGINS has",
		"LINTEL_SPARE_SECRET=hunter2":                                   "LINTEL_SPARE_SECRET has 7 bytes",
		"LINTEL_PUBLIC_URL=lintel.example.com":                          "LINTEL_PUBLIC_URL must be",
		"LINTEL_ORIGINS=*":                                              "it is not an origin",
		"LINTEL_ORIGINS=https://*.com":                                  "anyone can get a name under com",
		"LINTEL_ADDR=8080":                                              "LINTEL_ADDR must be",
		"LINTEL_POLICY=acadmy":                                          "Did you mean academy?",
		"LINTEL_COOKIE_SAME_SITE=loose":                                 "lax, strict or none",
		"CLERK_PUBLISHABLE_KEY=sk_test_hunter2":                         "CLERK_PUBLISHABLE_KEY is not a publishable key",
		"CLERK_SECRET_KEY=pk_test_hunter2":                              "CLERK_SECRET_KEY does not start with sk_",
		"CLERK_SECRET_KEY=sk_test_hunter2":                              "CLERK_SECRET_KEY was refused by Clerk",
		"CLERK_ISSUER=clerk.example.com":                                "CLERK_ISSUER must be a URL",
		"CLERK_ISSUER=https://clerk.example.com,clerk.example.org":      "CLERK_ISSUER must be a URL",
		"CLERK_PROXY_URL=example.com/__clerk":                           "CLERK_PROXY_URL must be",
		"CLERK_JWT_KEY=hunter2":                                         "CLERK_JWT_KEY is not an RSA public key",
		"CLERK_API_URL=" + strings.TrimSuffix(clerk.URL, "/v1"):         "ends in /v1",
	} {
		output := run(t, 1, settings(url, clerk, setting), "serve")
		if Contains(t, output, want); strings.Contains(output, "hunter2") {
			t.Errorf("a secret is in the output:\n%s", output)
		}
	}
}

func TestShutdownLetsAWriteInHandFinish(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	ann := w.Named("Ann")
	p, base := serve(t, settings(w.DatabaseURL, w.Clerk))

	gate, err := w.Conn().Begin(t.Context())
	Must(t, err)
	_, err = gate.Exec(t.Context(), LockPlatform)
	Must(t, err)
	answer := make(chan string)
	go func() { answer <- ask(t, base, ann.Token, `mutation { createOrg(input: {name: "Last"}) { slug } }`) }()
	w.AwaitWaiters(1)

	p.signal(syscall.SIGTERM)
	Eventually(t, "new connections are refused", func() bool {
		status, _ := post(t, base+"/healthz", "")
		return status == 0
	})
	Must(t, gate.Rollback(t.Context()))
	Contains(t, <-answer, `"slug":"last"`)
	p.exits(0)
}

func TestFromPolicyInitToARunningReplica(t *testing.T) {
	t.Parallel()
	w := New(t, "helpdesk")
	solver, env := w.User("SOLVER"), []string{"DATABASE_URL=" + w.DatabaseURL}
	file := filepath.Join(t.TempDir(), "policy.yaml")

	Contains(t, run(t, 1, nil, "policy", "init", "--from", "helpdsk"), "Did you mean helpdesk?")
	run(t, 0, nil, "policy", "init", "--from", "helpdesk", file)
	Contains(t, run(t, 1, nil, "policy", "init", file), "already exists")
	text, err := os.ReadFile(file)
	Must(t, err)
	Contains(t, string(text), "# default_role")
	Must(t, os.WriteFile(file, []byte(strings.ReplaceAll(string(text), "SOLVER", "AGENT")), 0o600))

	Contains(t, run(t, 1, env, "policy", "apply", file), "drops the role SOLVER, which 1 hold")
	Contains(t, run(t, 1, env, "policy", "apply", file, "--move", "SOLVER"), "OLD=NEW")
	solver.Do(`{ viewer { role } }`).Is("viewer.role", "SOLVER")

	Contains(t, run(t, 0, env, "policy", "apply", file, "--move", "solver=agent"), "Moved from SOLVER to AGENT: 1.")
	solver.Do(`{ viewer { role } }`).Is("viewer.role", "AGENT")
	Contains(t, run(t, 0, env, "policy", "apply", file), "already in force")
}
