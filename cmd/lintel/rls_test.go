package main

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/lintel-authz/lintel/internal/testkit"
)

func TestTheQuotesExampleIsWhatItsCommandPrints(t *testing.T) {
	doc, err := os.ReadFile("../../examples/quotes/doc.go")
	testkit.Must(t, err)
	want, err := os.ReadFile("../../examples/quotes/row_security.sql")
	testkit.Must(t, err)
	args := strings.Fields(regexp.MustCompile(`policy rls .*`).FindString(string(doc)))
	if got := run(t, 0, nil, args...); got != string(want) {
		t.Errorf("examples/quotes/row_security.sql is stale. The command prints:\n%s", got)
	}
}

func TestPolicyRLSCatchesATypoWhenItHasAPolicy(t *testing.T) {
	args := []string{"policy", "rls", "--table", "quotes", "--read", "quote.read", "--org-column", "org", "--org-type", "text", "--owner-column", "by", "--owner-id", "clerk"}
	testkit.Contains(t, run(t, 0, nil, args...), `"org"::uuid`, `"by" = (SELECT lintel.clerk_id())`)
	testkit.Contains(t, run(t, 1, []string{"LINTEL_POLICY=storefront"}, args...), `--read: the policy storefront has no permission "quote.read". Did you mean quotes.read?`)
}

func TestVerifyFailsOnceASchemaToolHasDroppedThePolicies(t *testing.T) {
	t.Parallel()
	w := testkit.New(t, "storefront")
	env := []string{"DATABASE_URL=" + w.DatabaseURL}
	guard := strings.Fields("policy rls --table quotes --read quotes.read --org-column org")
	verifications := [][]string{append(guard, "--verify"), strings.Fields("policy rls --verify --table quotes")}
	w.Exec("CREATE TABLE quotes (org uuid);" + run(t, 0, nil, guard...))
	for _, verify := range verifications {
		testkit.Contains(t, run(t, 0, env, verify...), "quotes is guarded")
	}

	w.Exec("ALTER TABLE quotes DISABLE ROW LEVEL SECURITY; DROP POLICY lintel_select ON quotes CASCADE")
	for _, verify := range verifications {
		testkit.Contains(t, run(t, 1, env, verify...), "quotes is not guarded", "every row shows", "lintel_select is missing", "To guard it again")
	}
	testkit.Contains(t, run(t, 1, nil, verifications[0]...), "DATABASE_URL is missing")
	testkit.Contains(t, run(t, 1, env, "policy", "rls", "--table", "quotes"), "--read must name a permission")
}
