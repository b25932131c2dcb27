package policy

import (
	"cmp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// Sessions holds what the policy asks of Clerk sessions.
type Sessions struct {
	// RevokeOnRoleChange signs a user out everywhere when someone else changes their roles.
	RevokeOnRoleChange bool
	// Reverify lists the mutations that need a recent verification, and Reverification names Clerk's preset for how recent.
	Reverify       []string
	Reverification string
	// ReverifyLine is where the file lists them.
	ReverifyLine int
}

// reverifications has the strictest first.
var reverifications = []string{"strict_mfa", "strict", "moderate", "lax"}

// LaxerThan reports whether s accepts a verification that other refuses.
func (s Sessions) LaxerThan(other Sessions) bool {
	return slices.Index(reverifications, s.Reverification) > slices.Index(reverifications, other.Reverification)
}

func (c *compiler) readSessions(n *yaml.Node) {
	f := c.fields(n, "sessions", "revoke_on_role_change", "reverify", "reverification")
	c.Sessions = Sessions{
		RevokeOnRoleChange: c.flag(f["revoke_on_role_change"], "revoke_on_role_change", false),
		Reverification:     cmp.Or(c.text(f["reverification"], "reverification"), "strict"),
	}
	if list := f["reverify"]; list != nil {
		c.Sessions.ReverifyLine = list.Line
	}
	for _, mutation := range c.names(f["reverify"], "reverify") {
		c.Sessions.Reverify = append(c.Sessions.Reverify, mutation.Value)
	}
	if level := c.Sessions.Reverification; !slices.Contains(reverifications, level) {
		c.fail(f["reverification"], "reverification must be one of %s.%s", strings.Join(reverifications, ", "), Suggest(level, reverifications))
	}
}
