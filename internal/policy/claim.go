package policy

import (
	"fmt"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// Claim says which token claim brings a role.
type Claim struct {
	Path         []string
	Value        string
	SecondFactor bool
}

func (c *compiler) claim(n *yaml.Node) *Claim {
	f := c.fields(n, "claim", "path", "value", "second_factor")
	c.require(n, "claim", f, "path", "value")
	claim := &Claim{
		Path:         strings.Split(c.text(f["path"], "path"), "."),
		Value:        c.text(f["value"], "value"),
		SecondFactor: c.flag(f["second_factor"], "second_factor", true),
	}
	if len(claim.Path) > 1 && slices.Contains(claim.Path, "") {
		c.fail(f["path"], "a claim's path is names with one dot between them, such as app_metadata.role.")
	}
	if slices.ContainsFunc(claim.Path, func(part string) bool { return foldKey(part) == "UNSAFEMETADATA" }) {
		c.fail(f["path"], "users can write their own unsafe_metadata, so a role cannot come from it.")
	}
	return claim
}

// AboutActiveOrg reports whether the claim describes the session's active Clerk org. Such a claim gives nothing.
func (c *Claim) AboutActiveOrg() bool {
	return c.Path[0] == "o" || strings.HasPrefix(c.Path[0], "org_")
}

// CheckClaims refuses a role that comes from a claim about the active Clerk org. Its error is Problems.
// It is apart from Parse, because a policy that is already stored with such a role must still run.
func (p *Policy) CheckClaims() error {
	var problems Problems
	for _, role := range p.ClaimRoles {
		if role.Claim.AboutActiveOrg() && !role.Retired {
			cause := fmt.Sprintf("%s cannot come from the claim %s, which is about the active Clerk org: anyone who makes an org in Clerk "+
				"could have the role in every tenant. Use a claim that only you can write, such as app_metadata.role.",
				role.Key, strings.Join(role.Claim.Path, "."))
			problems = append(problems, Problem{File: p.Name, Line: role.Line, Cause: cause})
		}
	}
	if len(problems) > 0 {
		return problems
	}
	return nil
}

// Patterns gives two JSON objects. A token's claims bring the role if they contain either, as jsonb's @> means it.
func (c *Claim) Patterns() []any {
	var alone, listed any = c.Value, []string{c.Value}
	for _, name := range slices.Backward(c.Path) {
		alone, listed = map[string]any{name: alone}, map[string]any{name: listed}
	}
	return []any{alone, listed}
}
