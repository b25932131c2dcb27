//go:build conformance

package conformance_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lintel-authz/lintel/internal/compat"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

func readSchema(t *testing.T, dir string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(dir, "schema.graphqls"))
	Must(t, err)
	return string(text)
}

func releasedSchema(t *testing.T) string {
	t.Helper()
	source, err := compat.Source(t.Context())
	Must(t, err)
	return readSchema(t, source)
}

// breaks is what graphql-js finds between two schemas, a line for each.
func breaks(t *testing.T, before, after string) string {
	t.Helper()
	oldFile := filepath.Join(t.TempDir(), "old.graphqls")
	newFile := filepath.Join(t.TempDir(), "new.graphqls")
	Must(t, os.WriteFile(oldFile, []byte(before), 0o600))
	Must(t, os.WriteFile(newFile, []byte(after), 0o600))
	return strings.TrimSpace(node(t, "dist/breaks.js", oldFile, newFile))
}

func TestTheSchemaBreaksNoClientOfTheRelease(t *testing.T) {
	t.Parallel()
	if found := breaks(t, releasedSchema(t), readSchema(t, "..")); found != "" {
		t.Errorf("the schema has breaking changes:\n%s", found)
	}
}

func TestABreakingChangeToTheSchemaIsFound(t *testing.T) {
	t.Parallel()
	before := releasedSchema(t)
	for _, c := range []struct{ old, new, want string }{
		{"  home: String!", "  start: String!", "Viewer.home was removed."},
		{"  home: String!", "  home: String", "Viewer.home changed type from String! to String."},
		{"viewAs(role: RoleKey)", "viewAs", "Mutation.viewAs arg role was removed."},
		{"viewAs(role: RoleKey)", "viewAs(role: RoleKey!)", "Mutation.viewAs arg role has changed type from RoleKey to RoleKey!."},
		{"viewAs(role: RoleKey)", "viewAs(role: RoleKey, why: String!)", "A required arg why on Mutation.viewAs was added."},
		{"RoleMatch = APPLIES", "RoleMatch = DIRECT", "Viewer.hasRole arg match has changed defaultValue from APPLIES to DIRECT."},
		{"  DECLINED", "  REFUSED", "DECLINED was removed from enum type InvitationStatus."},
		{"input InviteInput {", "input InviteInput { note: String!", "A required field note on input type InviteInput was added."},
		{"@public", "@anyone", "public was removed."},
		{"@can(permission: String!)", "@can(permission: ID!)", "@can arg permission has changed type from String! to ID!."},

		// These break nothing.
		{"input InviteInput {", "input InviteInput { note: String", ""},
		{"  DECLINED", "  DECLINED EXPIRED", ""},
		{"  home: String!", "  start: String! home: String! @deprecated", ""},
	} {
		Contains(t, before, c.old)
		if found := breaks(t, before, strings.ReplaceAll(before, c.old, c.new)); found != c.want {
			t.Errorf("%s to %s: found %q, want %q", c.old, c.new, found, c.want)
		}
	}
}

func TestThePackagesSettingsFitTheSchema(t *testing.T) {
	t.Parallel()
	file := filepath.Join(t.TempDir(), "schema.graphqls")
	Must(t, os.WriteFile(file, []byte(readSchema(t, "..")), 0o600))
	Contains(t, node(t, "dist/package.js", file), "all held")
}
