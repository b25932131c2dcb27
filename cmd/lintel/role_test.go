package main

import (
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

// roleCommand runs `lintel role VERB` for the person.
func roleCommand(w *World, exit int, verb string, p *Person, role string, more ...string) string {
	args := append([]string{"role", verb, "--email", p.Email, "--role", role}, more...)
	return run(w.T.(*testing.T), exit, []string{"DATABASE_URL=" + w.DatabaseURL}, args...)
}

func TestTheOperatorSetsAndRevokesPlatformRoles(t *testing.T) {
	t.Parallel()
	w := New(t, "helpdesk")
	ann, bob := w.User("OWNER"), w.Named("Bob")
	const role = `{ viewer { role } }`

	Contains(t, roleCommand(w, 1, "revoke", ann, "OWNER"), "no active Owner")
	Contains(t, roleCommand(w, 1, "set", ann, "ADMIN"), "no active Owner")
	Contains(t, roleCommand(w, 0, "set", bob, "owner"), "CUSTOMER → OWNER")
	Contains(t, roleCommand(w, 0, "revoke", ann, "OWNER", "--reason", "She left"), "OWNER → CUSTOMER")
	ann.Do(role).Is("viewer.role", "CUSTOMER")
	bob.Do(`{ auditLog(first: 1) { nodes { action actor { id } target { id } previousRole role reason } } }`).OK().
		Is("auditLog.nodes.0", map[string]any{
			"action": "role.revoked", "actor": nil, "target": map[string]any{"id": ann.ID},
			"previousRole": "OWNER", "role": "CUSTOMER", "reason": "She left",
		})

	Contains(t, roleCommand(w, 1, "revoke", ann, "OWNER"), "do not hold")
	Contains(t, roleCommand(w, 1, "set", ann, "ADMN"), "Did you mean ADMIN?")
	Contains(t, roleCommand(w, 1, "set", ann, "ADMIN", "--org", ""), "must not be empty")
	Contains(t, roleCommand(w, 1, "set", ann, "ADMIN", "--clerk-id", bob.ClerkID), "not both")
	ann.Do(role).Is("viewer.role", "CUSTOMER")
}

func TestTheOperatorSetsAndRevokesRolesInOrgsAndAtResources(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	acme, ann := w.Org("Acme"), w.Named("Ann")
	plans := w.Resource("folder", "plans", acme)
	reads := func(want bool) {
		t.Helper()
		ann.Do(`{ viewer { can(permission: "files.read", %s) { allowed } } }`, plans.Arg()).Is("viewer.can.allowed", want)
	}

	Contains(t, roleCommand(w, 1, "set", ann, "MANAGER"), "cannot be held on the platform")
	Contains(t, roleCommand(w, 1, "set", ann, "MANAGER", "--org", "acne"), "No org has")
	Contains(t, roleCommand(w, 1, "set", ann, "FOLDER_VIEW", "--resource", "folder:plan"), "There is no folder")
	Contains(t, roleCommand(w, 1, "set", ann, "FOLDER_VIEW", "--resource", "folder:plans"), "only with that org's members")
	Contains(t, roleCommand(w, 0, "set", ann, "MANAGER", "--org", "acme"), "no role → MANAGER")
	roleCommand(w, 0, "set", ann, "FOLDER_VIEW", "--resource", "folder:plans")
	reads(true)
	Contains(t, roleCommand(w, 1, "set", ann, "ADMIN"), "belongs to no org")
	Contains(t, roleCommand(w, 0, "revoke", ann, "MANAGER", "--org", acme.String()), "MANAGER → no role")
	reads(false)
}
