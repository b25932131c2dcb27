package sheet

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/lintel-authz/lintel/internal/fault"
)

// naming is what the operator said about a file's headings.
type naming struct {
	// columns is by folded heading.
	columns map[string]column
	// headings are as the operator typed them.
	headings []string
	// resourceKind is set if the resource cells are bare ids.
	resourceKind string
}

func namingOf(o Options) (naming, error) {
	n := naming{columns: map[string]column{}}
	for _, heading := range slices.Sorted(maps.Keys(o.Columns)) {
		meant, kind, hasKind := strings.Cut(o.Columns[heading], ":")
		c := columnNamed(meant)
		if c == unknown || hasKind && (c != resource || kind == "") {
			return n, fmt.Errorf("--column: there is no column %s. Use resource:KIND or one of %s", fault.Quote(o.Columns[heading]), strings.Join(AllHeadings(), ", "))
		}
		if isSecret(heading) {
			return n, fmt.Errorf("--column: %s holds secrets, and is never read", fault.Quote(heading))
		}
		if hasKind {
			n.resourceKind = kind
		}
		if err := n.add(heading, c); err != nil {
			return n, err
		}
	}
	for _, heading := range o.Ignore {
		if err := n.add(heading, dropped); err != nil {
			return n, err
		}
	}
	return n, nil
}

func (n *naming) add(heading string, c column) error {
	if earlier, named := n.columns[fold(heading)]; named && earlier != c {
		return fmt.Errorf("--column and --ignore-column give %s two meanings. Keep one", fault.Quote(heading))
	}
	n.columns[fold(heading)] = c
	n.headings = append(n.headings, heading)
	return nil
}

func (n *naming) columnOf(heading string) column {
	if c, named := n.columns[fold(heading)]; named {
		return c
	}
	return columnNamed(heading)
}

func columnNamed(heading string) column {
	folded := fold(heading)
	return column(slices.IndexFunc(spellings[:], func(names []string) bool {
		return slices.ContainsFunc(names, func(name string) bool { return strings.ReplaceAll(name, "_", "") == folded })
	}))
}

var shellWord = regexp.MustCompile(`^\w[\w.-]*$`)

// argument is a heading as it is typed in a shell.
func argument(heading string) string {
	if shellWord.MatchString(heading) {
		return heading
	}
	return fault.Quote(heading)
}

// NameOption is the option that reads the heading as a column.
func NameOption(heading, column string) string { return "--column " + argument(heading) + "=" + column }

// IgnoreOption is the option that leaves the heading's column out.
func IgnoreOption(heading string) string { return "--ignore-column " + argument(heading) }
