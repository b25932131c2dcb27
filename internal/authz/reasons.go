package authz

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/policy"
)

// The words here come from the policy, the subject's own grants and the scope's Name, and so tell nobody anything
// above their ceiling. Without a Name they are the same for a scope that is hidden and one that does not exist.

// Lacks is the refusal for a permission that the subject does not have at the scope. It names the roles that would do.
func (r *Rules) Lacks(s *Subject, p policy.Permission, at Scope) error {
	if p.IsOff() {
		return s.refuse(at, "You need the built-in permission %s, which the policy gives to no role.", p.Name)
	}
	own := p
	own.Own = true
	if s.Can(own, at) {
		return s.refuse(at, "You may do this to your own rows only.")
	}
	var roles []*policy.Role
	for _, role := range r.Givable(at.Kind()) {
		if role.Grants(p) {
			roles = append(roles, role)
		}
	}
	if words := r.oneOf(roles, at); words != "" {
		return s.refuse(at, "You need %s %s.", words, at.where())
	}
	return s.refuse(at, "You need the permission %s %s.", p.Name, at.where())
}

// Allows says why the subject has the permission at the scope.
func (s *Subject) Allows(p policy.Permission, at Scope) string {
	return fmt.Sprintf("Your role %s allows this.", Highest(s.Granting(p, at)).Role.Label)
}

// Granting lists the subject's grants in force at the scope that bring the permission.
func (s *Subject) Granting(p policy.Permission, at Scope) []Grant {
	return lists.Filter(s.InForce(at), func(g Grant) bool { return g.Role.Grants(p) })
}

// oneOf words a choice of roles at a scope: "Manager or higher" where that is exact, else a short list, else nothing.
func (r *Rules) oneOf(roles []*policy.Role, at Scope) string {
	const longestList = 4
	all := slices.DeleteFunc(r.Givable(at.Kind()), (*policy.Role).IsCustom)
	chosen := slices.DeleteFunc(slices.Clone(all), func(role *policy.Role) bool { return !slices.Contains(roles, role) })
	n := len(chosen)
	switch {
	case n > 1 && slices.Equal(chosen, all[:n]) && (n == len(all) || all[n].Level < all[n-1].Level):
		return chosen[n-1].Label.String() + " or higher"
	case n > longestList:
		return ""
	}
	return eitherOf(chosen)
}

// eitherOf writes "A, B or C" with the roles' labels.
func eitherOf(roles []*policy.Role) string {
	var labels []string
	for _, role := range roles {
		if label := role.Label.String(); !slices.Contains(labels, label) {
			labels = append(labels, label)
		}
	}
	if last := len(labels) - 1; last > 0 {
		return strings.Join(labels[:last], ", ") + " or " + labels[last]
	}
	return strings.Join(labels, "")
}
