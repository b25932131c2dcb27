package policy

import (
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/input"
)

func (c *compiler) readReservedSlugs(n *yaml.Node) {
	for _, item := range c.names(n, "reserved_slugs") {
		if !input.IsSlug(item.Value) {
			c.fail(item, "%q in reserved_slugs is not a slug: use lower-case letters, digits and single hyphens.", item.Value)
		}
		c.ReservedSlugs = append(c.ReservedSlugs, item.Value)
	}
}

// IsReservedSlug reports whether the policy keeps the slug from orgs.
func (p *Policy) IsReservedSlug(slug string) bool { return slices.Contains(p.ReservedSlugs, slug) }

// CheckSlug refuses a reserved slug, as BAD_USER_INPUT.
func (p *Policy) CheckSlug(slug string) error {
	if p.IsReservedSlug(slug) {
		return fault.New(fault.BadInput, "The slug %q is reserved. Choose another.", slug)
	}
	return nil
}
