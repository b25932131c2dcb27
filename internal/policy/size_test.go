package policy_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func permissionName(i int) string { return fmt.Sprintf("area%d.action%d", i/20, i%20) }

// permissionRun lists count of the total permissions, from the first on and wrapping around.
func permissionRun(first, count, total int) []string {
	names := make([]string, count)
	for i := range names {
		names[i] = permissionName((first + i) % total)
	}
	return names
}

// large writes a policy of the roles R0, R1 …, each with the options that it is given. The anchor *all is every permission.
func large(roles, permissions int, options func(role int) string) string {
	var text strings.Builder
	fmt.Fprintf(&text, "version: 1\ndefault_role: R0\npermissions: &all [%s]\nroles:\n", strings.Join(permissionRun(0, permissions, permissions), ", "))
	for i := roles - 1; i >= 0; i-- {
		fmt.Fprintf(&text, "  R%d: {scope: platform, level: %d, %s}\n", i, i+1, options(i))
	}
	return text.String()
}

func listing(count int) func(int) string {
	return func(role int) string {
		return "permissions: [" + strings.Join(permissionRun(role*20, count, 20_000), ", ") + "]"
	}
}

func chained(role int) string {
	if role == 0 {
		return listing(20)(role)
	}
	return fmt.Sprintf("inherits: [R%d], %s", role-1, listing(20)(role))
}

func sharingAll(int) string { return "permissions: *all" }

func TestAThousandRolesInAChainHaveExactlyThePermissionsBelowThem(t *testing.T) {
	p := parse(t, large(1000, 20_000, chained))
	for i := range 1000 {
		last, _ := p.Permission(permissionName(i*20 + 19))
		next, _ := p.Permission(permissionName(i*20 + 20))
		if role := p.Roles[999-i]; role.Key != fmt.Sprint("R", i) || !role.Grants(last) || role.Grants(next) {
			t.Fatalf("the permissions of R%d do not end at %s", i, last.Name)
		}
	}
	for _, i := range []int{0, 3, 500, 999} {
		want := slices.Sorted(slices.Values(permissionRun(0, (i+1)*20, 20_000)))
		if got := p.PermissionsOf(p.Role(fmt.Sprint("R", i))); !slices.Equal(got, want) {
			t.Errorf("R%d has %d permissions, want the first %d", i, len(got), len(want))
		}
	}
}

func TestTheLimitsOnRolesAndPermissions(t *testing.T) {
	p := parse(t, large(2000, 50_000, sharingAll))
	if got := len(p.PermissionsOf(p.Role("R1999"))); got != 50_000 {
		t.Errorf("R1999 has %d permissions", got)
	}
	refused(t, large(2001, 1, sharingAll), "p.yaml:5: 2001 roles are declared; the limit is 2000.")
	refused(t, large(1, 50_001, sharingAll), "p.yaml:3: 50001 permissions are declared; the limit is 50000.")
}

// BenchmarkCompile reads 1,000 roles and 20,000 permissions, in several shapes.
func BenchmarkCompile(b *testing.B) {
	for _, shape := range []struct {
		name    string
		options func(int) string
	}{{"20 a role", listing(20)}, {"chain of 1000", chained}, {"200 a role", listing(200)}, {"500 a role", listing(500)}, {"all by anchor", sharingAll}} {
		b.Run(shape.name, func(b *testing.B) {
			text := large(1000, 20_000, shape.options)
			b.SetBytes(int64(len(text)))
			for b.Loop() {
				parse(b, text)
			}
		})
	}
}
