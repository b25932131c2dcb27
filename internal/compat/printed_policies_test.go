//go:build tools

package compat

import (
	"strings"
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestPoliciesThatTheReleasePrintedPassVerify(t *testing.T) {
	t.Parallel()
	d := deploy(t)
	d.run(current, "migrate")
	d.Exec("CREATE TABLE notes (org uuid, org_text text, folder bigint, owner uuid, clerk text)")
	for _, columns := range []string{
		"", "--owner-column owner", "--org-column org", "--org-column org_text --org-type text --owner-column clerk --owner-id clerk",
		"--resource-column folder --resource-kind folder", "--resource-column folder --resource-kind folder --owner-column owner",
	} {
		args := strings.Fields("policy rls --table notes --read files.read --update files.write " + columns)
		d.Exec(d.run(released, args...))
		Contains(t, d.run(current, append(args, "--verify")...), "notes is guarded")
	}
}
