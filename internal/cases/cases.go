// Package cases runs an adopter's expectations of a policy: these people hold these roles, so expect this answer.
// It needs no database, and every answer comes from authz.
package cases

import (
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/policy"
)

// Suite gathers the results of the files run against one policy.
type Suite struct {
	rules    *authz.Rules
	Passed   int
	Failures []Failure

	roles       map[*policy.Role]bool
	permissions map[string]bool
}

// Failure is a case that got another answer than it expects.
type Failure struct {
	File            string
	Line            int
	Name, Want, Got string
}

// New makes a Suite that has run nothing.
func New(rules *authz.Rules) *Suite {
	return &Suite{rules: rules, roles: map[*policy.Role]bool{}, permissions: map[string]bool{}}
}

// RunFile is Run for the file at a path.
func (s *Suite) RunFile(path string) error {
	file, err := os.Open(path) //nolint:gosec // the operator names the file
	if err != nil {
		return err
	}
	defer file.Close()
	source, err := io.ReadAll(io.LimitReader(file, policy.MaxBytes+1))
	if err != nil {
		return err
	}
	return s.Run(path, source)
}

// Run runs a file's cases. If the file has faults it runs none, and the error is policy.Problems.
func (s *Suite) Run(name string, source []byte) error {
	doc, err := policy.ReadDocument(name, "a file of cases", source)
	if err != nil {
		return err
	}
	w := &world{Document: doc, rules: s.rules, suite: s}
	f := doc.Fields(doc.Root, "the file", "orgs", "resources", "custom_roles", "people", "groups", "cases")
	w.readScopes(f["orgs"], f["resources"])
	w.readCustomRoles(f["custom_roles"])
	w.readPeople(f["people"])
	w.readGroups(f["groups"])
	var cases []testCase
	for _, n := range doc.List(f["cases"]) {
		cases = append(cases, w.readCase(n))
	}
	if len(cases) == 0 {
		doc.Fail(doc.Root, "the file needs at least one case under cases.")
	}
	if err := doc.Err(); err != nil {
		return err
	}
	for _, c := range cases {
		w.setClock(c.when)
		if got, passed := c.run(); passed {
			s.Passed++
		} else {
			s.Failures = append(s.Failures, Failure{name, c.line, c.name, c.want, got})
		}
	}
	return nil
}

// Uncovered lists the roles that took part in no case, and the permissions that no case asked for.
// A built-in permission that no role has needs no case.
func (s *Suite) Uncovered() (roles, permissions []string) {
	roles = policy.Keys(slices.DeleteFunc(slices.Clone(s.rules.Roles), func(r *policy.Role) bool { return s.roles[r] }))
	held := s.rules.SetOf(s.rules.Roles...)
	for _, p := range s.rules.Permissions() {
		if !s.permissions[p.Name] && (s.rules.LineOf(p) > 0 || held.Has(p)) {
			permissions = append(permissions, p.Name)
		}
	}
	return roles, permissions
}

// WriteText prints the failures, the counts and the coverage. With all it cuts no list short.
func (s *Suite) WriteText(w io.Writer, all bool) error {
	const namesShown = 20
	var text strings.Builder
	for _, f := range s.Failures {
		fmt.Fprintf(&text, "%s:%d: %s\n  expected: %s\n  got:      %s\n", f.File, f.Line, f.Name, f.Want, f.Got)
	}
	fmt.Fprintf(&text, "%d passed, %d failed.\n", s.Passed, len(s.Failures))
	uncovered := func(what string, names []string) {
		switch {
		case len(names) == 0:
			fmt.Fprintf(&text, "Every %s is covered.\n", what)
		case all || len(names) <= namesShown:
			fmt.Fprintf(&text, "No case covers these %ss: %s.\n", what, strings.Join(names, ", "))
		default:
			fmt.Fprintf(&text, "No case covers these %ss: %s and %d more. --all shows them.\n", what, strings.Join(names[:namesShown], ", "), len(names)-namesShown)
		}
	}
	roles, permissions := s.Uncovered()
	uncovered("role", roles)
	uncovered("permission", permissions)
	_, err := io.WriteString(w, text.String())
	return err
}
