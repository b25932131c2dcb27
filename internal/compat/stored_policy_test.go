//go:build tools

package compat

import (
	"testing"

	"github.com/jackc/pgx/v5"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

// The release accepted policies that this build refuses. A database that has one must still start.

// onEachStart runs a check on this build, started with no policy named and then with the stored one's file.
func (d *deployment) onEachStart(policy string, check func(*replica)) {
	d.t.Helper()
	check(d.upgrade())
	check(d.upgrade("LINTEL_POLICY=" + policy))
}

func TestADatabaseThatTheReleaseLeftWithNoOwnerStarts(t *testing.T) {
	t.Parallel()
	d := deploy(t)
	d.serve(released)
	olga, ann := d.seedOwner(), d.signUp("Ann")
	acme := d.createOrg(ann, "Acme")
	bob := d.newMember(ann, "Bob", "ORG_MEMBER", acme)
	policy := released.path(t, defaultPreset)
	d.run(released, "policy", "apply", policy, "--move", "OWNER=MEMBER", "--move", "ORG_OWNER=ORG_ADMIN")

	d.onEachStart(policy, func(*replica) {
		d.sees(olga, `{ viewer { platformRole } }`, "viewer.platformRole", "MEMBER")
		d.holds(ann, acme, "ORG_ADMIN")
	})

	// What was already so stops no other change, and can be mended.
	d.changeRole(ann, bob, "MANAGER", acme)
	d.run(current, "policy", "apply", policyWith(t, "INTERN: {scope: org, level: 1}"))
	d.run(current, "seed-owner", "--email", olga.Email)
	d.changeRole(olga, ann, "ORG_OWNER", acme)
}

func TestADatabaseThatTheReleaseLeftOverTheOrgLimitStarts(t *testing.T) {
	t.Parallel()
	d := deploy(t)
	d.serve(released)
	ann, bob := d.signUp("Ann"), d.signUp("Bob")
	acme, globex, initech := d.createOrg(ann, "Acme"), d.createOrg(ann, "Globex"), d.createOrg(ann, "Initech")
	d.join(ann, bob, "ORG_MEMBER", acme)
	d.join(ann, bob, "ORG_MEMBER", globex)
	limited := released.text(t, defaultPreset) + "max_orgs_per_user: 1\n"
	policy := fileWith(t, "policy.yaml", limited)
	d.run(released, "policy", "apply", policy)

	d.onEachStart(policy, func(*replica) {
		d.holds(bob, acme, "ORG_MEMBER")
		d.holds(bob, globex, "ORG_MEMBER")
	})

	// What was already so stops no other change, and cannot grow.
	d.changeRole(ann, bob, "MANAGER", acme)
	d.run(current, "policy", "apply", fileWith(t, "policy.yaml", limited+"invitations: {days: 3}\n"))
	d.by(bob).Accept(d.invite(ann, bob.Email, "ORG_MEMBER", initech)).Fails("CONFLICT", "ORG_LIMIT")
	d.leave(bob, globex)
}

func TestAStoredClaimAboutTheActiveClerkOrgGivesNothing(t *testing.T) {
	t.Parallel()
	d := deploy(t)
	policy := policyWith(t, `TENANT_ADMIN: {scope: platform, level: 5, cascades: true, permissions: [files.read],
    claim: {path: o.rol, value: admin, second_factor: false}}
  SUPPORT: {scope: platform, level: 4, cascades: true, permissions: [files.read],
    claim: {path: app_metadata.role, value: support, second_factor: false}}`)
	d.serve(released, "LINTEL_POLICY="+policy)
	ann := d.signUp("Ann")
	plans := d.createFolder(ann, "plans", d.createOrg(ann, "Acme"))
	mal := d.signUp("Mal").WithClaims(Claims{"o": map[string]any{"id": "org_own", "rol": "admin"}})
	sue := d.signUp("Sue").WithClaims(Claims{"app_metadata": map[string]any{"role": "support"}})

	app := d.App(d.Value(`SELECT current_user::text`))
	readsInSQL := func(p *Person, want bool) {
		t.Helper()
		app.As(p, func(tx pgx.Tx) {
			var can, everywhere bool
			const question = `SELECT lintel.can('files.read', NULL, 'folder', 'plans'), lintel.permitted_everywhere('files.read')`
			Must(t, tx.QueryRow(t.Context(), question).Scan(&can, &everywhere))
			if can != want || everywhere != want {
				t.Errorf("may %s read? lintel.can says %t, and lintel.permitted_everywhere %t", p.Name, can, everywhere)
			}
		})
	}
	reads := func(p *Person, want bool) {
		t.Helper()
		d.sees(p, `{ viewer { can(permission: "files.read", `+plans.Arg()+`) { allowed } } }`, "viewer.can.allowed", want)
		readsInSQL(p, want)
	}
	reads(mal, true)

	// The adopter's own queries need no replica, so the migration alone must close them.
	d.run(current, "migrate")
	readsInSQL(mal, false)

	d.onEachStart(policy, func(r *replica) {
		reads(mal, false)
		reads(sue, true)
		Contains(t, r.log.String(), "TENANT_ADMIN", "active Clerk org")
	})

	// A released replica that restarts with the file named does not bring it back.
	d.serve(released, "LINTEL_POLICY="+policy)
	readsInSQL(mal, false)

	// The policy can be replaced.
	d.run(current, "policy", "apply", released.path(t, defaultPreset))
}
