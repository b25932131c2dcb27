package promises_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/lintel-authz/lintel/internal/policy"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

var builtIn = []string{
	"roles.manage", "members.manage", "invites.manage", "orgs.create", "org.manage", "org.delete", "resources.create", "audit.read",
}

// keptFolders is the default preset with keep_one at a resource, which no preset has.
const keptFolders = "keptFolders"

// withKeys is the default preset with keys.manage for admins of both kinds, and a managed kind.
const withKeys = "withKeys"

// withGroups is the default preset with groups, an org's own roles, and keys.manage for admins of both kinds.
const withGroups = "withGroups"

func presetOrVariant(t *testing.T, name string) string {
	switch name {
	case keptFolders:
		return Edited(t, "default", "FOLDER_OWNER: {", "FOLDER_OWNER: {keep_one: true, ")
	case withKeys:
		return keysVariant(t)
	case withGroups:
		return WithGroups(t, "audit.read, reports.read,", "audit.read, keys.manage, groups.manage, roles.define, reports.read,")
	}
	return name
}

func keysVariant(t *testing.T, moreEdits ...string) string {
	managedKind := []string{"resources:\n", "resources:\n  site: {managed: true, under: [org, folder]}\n"}
	return WithKeys(t, append(managedKind, moreEdits...)...)
}

// randomPolicy is a blueprint's policy, with the permissions and options added that bear on writes.
func randomPolicy(t *testing.T, seed int) string {
	d := newDice(seed)
	var p object
	Must(t, json.Unmarshal([]byte(Blueprints().Example(seed).Policy), &p))
	roles := p["roles"].(object)
	for _, key := range sortedKeys(roles) {
		if role := roles[key].(object); key != "MEMBER" && role["retired"] == false {
			addWriteOptions(d, role)
		}
	}
	roles["R1"].(object)["aliases"] = "ORG_OWNER"
	roles["R5"].(object)["aliases"] = "MANAGER"
	if roles["R2"].(object)["retired"] == false {
		p["resources"].(object)["folder"] = object{"creator": "R2"}
	}
	p["multiple_roles"] = d.oneIn(2)
	if d.oneIn(3) {
		p["max_orgs_per_user"] = 2
	}
	addOptIn(d, p, keysManage, seed%3 == 0)
	// Of three seeds in a row, one has guests, one has members.read, and one has both.
	addOptIn(d, p, membersRead, seed%3 == 0)
	p["guests"] = seed%3 != 1
	text, err := json.MarshalIndent(p, "", " ")
	Must(t, err)
	return string(text)
}

// addOptIn names the permission in ADMIN and in most other roles. To declare it too leaves the built-in one off.
func addOptIn(d dice, p object, permission string, declare bool) {
	roles := p["roles"].(object)
	for _, key := range sortedKeys(roles) {
		if role := roles[key].(object); key == "ADMIN" || key != "MEMBER" && !d.oneIn(3) {
			role["permissions"] = append(role["permissions"].([]any), permission)
		}
	}
	if declare {
		p["permissions"] = append(p["permissions"].([]any), permission)
	}
}

func addWriteOptions(d dice, role object) {
	for _, permission := range builtIn {
		held := role["permissions"].([]any)
		if d.oneIn(2) && !slices.Contains(held, any(permission)) {
			role["permissions"] = append(held, permission)
		}
	}
	if role["claim"] != nil {
		return
	}
	onlyOne := d.oneIn(6)
	role["only_one"] = onlyOne
	role["keep_one"] = d.oneIn(3)
	role["appoints_peers"] = !onlyOne && d.oneIn(4)
	role["manages_peers"] = role["appoints_peers"] == true && role["keep_one"] == false
	scopes := role["scope"].([]any)
	if scopes[0] == policy.Platform {
		role["view_as"] = "MEMBER"
	}
	if slices.Contains(scopes, any(policy.Org)) && d.oneIn(2) {
		role["requires"] = pick(d, []string{"MEMBER", "MEMBER", "ADMIN", "R8"})
	}
}

// A policyEdit sets one option of the policy in force, or moves one role's holders, or both.
type policyEdit struct {
	// path leads to the option, as in roles, MANAGER, keep_one.
	path             []string
	value            any
	moveFrom, moveTo string
}

func (e policyEdit) String() (text string) {
	if e.path != nil {
		text = fmt.Sprintf(" %v = %v", e.path, e.value)
	}
	if e.moveFrom != "" {
		text += fmt.Sprintf(" --move %s=%s", e.moveFrom, e.moveTo)
	}
	return text
}

// appliedTo returns the edited policy, or an error if that is no valid policy.
func (e policyEdit) appliedTo(old *policy.Policy) (*policy.Policy, error) {
	if e.path == nil {
		return old, nil
	}
	var document object
	if err := yaml.Unmarshal([]byte(old.Source), &document); err != nil {
		return nil, err
	}
	last := len(e.path) - 1
	section := document
	for _, key := range e.path[:last] {
		section = section[key].(object)
	}
	section[e.path[last]] = e.value
	text, err := json.MarshalIndent(document, "", " ")
	if err != nil {
		return nil, err
	}
	next, err := policy.Parse("test.yaml", text)
	if err == nil && next.DefaultRole.Level >= next.Role("ADMIN").Level {
		err = errors.New("the default role would make everyone a platform admin")
	}
	return next, err
}

func drawPolicyEdit(d dice, p *policy.Policy) policyEdit {
	role := pick(d, p.Roles)
	option := func(name string, value any) policyEdit {
		return policyEdit{path: []string{"roles", role.Key, name}, value: value}
	}
	edits := []policyEdit{
		{path: []string{"multiple_roles"}, value: !p.MultipleRoles},
		{path: []string{"max_orgs_per_user"}, value: 1 + d.IntN(3)},
		{path: []string{"guests"}, value: !p.Guests},
		option("keep_one", len(role.KeepOne) == 0),
		option("only_one", !role.OnlyOne),
		option("cascades", !role.Cascades),
		option("exclusive", !role.Exclusive),
		option("appoints_peers", !role.AppointsPeers),
		option("level", pick(d, p.Roles).Level),
		option("requires", pick(d, p.Givable(policy.Platform)).Key),
		option("permissions", where(append(slices.Clone(builtIn), keysManage, membersRead), func(string) bool { return d.oneIn(2) })),
	}
	if kind := pick(d, sortedKeys(p.Kinds)); kind != "" {
		under := where([]string{policy.Platform, policy.Org, kind}, func(string) bool { return !d.oneIn(4) })
		edits = append(edits, policyEdit{path: []string{"resources", kind, "under"}, value: under})
	}
	// A world with no platform admin could do little more.
	if role == p.Role("ADMIN") {
		return pick(d, edits)
	}
	retire := option("retired", !role.Retired)
	edits = append(edits, retire)
	if heir := pick(d, p.Givable(role.Scopes[0])); heir != nil && heir != role {
		retire.moveFrom, retire.moveTo = role.Key, heir.Key
		edits = append(edits, retire, policyEdit{moveFrom: role.Key, moveTo: heir.Key})
	}
	return pick(d, edits)
}
