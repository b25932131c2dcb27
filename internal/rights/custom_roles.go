package rights

import (
	"context"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// StoredRole finds the role of a stored grant. customRole is what the SQL function custom_role gave for it.
// It fails only when a new policy brought the role while this request was running.
// Leaving the grant out would lower its holder's rank, so the request is refused instead.
func (r Reader) StoredRole(key string, customRole []byte) (*policy.Role, error) {
	if len(customRole) == 0 {
		if role := r.Rules.Role(key); role != nil {
			return role, nil
		}
		return nil, errNewRole(key)
	}
	var definition policy.CustomRole
	if err := json.Unmarshal(customRole, &definition); err != nil {
		return nil, fmt.Errorf("reading the definition of %s: %w", key, err)
	}
	return r.compile(definition)
}

func (r Reader) compile(definition policy.CustomRole) (*policy.Role, error) {
	if role := r.Rules.CompileCustomRole(definition); role != nil {
		return role, nil
	}
	return nil, errNewRole(definition.Base)
}

func errNewRole(key string) error {
	return fault.Outage(fmt.Errorf("the policy changed during the request: role %s is new", key))
}

// DefinitionOf converts a stored role of an org's.
func DefinitionOf(row read.CustomRole) policy.CustomRole {
	key, _, _ := strings.Cut(row.Key, "@")
	return policy.CustomRole{Org: row.OrgID, Key: key, Label: row.Label, Base: row.Base, Permissions: row.Permissions}
}

// OrgRules is the policy in force, and the roles that some orgs have defined.
type OrgRules struct {
	policy *authz.Rules
	byOrg  map[uuid.UUID]*authz.Rules
}

// In is the rules as one of those orgs has them. For any other it is the policy alone.
func (o OrgRules) In(org uuid.UUID) *authz.Rules {
	if rules := o.byOrg[org]; rules != nil {
		return rules
	}
	return o.policy
}

// RulesOfOrgs sends no statement unless the policy lets orgs define roles. Whether the caller may know of them is for its user to ask.
func (r Reader) RulesOfOrgs(ctx context.Context, orgs ...uuid.UUID) (OrgRules, error) {
	all := OrgRules{policy: r.Rules}
	if r.Rules.CustomRoles == nil || len(orgs) == 0 || len(orgs) == 1 && orgs[0] == authz.NoOrg {
		return all, nil
	}
	rows, err := r.Queries.CustomRolesOfOrgs(ctx, orgs)
	if err != nil {
		return all, fmt.Errorf("reading the roles of orgs: %w", err)
	}
	roles := map[uuid.UUID][]*policy.Role{}
	for _, row := range rows {
		role, err := r.compile(DefinitionOf(row))
		if err != nil {
			return all, err
		}
		roles[row.OrgID] = append(roles[row.OrgID], role)
	}
	all.byOrg = make(map[uuid.UUID]*authz.Rules, len(roles))
	for org, own := range roles {
		all.byOrg[org] = r.Rules.WithCustomRoles(own)
	}
	return all, nil
}

// RulesIn is RulesOfOrgs for one.
func (r Reader) RulesIn(ctx context.Context, org uuid.UUID) (*authz.Rules, error) {
	all, err := r.RulesOfOrgs(ctx, org)
	return all.In(org), err
}

// NamedRoleIn resolves a role that a caller typed, among the policy's and the org's. Only the org's cost a statement.
func (r Reader) NamedRoleIn(ctx context.Context, org uuid.UUID, name string) (*policy.Role, error) {
	if !policy.IsCustomKey(name) {
		return r.Rules.NamedRole(name)
	}
	rules, err := r.RulesIn(ctx, org)
	if err != nil {
		return nil, err
	}
	return rules.NamedRole(name)
}
