package main

import (
	"strings"
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

// withClaimAt is the default policy, and a cascading role for whoever has "admin" at a path of their token.
func withClaimAt(t *testing.T, path string) string {
	t.Helper()
	return Edited(t, "default", "roles:\n", "roles:\n  SUPPORT: {scope: platform, level: 5, cascades: true, permissions: [files.read],\n"+
		"            claim: {path: "+path+", value: admin, second_factor: false}}\n")
}

func TestAClaimAboutTheActiveClerkOrgIsRefused(t *testing.T) {
	t.Parallel()
	for _, path := range []string{"o", "o.rol", "o.slg", "org_role", "org_permissions"} {
		Contains(t, run(t, 1, nil, "policy", "check", saved(t, withClaimAt(t, path))), "active Clerk org")
	}
	for _, path := range []string{"organist", "office.role", "metadata.org_role", "metadata.o.rol"} {
		run(t, 0, nil, "policy", "check", saved(t, withClaimAt(t, path)))
	}

	w, file := New(t, "default"), saved(t, withClaimAt(t, "o.rol"))
	Contains(t, run(t, 1, settings(w.DatabaseURL, w.Clerk), "policy", "apply", file), "active Clerk org")
	Contains(t, refusesToServe(t, settings(Database(t), w.Clerk, "LINTEL_POLICY="+file)), "active Clerk org")
}

func TestAStoredClaimAboutTheActiveClerkOrgGivesNothing(t *testing.T) {
	t.Parallel()
	w, stored := New(t, withClaimAt(t, "other.rol")), withClaimAt(t, "o.rol")
	ann := w.Named("Ann").WithClaims(Claims{"o": map[string]any{"rol": "admin"}})
	// This is what a build that accepted the path has left.
	w.Exec(`UPDATE lintel.policies SET source = $1, id = gen_random_uuid()`, stored)
	w.Exec(`UPDATE lintel.roles SET claims = replace(claims::text, 'other', 'o')::jsonb[] WHERE key = 'SUPPORT'`)
	app := w.App(w.Value(`SELECT current_user::text`))

	for _, named := range []string{"", saved(t, stored)} {
		p, base := serve(t, settings(w.DatabaseURL, w.Clerk, "LINTEL_POLICY="+named))
		Contains(t, ask(t, base, ann.Token, `{ viewer { role } }`), `"MEMBER"`)
		Contains(t, app.Answer(ann, `SELECT lintel.can('files.read')`), "false")

		var warnings string
		for line := range strings.Lines(p.output.String()) {
			if strings.Contains(line, `"WARN"`) {
				warnings += line
			}
		}
		Contains(t, warnings, "SUPPORT", "active Clerk org")
	}
	run(t, 0, settings(w.DatabaseURL, w.Clerk), "export")
	Contains(t, run(t, 0, settings(w.DatabaseURL, w.Clerk), "policy", "apply", saved(t, withClaimAt(t, "metadata.role"))), "is in force")
}
