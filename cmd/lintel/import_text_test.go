package main

import (
	"fmt"
	"testing"

	"github.com/lintel-authz/lintel/internal/operator"
	"github.com/lintel-authz/lintel/internal/policy"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestAnImportAndSeedOwnerPutAddressesInTheNormalForm(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	imports(w, "id,email,verified_emails\nann,Ann@Bücher.example\u200b,Ann@Bücher.example\u200b\n")
	has(w, `SELECT verified_emails::text FROM lintel.users`, "{ann@xn--bcher-kva.example}")
	_, _, err := operator.SeedOwner(t.Context(), w.Ledger, "\u200bann@BÜCHER.example", "")
	Must(t, err)
}

func TestAnImportGivesNoOrgAReservedSlug(t *testing.T) {
	t.Parallel()
	w := New(t, Policy(t, "default").Source+"\nreserved_slugs: [new]\n")
	refuses(w, "id,role,org\nann,ORG_OWNER,new # is reserved")
	refuses(w, "id,role,org,org_name\nann,ORG_OWNER,new,Acme # is reserved")
	imports(w, "id,role,org\nann,ORG_OWNER,New\n")
	has(w, `SELECT left(slug, 4) FROM lintel.orgs`, "new-")
}

func TestAReservedSlugMustBeASlug(t *testing.T) {
	_, err := policy.Parse("test.yaml", []byte(Policy(t, "default").Source+"\nreserved_slugs: [New]\n"))
	Contains(t, fmt.Sprint(err), `"New" in reserved_slugs is not a slug`)
}

func TestAnExportWithOddTextFromAnEarlierReleaseImportsWhole(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	imports(w, "id,email,name,role,org,org_name\nann,ann@example.com,Ann,ORG_OWNER,new,Acme\n")
	w.Exec(`UPDATE lintel.orgs SET name = $1`, "\u3164")
	w.Exec(`UPDATE lintel.memberships SET name = $1`, "\u3164")
	w.Exec(`UPDATE lintel.users SET name = $1, email = $2, verified_emails = '{}'`, "\u3164", "ann\u00a0lee@example.com")

	fresh := New(t, Policy(t, "default").Source+"\nreserved_slugs: [new]\n")
	imports(fresh, exported(w))
	if got, want := exported(fresh), exported(w); got != want {
		t.Errorf("the export is now\n%s, want\n%s", got, want)
	}
}
