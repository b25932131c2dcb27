package rls

import "fmt"

// unregistered lists the ways of having the permission at a resource of an implicit kind that has no row, which
// permitted_resources cannot name. Only a platform role that cascades reaches one.
func (t Table) unregistered(permission string) []string {
	if !t.kindIsImplicit || t.ResourceColumn == "" {
		return nil
	}
	// Every id is greater than the empty text, and none is greater than null. Unlike a plain AND, an index can serve this.
	atAnyResource := func(permission string) string {
		return fmt.Sprintf("%s > (SELECT CASE WHEN lintel.permitted_everywhere(%s) THEN '' END)\n        AND (%s) BETWEEN (SELECT false) AND true",
			t.resourceID(), quoteText(permission), t.hasNoResource())
	}
	ways := []string{atAnyResource(permission)}
	if t.OwnerColumn != "" {
		caller := "user_id"
		if t.OwnerIsClerkID {
			caller = "clerk_id"
		}
		ways = append(ways, fmt.Sprintf("%s = (SELECT lintel.%s()) AND %s", quoteName(t.OwnerColumn), caller, atAnyResource(permission+ownSuffix)))
	}
	return ways
}
