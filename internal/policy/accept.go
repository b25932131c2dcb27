package policy

import (
	"strings"

	"go.yaml.in/yaml/v3"
)

// Acceptance says that a finding of `lintel policy check` is meant. It decides nothing, so its names are
// not resolved here: a stale one is for the check to report, and must not stop a server.
type Acceptance struct {
	Finding, Reason string
	// Permissions narrows the acceptance of a way up to these. Empty accepts them all.
	Permissions []string
	Line        int
}

func (c *compiler) readAccepted(n *yaml.Node) {
	lines := map[string]int{}
	for _, item := range c.list(n) {
		f := c.fields(item, "an acceptance", "finding", "reason", "permissions")
		c.require(item, "an acceptance", f, "finding", "reason")
		a := Acceptance{Finding: c.text(f["finding"], "finding"), Line: item.Line}
		if reason := f["reason"]; reason != nil {
			// A reason may run over several lines.
			joined := *reason
			joined.Value = strings.Join(strings.Fields(reason.Value), " ")
			a.Reason = c.text(&joined, "reason")
		}
		for _, name := range c.names(f["permissions"], "permissions") {
			a.Permissions = append(a.Permissions, name.Value)
		}
		if f["permissions"] != nil && len(a.Permissions) == 0 {
			c.fail(f["permissions"], "permissions must name at least one. Leave it out to accept them all.")
		}
		if line, seen := lines[a.Finding]; seen && a.Finding != "" {
			c.fail(item, "duplicate acceptance of %s; it is first given on line %d.", a.Finding, line)
		}
		lines[a.Finding] = item.Line
		c.Accepted = append(c.Accepted, a)
	}
}
