package devenv

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/authzen"
)

// banner is what `lintel dev` prints once it is ready.
type banner struct {
	rules                                             *authz.Rules
	base, data, cluster, urlFile, apiKey, platformKey string
	people                                            []DemoPerson
	ephemeral                                         bool
}

func (b banner) write(out io.Writer) error {
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	line := func(format string, args ...any) { _, _ = fmt.Fprintf(table, format+"\n", args...) } // a Builder takes every write

	line("\nLintel is running the policy %s.\n", b.rules.Name)
	line("  Console\t%s/console", b.base)
	line("  Playground\t%s/playground", b.base)
	line("  Mail\t%s%s", b.base, mailPath)
	line("  GraphQL\t%s/graphql", b.base)
	line("  AuthZEN\t%s%s, with the key %s", b.base, authzen.Prefix, cmp.Or(b.apiKey, "from LINTEL_API_KEYS"))
	line("  Back end\texport LINTEL_KEY=%s", b.platformKey)
	line("  Data\t%s", b.data)
	if b.ephemeral {
		line("  \t(removed when Lintel stops)")
	}
	if filepath.Dir(b.cluster) != b.data {
		line("  \t(the cluster is in %s, where Postgres's account can reach it)", b.cluster)
	}
	line("  Database\texport DATABASE_URL=$(cat %s)", shellQuote(b.urlFile))

	email := "you@example.com"
	if len(b.people) == 0 {
		line("\nThere are no demo people. Any address signs up as %s.", b.rules.DefaultRole.Key)
	} else {
		b.listPeople(line)
		isAdmin := func(p DemoPerson) bool { return p.Role == b.rules.Admin() }
		email = b.people[slices.IndexFunc(b.people, isAdmin)].Email
	}

	line("\nTry it:\n")
	line(`  curl -s %s/graphql -H 'Content-Type: application/json' `+
		`-H "Authorization: Bearer $(curl -s %[1]s/dev/token -d '{"email":"%s"}' | cut -d'"' -f4)" `+
		`-d '{"query":"{ viewer { effectiveRole nav { label href } } }"}'`+"\n", b.base, email)
	if err := table.Flush(); err != nil {
		return err
	}
	_, err := io.WriteString(out, text.String())
	return err
}

func (b banner) listPeople(line func(format string, args ...any)) {
	const mostShown = 30
	inOtherOrg := func(p DemoPerson) bool { return p.Org != "" && p.Org != demoOrgs[0] }
	shown := slices.DeleteFunc(slices.Clone(b.people), inOtherOrg)
	shown = shown[:min(len(shown), mostShown)]
	line("\nDemo people (any other address signs up as %s):\n", b.rules.DefaultRole.Key)
	for _, p := range shown {
		line("  %s\t%s\t%s", p.Email, p.Role.Key, p.Place())
	}
	if more := len(b.people) - len(shown); more > 0 {
		line("  and %d more, at %s/dev/people", more, b.base)
	}
}

func shellQuote(text string) string { return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'" }
