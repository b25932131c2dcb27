package main

import (
	"fmt"
	"strings"
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

const lastSecond = "9999-12-31T23:59:59Z"

// inBerlin has a server for which the last second of the year 9999, in UTC, is in the year 10000.
type inBerlin struct {
	*World
	env   []string
	base  string
	acme  Place
	owner *Person
}

func serveInBerlin(t *testing.T) inBerlin {
	t.Helper()
	t.Parallel()
	b := inBerlin{World: New(t, "default")}
	b.acme = b.Org("Acme")
	b.owner = b.Member(b.acme, "ORG_OWNER")
	b.Exec(`ALTER DATABASE ` + b.Value(`SELECT current_database()::text`) + ` SET timezone = 'Europe/Berlin'`)
	b.env = settings(b.DatabaseURL, b.Clerk, "TZ=Europe/Berlin")
	_, b.base = serve(t, b.env)
	return b
}

// do runs an operation as the org's owner, and wants no errors.
func (b inBerlin) do(t *testing.T, format string, args ...any) string {
	t.Helper()
	answer := ask(t, b.base, b.owner.Token, fmt.Sprintf(format, args...))
	if !strings.HasPrefix(answer, `{"data":`) || strings.Contains(answer, `"errors"`) {
		t.Errorf("%s: %s", format, answer)
	}
	return answer
}

// timedManager is a new member who is a MANAGER until the last second of the year 9999.
func (b inBerlin) timedManager(t *testing.T) *Person {
	t.Helper()
	p := b.Member(b.acme, "ORG_MEMBER")
	b.do(t, `mutation { grantRole(input: {userId: %q, orgId: %q, role: MANAGER, expiresAt: %q}) { role } }`, p, b.acme, lastSecond)
	return p
}

var writesOverATimedRole = []string{
	`mutation { revokeRole(input: {userId: %q, orgId: %q, role: MANAGER}) { role } }`,
	`mutation { changeRole(input: {userId: %q, orgId: %q, role: ORG_ADMIN}) { role } }`,
	`mutation { removeMember(input: {userId: %q, orgId: %q}) { role } }`,
}

func TestTimesAreInUTCWhateverTheServersZone(t *testing.T) {
	b := serveInBerlin(t)
	ann := b.timedManager(t)
	Contains(t, b.do(t, `{ orgRoles(role: MANAGER) { nodes { expiresAt } } }`), lastSecond)
	Contains(t, run(t, 0, b.env, "export"), lastSecond)

	for _, write := range writesOverATimedRole {
		b.do(t, write, b.timedManager(t), b.acme)
	}
	Contains(t, b.do(t, `{ auditLog(orgId: %q, action: "role.revoked") { nodes { before } } }`, b.acme), lastSecond)

	run(t, 0, b.env, "import", saved(t, "id,role,org\n"+ann.ClerkID+",ORG_ADMIN,acme\n"))
	b.Clerk.DeleteUser(ann.ClerkID)
	Contains(t, run(t, 0, b.env, "sync"), "deleted 1")
}

func TestAnEndPastTheYear9999StopsNoWrite(t *testing.T) {
	b := serveInBerlin(t)
	for _, write := range writesOverATimedRole {
		p := b.timedManager(t)
		b.Exec(`UPDATE lintel.grants SET expires_at = '20000-01-01Z' WHERE user_id = $1 AND role = 'MANAGER'`, p.ID)
		b.do(t, write, p, b.acme)
	}
}
