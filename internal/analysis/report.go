package analysis

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
)

// WriteJSON prints the whole diff.
func (d *Diff) WriteJSON(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(d)
}

// WriteText prints the diff for a terminal. With all it cuts no list short.
func (d *Diff) WriteText(w io.Writer, all bool) error {
	return d.write(w, all, style{heading: "\n%s", item: "  ", gain: "+", loss: "-", name: plain})
}

// WriteMarkdown prints the diff for a pull request. Whatever a policy or a person wrote is in a code span.
func (d *Diff) WriteMarkdown(w io.Writer, all bool) error {
	return d.write(w, all, style{heading: "\n### %s\n", item: "- ", gain: "**gains**", loss: "loses", name: code})
}

type style struct {
	heading, item, gain, loss string
	name                      func(string) string
}

func (d *Diff) write(w io.Writer, all bool, s style) error {
	out := newPrinter(w)
	mostNames, mostEntries := namesShown, entriesShown
	if all {
		mostNames, mostEntries = math.MaxInt, math.MaxInt
	}
	cut := false
	names := func(list []string) string {
		styled := slices.Clone(list)
		for i := range min(mostNames, len(list)) {
			styled[i] = s.name(list[i])
		}
		cut = cut || len(list) > mostNames
		return abridge(styled, mostNames)
	}
	more := func(count int) {
		if count > 0 {
			out.line("\n… and %d more.", count)
			cut = true
		}
	}
	out.line("From %s to %s: %s", s.name(d.Old), s.name(d.New), d.verdict())

	// What widens comes first, so that cutting the list short never hides why the verdict is what it is.
	entries := slices.Clone(d.Entries)
	slices.SortStableFunc(entries, func(a, b Entry) int { return first(a.gains(), b.gains()) })
	for _, e := range entries[:min(mostEntries, len(entries))] {
		heading := s.name(e.Who)
		if e.Holders != nil {
			heading += ": " + countPeople(*e.Holders)
		}
		out.line(s.heading, heading)
		for _, c := range e.Changes {
			aspect := c.Aspect
			if len(c.Scopes) > 0 {
				aspect += " (" + strings.Join(c.Scopes, ", ") + ")"
			}
			if len(c.Gains) > 0 {
				out.line("%s%s %s: %s", s.item, s.gain, aspect, names(c.Gains))
			}
			if len(c.Loses) > 0 {
				out.line("%s%s %s: %s", s.item, s.loss, aspect, names(c.Loses))
			}
		}
	}
	more(len(entries) - mostEntries)

	settings := slices.Clone(d.Settings)
	slices.SortStableFunc(settings, func(a, b Setting) int { return first(a.Widens, b.Widens) })
	if len(settings) > 0 {
		out.line(s.heading, "Settings")
	}
	for _, setting := range settings[:min(mostEntries, len(settings))] {
		out.line("%s%s: %s → %s%s", s.item, s.name(setting.Name), s.name(setting.Old), s.name(setting.New), map[bool]string{true: " (widens)"}[setting.Widens])
	}
	more(len(settings) - mostEntries)

	if len(d.Withdrawn) > 0 {
		out.line(s.heading, "Taken from the orgs' own roles, for good")
	}
	for _, withdrawn := range d.Withdrawn[:min(mostEntries, len(d.Withdrawn))] {
		out.line("%s%s%s", s.item, s.name(withdrawn.Permission), withdrawn.count())
	}
	more(len(d.Withdrawn) - mostEntries)

	if d.People != nil && len(entries)+len(d.Withdrawn) > 0 {
		out.line(s.heading, "This touches "+countPeople(d.People.Total))
		for _, p := range d.People.Listed {
			who := strings.TrimSpace(fmt.Sprintf("%s <%s>", p.Name, cmp.Or(p.Email, p.ClerkID)))
			out.line("%s%s: %s", s.item, s.name(who), names(p.Holds))
		}
		more(int(d.People.Total) - len(d.People.Listed))
	}
	if cut {
		out.line("\nSome lists are cut short. --all shows everything.")
	}
	return out.Flush()
}

func (e Entry) gains() bool {
	return slices.ContainsFunc(e.Changes, func(c Change) bool { return len(c.Gains) > 0 })
}

// first orders true before false.
func first(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return -1
	}
	return 1
}

func (d *Diff) verdict() string {
	switch {
	case d.Widens:
		return "access widens."
	case len(d.Entries)+len(d.Settings) > 0:
		return "access changes, and does not widen."
	}
	return "nobody's access changes."
}

func countPeople(n int64) string {
	if n == 1 {
		return "1 person"
	}
	return fmt.Sprintf("%d people", n)
}
