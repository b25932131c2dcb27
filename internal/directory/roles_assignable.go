package directory

import (
	"context"
	"slices"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/rights"
)

// cohortAt is the caller and a cohort of people, with all their grants that can apply at one scope.
type cohortAt struct {
	ref      rights.ScopeRef
	caller   rights.Scoped
	subjects rights.Subjects
}

func (s RoleService) cohortAt(ctx context.Context, p *Person, args rights.ScopeArgs) (cohortAt, error) {
	var in input.Checker
	ref := s.CheckScope(ctx, &in, args)
	if in.Err() != nil {
		return cohortAt{}, in.Err()
	}
	return loadOnce(p.cohort, ref, func(people []*Person) (cohortAt, error) {
		at, err := s.At(ctx, ref)
		if err != nil {
			return cohortAt{}, err
		}
		subjects, err := s.SubjectsAt(ctx, at.Scope, lists.Map(people, func(p *Person) *authz.Subject { return p.Subject })...)
		return cohortAt{ref: ref, caller: at, subjects: subjects}, err
	})
}

// CanManage reports whether the caller may change the person's role at the scope, or edit, suspend or remove them there.
func (s RoleService) CanManage(ctx context.Context, p *Person, args rights.ScopeArgs) (bool, error) {
	all, err := s.cohortAt(ctx, p, args)
	if err != nil {
		return false, err
	}
	at := all.caller
	may := func(permission policy.Permission) bool {
		return s.Rules.MayActOn(at.Subject, all.subjects[p.ID], permission, at.Scope) == nil
	}
	return may(policy.RolesManage) || at.Scope.Resource == nil && may(policy.MembersManage), nil
}

// Assignable lists the keys of the roles that Change would accept. It asks the same two questions.
func (s RoleService) Assignable(ctx context.Context, p *Person, args rights.ScopeArgs) ([]string, error) {
	all, err := s.cohortAt(ctx, p, args)
	if err != nil {
		return nil, err
	}
	at, target := all.caller, all.subjects[p.ID]
	type rulesAt rights.ScopeRef
	rules, err := loadOnce(p.cohort, rulesAt(all.ref), func([]*Person) (*authz.Rules, error) { return s.RulesIn(ctx, at.Scope.Org) })
	if err != nil {
		return nil, err
	}
	var keys []string
	for _, role := range rules.Givable(at.Scope.Kind()) {
		c, refusal := s.Rules.ChangeRole(at.Subject, target, at.Scope, role)
		if refusal != nil {
			continue
		}
		violations, err := s.Rules.CheckInvariants(slices.Values([]authz.Transition{c.Transition()}), s.counterAt(ctx, p, all))
		if err != nil {
			return nil, err
		}
		if len(violations) == 0 {
			keys = append(keys, role.Key)
		}
	}
	return keys, nil
}

// counterAt counts every role at the scope, once for the whole cohort.
func (s RoleService) counterAt(ctx context.Context, p *Person, all cohortAt) authz.Counter {
	type headcountsAt rights.ScopeRef
	// One person's change moves a count by one at most.
	const upTo = 3
	return func([]authz.RoleAt, int) (map[authz.RoleAt]authz.Headcount, error) {
		return loadOnce(p.cohort, headcountsAt(all.ref), func([]*Person) (map[authz.RoleAt]authz.Headcount, error) {
			counted := lists.Filter(s.Rules.Roles, authz.IsCounted)
			key := all.caller.Scope.Key()
			return s.Counter(ctx)(lists.Map(counted, func(role *policy.Role) authz.RoleAt { return authz.RoleAt{ScopeKey: key, Role: role} }), upTo)
		})
	}
}
