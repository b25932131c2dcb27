package analysis

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/lintel-authz/lintel/internal/policy"
)

// Finding is something in a valid policy that its author may not have meant.
type Finding struct {
	// Name is what the policy accepts it by. It has no line number, so it outlasts edits.
	Name    string
	Line    int
	Message string
	Details []string
	// Reason is the policy's reason for accepting it. It is empty for a finding that is open.
	Reason string
}

// Findings is the result of a check, in the file's order.
type Findings struct {
	File           string
	Open, Accepted []Finding
	// Notes are worth knowing, and need no accepting.
	Notes []Finding
}

type checker struct {
	*Model
	Findings
	accepted map[string]policy.Acceptance
	found    map[string]bool
}

// withdrawnFinding starts the name of a finding that only the first release reports. A policy may still accept it.
const withdrawnFinding = "lifted-rank:"

// Check finds ways up, org owners who cannot list their members, unused permissions,
// nav items, previews and redirects that lead nowhere, redirect loops,
// gaps in sessions.reverify, settings for groups and orgs' own roles that cannot work, and acceptances that match none of these.
func (m *Model) Check() Findings {
	c := &checker{Model: m, Findings: Findings{File: m.rules.Name}, accepted: map[string]policy.Acceptance{}, found: map[string]bool{}}
	for _, a := range m.rules.Accepted {
		c.accepted[a.Finding] = a
	}
	c.waysUp()
	c.ownersWithoutMemberList()
	c.unusedPermissions()
	c.deadNav(m.rules.Nav, m.visitors())
	c.deadPreviews()
	c.deadRedirects()
	c.redirectLoops()
	c.reverifyGaps()
	c.unusableGroups()
	c.unusableCustomRoles()
	c.shadowedPermissions()
	c.noteGroupManagers()
	c.noteAddablePermissions()

	var open []string
	for _, f := range c.Open {
		open = append(open, f.Name)
	}
	for _, a := range m.rules.Accepted {
		if !c.found[a.Finding] && !strings.HasPrefix(a.Finding, withdrawnFinding) {
			c.stale(a, "There is no such finding, so the acceptance can go."+policy.Suggest(a.Finding, open))
		}
	}
	for _, list := range [][]Finding{c.Open, c.Accepted} {
		slices.SortStableFunc(list, func(a, b Finding) int { return cmp.Compare(a.Line, b.Line) })
	}
	return c.Findings
}

// add files a finding. It is accepted if the policy names it and covered says that the acceptance is wide enough.
func (c *checker) add(f Finding, covered bool) {
	c.found[f.Name] = true
	if a, named := c.accepted[f.Name]; named && covered {
		f.Reason = a.Reason
		c.Accepted = append(c.Accepted, f)
	} else {
		c.Open = append(c.Open, f)
	}
}

// note files a finding that is about no permissions, which an acceptance that lists some does not cover.
func (c *checker) note(name string, line int, format string, args ...any) {
	a := c.accepted[name]
	if len(a.Permissions) > 0 && !c.found[name] {
		c.stale(a, "Only the acceptance of a way up takes permissions.")
	}
	c.add(Finding{Name: name, Line: line, Message: fmt.Sprintf(format, args...)}, true)
}

// stale findings cannot be accepted in their turn.
func (c *checker) stale(a policy.Acceptance, message string) {
	c.Open = append(c.Open, Finding{Name: "stale-acceptance:" + a.Finding, Line: a.Line, Message: message})
}

// unusedPermissions finds those that no role is given. A superrole has them all, so it counts only for
// one that a route, a nav item or a field asks for.
func (c *checker) unusedPermissions() {
	given := c.rules.SetOf(slices.DeleteFunc(slices.Clone(c.rules.Roles), func(r *policy.Role) bool { return r.Superrole })...)
	held := c.rules.SetOf(c.rules.Roles...)
	asked := map[string]bool{}
	ask := func(p *policy.Permission) {
		if p != nil && !p.IsOff() {
			asked[p.Name] = true
		}
	}
	for _, route := range c.rules.Routes {
		ask(route.Permission)
	}
	for _, f := range c.fields {
		ask(f.check.Permission)
	}
	for items := slices.Clone(c.rules.Nav); len(items) > 0; items = append(items[1:], items[0].Children...) {
		ask(items[0].Permission)
	}
	for _, p := range c.rules.Permissions() {
		if line := c.rules.LineOf(p); line > 0 && !given.Has(p.OnOwnRows()) && (!asked[p.Name] || !held.Has(p)) {
			c.note("unused-permission:"+p.Name, line, "No role is given %s.", p.Name)
		}
	}
}

// shadowedPermissions notes a declared permission that has the name of a built-in one. A policy may have had it first.
func (c *checker) shadowedPermissions() {
	for _, p := range c.rules.Shadowing() {
		c.Notes = append(c.Notes, Finding{Name: "note:" + p.Name, Line: c.rules.LineOf(p), Message: fmt.Sprintf(
			"%s is declared, so it is your own, and the built-in permission of that name is off. To turn that on, take it out of this list.", p.Name)})
	}
}

// WriteText prints the open findings, and a summary. With all it cuts no list of findings short, and prints the accepted ones.
func (fs Findings) WriteText(w io.Writer, all bool) error {
	out := newPrinter(w)
	show := func(f Finding) {
		out.line("%s:%d: %s", fs.File, f.Line, f.Name)
		out.line("  %s", f.Message)
		for _, detail := range f.Details {
			out.line("    %s", detail)
		}
		if f.Reason != "" {
			out.line("  Accepted: %s", f.Reason)
		}
	}
	// The limit is for each kind, so that a thousand unused permissions do not hide one way up.
	shown, hidden := map[string]int{}, 0
	for _, f := range fs.Open {
		kind, _, _ := strings.Cut(f.Name, ":")
		if shown[kind]++; all || shown[kind] <= entriesShown {
			show(f)
		} else {
			hidden++
		}
	}
	if hidden > 0 {
		out.line("… and %d more. --all shows them.", hidden)
	}
	if all {
		for _, f := range fs.Accepted {
			show(f)
		}
	}
	for i, f := range fs.Notes {
		if i == entriesShown && !all {
			out.line("… and %d more notes. --all shows them.", len(fs.Notes)-i)
			break
		}
		show(f)
	}
	out.line("%s: %d open, %d accepted.", fs.File, len(fs.Open), len(fs.Accepted))
	return out.Flush()
}
