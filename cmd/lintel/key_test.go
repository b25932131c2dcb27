package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

// createKey checks that standard output has the secret alone.
func createKey(t *testing.T, w *World, args ...string) *Person {
	t.Helper()
	p, out := command(t, settings(w.DatabaseURL, w.Clerk), append([]string{"key", "create"}, args...)...), &Buffer{}
	p.Stdout = out
	Contains(t, p.start().exits(0), "shown only now")
	if !regexp.MustCompile(`^lintel_[0-9a-f]{72}\n$`).MatchString(out.String()) {
		t.Fatalf("standard output is %q", out)
	}
	key := w.Anonymous()
	key.Token = strings.TrimSpace(out.String())
	return key
}

func TestTheOperatorMakesListsAndRevokesKeys(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	env := settings(w.DatabaseURL, w.Clerk)
	const who = `{ viewer { id role } }`
	first := createKey(t, w, "--name", "billing", "--role", "admin")
	second := createKey(t, w, "--name", "billing", "--expires-in", "1h")
	third := createKey(t, w, "--name", "billing", "--role", "ADMIN")
	first.Do(who).Is("viewer.role", "ADMIN").SameAs(second.Do(who))

	w.Unchanged(func() {
		for complaint, args := range map[string][]string{
			"is ADMIN, not OWNER":   {"--name", "billing", "--role", "OWNER"},
			"Give it a role":        {"--name", "new"},
			"cannot be held":        {"--name", "new", "--role", "ORG_ADMIN"},
			"Did you mean ADMIN":    {"--name", "new", "--role", "ADMN"},
			"must not be empty":     {"--name", " ", "--role", "ADMIN"},
			"must be in the future": {"--name", "billing", "--expires-in", "0s"},
		} {
			Contains(t, run(t, 1, env, append([]string{"key", "create"}, args...)...), complaint)
		}
		Contains(t, run(t, 1, env, "key", "revoke", "lintel_"), "no key has")
	})

	run(t, 0, env, "key", "revoke", first.Token[:15])
	run(t, 0, env, "key", "revoke", third.Token)
	first.Do(who).HTTP(401)
	third.Do(who).HTTP(401)
	list := run(t, 0, env, "key", "list")
	if Contains(t, list, second.Token[:15], `"billing"`, "live"); strings.Count(list, "revoked") != 2 || strings.Contains(list, second.Token[:16]) {
		t.Errorf("the list is:\n%s", list)
	}

	Contains(t, run(t, 0, env, "role", "set", "--account", "billing", "--role", "MEMBER"), "ADMIN → MEMBER")
	second.Do(who).Is("viewer.role", "MEMBER")
}

func TestSyncExportAndImportLeaveServiceAccountsAlone(t *testing.T) {
	t.Parallel()
	w := New(t, WithKeys(t))
	env := settings(w.DatabaseURL, w.Clerk)
	acme := w.Org("Acme")
	bot, backEnd := w.Member(acme, "ORG_OWNER").Account("Bot", "MANAGER", acme), w.PlatformKey("Back end", "ADMIN")
	w.Unchanged(func() {
		Contains(t, run(t, 0, env, "sync"), "deleted 0, unchanged 1.")
		exported := run(t, 0, env, "export")
		if Contains(t, exported, "Service accounts are not exported, and there are 2."); strings.Contains(exported, bot.String()) {
			t.Errorf("the export has an account:\n%s", exported)
		}
		Contains(t, run(t, 1, env, "import", saved(t, "clerk_id,role\n"+backEnd.String()+",OWNER\n")), "only for people")
		run(t, 1, env, "seed-owner", "--clerk-id", backEnd.String())
	})
}

func TestDevPrintsAPlatformKeyThatOutlastsARestartUntilItIsRevoked(t *testing.T) {
	t.Parallel()
	data := dataFolder(t)
	start := func() (p *process, key string) {
		p = dev(t, data, "--policy", "storefront").start()
		base := p.ready()
		key = p.prints(`LINTEL_KEY=(\S+)\n`)
		Contains(t, ask(t, base, key, `{ viewer { role user { kind } } }`), "SUPER_ADMIN", "SERVICE")
		return p, key
	}
	first, made := start()
	first.leavesNoPostgres(data, syscall.SIGINT)

	second, kept := start()
	url, err := os.ReadFile(filepath.Join(data, "database-url"))
	Must(t, err)
	run(t, 0, []string{"DATABASE_URL=" + strings.TrimSpace(string(url))}, "key", "revoke", made)
	second.leavesNoPostgres(data, syscall.SIGINT)

	third, replaced := start()
	third.leavesNoPostgres(data, syscall.SIGINT)
	if kept != made || replaced == made {
		t.Errorf("the keys were %s, %s and %s", made, kept, replaced)
	}
}
