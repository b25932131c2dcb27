package graph_test

import (
	"strings"
	"testing"

	"github.com/lintel-authz/lintel/internal/access"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestAnEventSaysWhoDidWhatToWhomWhereAndWhy(t *testing.T) {
	c := newCompany(t)
	impersonated := c.orgOwner.WithClaims(Claims{"act": map[string]any{"sub": c.admin.ClerkID}})
	change := impersonated.Do(`mutation { changeRole(input: {userId: %q, orgId: %q, role: MANAGER, reason: "Leads the desk"}) { role } }`, c.member, c.acme).OK()

	name := func(name string) any { return map[string]any{"name": name} }
	grants := func(role string) any {
		return map[string]any{"grants": []any{map[string]any{"role": role, "expiresAt": nil}}}
	}
	c.owner.Do(`{ auditLog(userId: %q, first: 1) { nodes { action actor { name } impersonator { name } impersonatorClerkId target { name }
		org { name } previousRole role before after reason requestId } } }`, c.member).OK().
		Is("auditLog.nodes.0", map[string]any{
			"action": "role.changed", "actor": name("Org Owner"), "impersonator": name("Admin"), "impersonatorClerkId": c.admin.ClerkID,
			"target": name("Member"), "org": name("Acme"), "previousRole": "ORG_MEMBER", "role": "MANAGER",
			"before": grants("ORG_MEMBER"), "after": grants("MANAGER"), "reason": "Leads the desk", "requestId": change.Header.Get("X-Request-Id"),
		})
}

func TestEveryWriteIsOneTransactionWithItsEvent(t *testing.T) {
	eachField(t, func(t *testing.T, field access.Field, build func(*company) trial) {
		if field.Type.Name != "Mutation" || storesNothing[field.Name] {
			return
		}
		c := newCompany(t)
		trial := build(c)

		c.Exec(`ALTER TABLE lintel.audit_events ADD CONSTRAINT disk_is_full CHECK (false) NOT VALID`)
		c.Unchanged(func() {
			failed := trial.allowed.DoWith(nil, trial.operation).Fails("INTERNAL").HTTP(500)
			if strings.Contains(failed.Body, "disk_is_full") || failed.Error("extensions.requestId") != failed.Header.Get("X-Request-Id") {
				t.Errorf("want a request id and no database text: %s", failed.Body)
			}
		})

		c.Exec(`ALTER TABLE lintel.audit_events DROP CONSTRAINT disk_is_full`)
		requestID := trial.allowed.DoWith(nil, trial.operation).OK().Header.Get("X-Request-Id")
		if c.Value(`SELECT count(*) FROM lintel.audit_events WHERE request_id = $1 AND actor_id = $2`, requestID, trial.allowed.ID) == "0" {
			t.Error("the write has no event")
		}
	})
}

var storesNothing = map[string]bool{"viewAs": true, "issueRoleToken": true}

func TestTheDatabaseRefusesToAlterTheLog(t *testing.T) {
	c := newCompany(t)
	c.admin.Do(`mutation { updateUser(input: {userId: %q, name: "Renamed"}) { id } }`, c.member).OK()
	conn := c.Conn()
	for _, sql := range []string{
		`UPDATE lintel.audit_events SET reason = 'x'`, `DELETE FROM lintel.audit_events`, `TRUNCATE lintel.audit_events`,
		`UPDATE lintel.audit_names SET after = 'x'`, `DELETE FROM lintel.audit_names`, `TRUNCATE lintel.audit_names`,
		`SET session_replication_role = replica; DELETE FROM lintel.audit_events`,
	} {
		if _, err := conn.Exec(t.Context(), sql); err == nil || !strings.Contains(err.Error(), "append-only") {
			t.Errorf("%s: %v", sql, err)
		}
	}
	c.admin.Do(`{ auditLog(action: "user.renamed") { nodes { before after } } }`).
		Is("auditLog.nodes", []any{map[string]any{"before": map[string]any{"name": "Member"}, "after": map[string]any{"name": "Renamed"}}})
}

func TestAnEventShowsOnlyIfItsTargetDoes(t *testing.T) {
	c := newCompany(t)
	c.member.Holding(c.globex, "ORG_MEMBER")
	const log, targets = `{ auditLog(%s action: "role.changed") { nodes { target { name } } } }`, "auditLog.nodes.#.target.name"

	c.orgAdmin.Do(log, c.acme.Arg()).OK().Lists(targets, "Member", "Manager", "Org Admin")
	c.orgOwner.Do(log, c.acme.Arg()).OK().Lists(targets, "Member", "Manager", "Org Admin", "Org Owner")
	c.orgAdmin.Do(log, c.acme.Arg()+` userId: "`+c.orgOwner.String()+`"`).OK().Lists(targets)
	c.admin.Do(log, "").OK().Lists(targets, "Member", "Stranger", "Member", "Manager", "Org Admin", "Org Owner", "Admin")
	c.orgOwner.Do(log, "").Fails("FORBIDDEN")

	c.admin.ChangeRole(c.manager, "ORG_OWNER", c.acme).OK()
	c.orgAdmin.Do(log, c.acme.Arg()).OK().Lists(targets, "Member", "Org Admin")
}

func TestAnOrgSeesWhoLeftIfItCouldSeeThemThen(t *testing.T) {
	c := newCompany(t)
	second := c.Named("Second Owner").Holding(c.acme, "ORG_OWNER")
	second.Do(leaveOrg, c.acme).OK()
	c.manager.Do(remove, c.acme, c.member).OK()

	const log = `{ auditLog(orgId: %q, userId: %q) { nodes { action actor { name } target { name email } } } }`
	c.orgAdmin.Do(log, c.acme, c.member).Lists("auditLog.nodes.#.action", "member.removed", "role.changed").Is("auditLog.nodes.0", map[string]any{
		"action": "member.removed", "actor": map[string]any{"name": "Manager"}, "target": map[string]any{"name": "Member", "email": nil},
	})
	c.orgAdmin.Do(log, c.acme, second).OK().Lists("auditLog.nodes")
	c.orgOwner.Do(log, c.acme, second).Lists("auditLog.nodes.#.action", "member.left", "role.changed")
}
