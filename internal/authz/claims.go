package authz

import "slices"

// Claimed returns the roles that a verified token's claims bring, and those that it would bring with a second factor.
func (r *Rules) Claimed(claims map[string]any, secondFactor bool) (held, unverified []Grant) {
	for _, role := range r.ClaimRoles {
		var value any = claims
		for _, name := range role.Claim.Path {
			object, _ := value.(map[string]any)
			value = object[name]
		}
		values, isList := value.([]any)
		if !isList {
			values = []any{value}
		}
		switch {
		case role.Retired || role.Claim.AboutActiveOrg() || !slices.Contains(values, any(role.Claim.Value)):
		case secondFactor || !role.Claim.SecondFactor:
			held = append(held, Grant{Role: role})
		default:
			unverified = append(unverified, Grant{Role: role})
		}
	}
	return held, unverified
}
