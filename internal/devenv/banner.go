package devenv

import (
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
}

func (b banner) write(out io.Writer) error {
	const mostShown = 30
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	line := func(format string, args ...any) { _, _ = fmt.Fprintf(table, format+"\n", args...) } // a Builder takes every write

	line("\nLintel is running the policy %s.\n", b.rules.Name)
	line("  Console\t%s/console", b.base)
	line("  Playground\t%s/playground", b.base)
	line("  GraphQL\t%s/graphql", b.base)
	line("  AuthZEN\t%s%s, with the key %s", b.base, authzen.Prefix, b.apiKey)
	line("  Back end\texport LINTEL_KEY=%s", b.platformKey)
	line("  Data\t%s", b.data)
	if filepath.Dir(b.cluster) != b.data {
		line("  \t(the cluster is in %s, where Postgres's account can reach it)", b.cluster)
	}
	line("  Database\texport DATABASE_URL=$(cat %s)", shellQuote(b.urlFile))

	all := DemoPeople(b.rules.Policy)
	people := slices.DeleteFunc(slices.Clone(all), func(p DemoPerson) bool { return p.Org != "" && p.Org != demoOrgs[0] })
	line("\nDemo people (any other address signs up as %s):\n", b.rules.DefaultRole.Key)
	for _, p := range people[:min(len(people), mostShown)] {
		line("  %s\t%s\t%s", p.Email, p.Role.Key, p.Place())
	}
	if more := len(all) - min(len(people), mostShown); more > 0 {
		line("  and %d more, at %s/dev/people", more, b.base)
	}

	line("\nTry it:\n")
	admin := all[slices.IndexFunc(all, func(p DemoPerson) bool { return p.Role == b.rules.Admin() })]
	line(`  curl -s %s/graphql -H 'Content-Type: application/json' `+
		`-H "Authorization: Bearer $(curl -s %[1]s/dev/token -d '{"email":"%s"}' | cut -d'"' -f4)" `+
		`-d '{"query":"{ viewer { effectiveRole nav { label href } } }"}'`+"\n", b.base, admin.Email)
	if err := table.Flush(); err != nil {
		return err
	}
	_, err := io.WriteString(out, text.String())
	return err
}

func shellQuote(text string) string { return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'" }
