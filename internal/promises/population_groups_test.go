package promises_test

import (
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/policy"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

// addGroupsAndOwnRoles gives each org roles of its own and nested groups. The orgs' roles have the same keys, and differ in all else.
// The rows include what only time leaves behind: a grant that has expired, and a place that someone has with no org role.
func addGroupsAndOwnRoles(w *Population, seed int) {
	d := newDice(seed)
	p := Policy(w.T, w.Value(`SELECT source FROM lintel.policies`))
	for _, org := range where(w.Places, func(at Place) bool { return at.Kind() == policy.Org }) {
		roles := slices.Concat(p.Roles, defineRandomRoles(w, d, org.Org))
		groups := addRandomGroups(w, d, org.Org)
		for _, at := range where(w.Places, func(at Place) bool { return at.Org == org.Org }) {
			fitting := where(roles, func(role *policy.Role) bool { return role.HeldAt(at.Kind()) && role != p.Top(policy.Org) })
			grantAtRandom(w, d, at, fitting, groups)
		}
	}
}

func defineRandomRoles(w *Population, d dice, org uuid.UUID) (roles []*policy.Role) {
	ctx := w.T.Context()
	Must(w.T, w.Ledger.Run(ctx, ledger.Write{Lock: ledger.LockOrg(org)}, func(tx *ledger.Tx) error {
		roles = nil
		bases := where(tx.Rules.Roles, func(base *policy.Role) bool { return tx.Rules.CheckBase(base) == nil })
		for n := range 4 {
			added := where([]string{"notes.read", "notes.write:own", "roles.manage"}, func(string) bool { return d.oneIn(2) })
			role, err := tx.Rules.NewCustomRole(policy.CustomRole{Org: org, Label: fmt.Sprint("Role ", n), Base: pick(d, bases).Key, Permissions: added})
			if err != nil {
				return err
			}
			if role, err = tx.CreateRole(ctx, role, ""); err != nil {
				return err
			}
			roles = append(roles, role)
		}
		return nil
	}))
	return roles
}

// addRandomGroups returns Everyone too.
func addRandomGroups(w *Population, d dice, org uuid.UUID) []uuid.UUID {
	groups, paths := []uuid.UUID{org}, [][]uuid.UUID{nil}
	for n := range 4 {
		id := ledger.NewID()
		path := append(slices.Clone(pick(d, paths)), id)
		groups, paths = append(groups, id), append(paths, path)
		w.Exec(`INSERT INTO lintel.groups (id, org_id, name, path) VALUES ($1, $2, $3, $4)`, id, org, fmt.Sprint("Group ", n), path)
		for _, p := range where(w.People, func(*Person) bool { return d.oneIn(4) }) {
			w.Exec(`INSERT INTO lintel.group_members (group_id, org_id, user_id)
				SELECT $1, org_id, user_id FROM lintel.memberships WHERE org_id = $2 AND user_id = $3`, id, org, p.ID)
		}
	}
	return groups
}

func grantAtRandom(w *Population, d dice, at Place, roles []*policy.Role, groups []uuid.UUID) {
	if len(roles) == 0 {
		return
	}
	resource := at.Grant(nil).Resource
	for range 3 {
		w.Exec(`INSERT INTO lintel.group_grants (group_id, role, org_id, resource_key, expires_at)
			VALUES ($1, $2, $3, nullif($4, $5::uuid), now() + make_interval(hours => nullif($6::integer, 0))) ON CONFLICT DO NOTHING`,
			pick(d, groups), pick(d, roles).StoredKey(), at.Org, resource, uuid.Nil, pick(d, []int{0, 0, 1, -1}))
	}
	for _, role := range where(roles, (*policy.Role).IsCustom) {
		w.Exec(`INSERT INTO lintel.grants (user_id, role, org_id, resource_key)
			SELECT user_id, $1, org_id, nullif($2, $3::uuid) FROM lintel.memberships WHERE org_id = $4 AND user_id = $5 AND kind <> 'guest'`,
			role.StoredKey(), resource, uuid.Nil, at.Org, pick(d, w.People).ID)
	}
}

// everyDecision is all that `can` says of one permission.
func everyDecision(w *Population, permission string) (all string) {
	for _, p := range w.People {
		all += decisions(w, p, permission)
	}
	return all
}
