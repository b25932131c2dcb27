package analysis

import (
	"encoding/json"
	"io"
	"slices"

	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/policy"
)

// reactRegistration gives the module's unions to the hooks. It does not compile unless @lintel/react is installed.
const reactRegistration = `
// This gives the names to the hooks of @lintel/react.
import type {} from "@lintel/react";

declare module "@lintel/react" {
  interface Register {
    role: Role;
    permission: Permission;
    resourceKind: ResourceKind;
  }
}
`

// WriteTypeScriptForReact prints what WriteTypeScript does, and then makes @lintel/react use those types.
func WriteTypeScriptForReact(w io.Writer, p *policy.Policy) error {
	if err := WriteTypeScript(w, p); err != nil {
		return err
	}
	_, err := io.WriteString(w, reactRegistration)
	return err
}

// anyCustomKey is the type of the key of an org's own role.
const anyCustomKey = "`" + policy.CustomPrefix + "${string}`"

// literals quotes names. A JSON string is a TypeScript string, and this encoder escapes < and the line separators too.
func literals(names []string) []string {
	return lists.Map(names, func(name string) string {
		quoted, _ := json.Marshal(name) // a string always encodes
		return string(quoted)
	})
}

// WriteTypeScript prints a module with unions of the policy's roles, kinds of resource and permissions. It imports nothing.
func WriteTypeScript(w io.Writer, p *policy.Policy) error {
	out := newPrinter(w)
	out.line("// Written by `lintel policy types`. Do not edit.")
	declare := func(name, comment string, members []string) {
		out.line("\n/** %s */", comment)
		if len(members) == 0 {
			out.line("export type %s = never;", name)
			return
		}
		out.line("export type %s =", name)
		for i, member := range members {
			out.line("  | %s%s", member, map[bool]string{true: ";"}[i == len(members)-1])
		}
	}
	heldAt := func(kinds ...string) []string {
		roles := lists.Filter(p.Roles, func(r *policy.Role) bool { return slices.ContainsFunc(kinds, r.HeldAt) })
		members := literals(policy.Keys(roles))
		if p.CustomRoles != nil && len(roles) > 0 && !slices.Equal(kinds, []string{policy.Platform}) {
			members = append(members, anyCustomKey)
		}
		return members
	}
	var names, own []string
	for _, permission := range p.Permissions() {
		names = append(names, permission.Name)
		hasOnlyOwn := func(r *policy.Role) bool { return !r.Grants(permission) && r.Grants(permission.OnOwnRows()) }
		mayAddOwn := p.LineOf(permission) > 0 && p.CustomRoles.Allows(permission.OnOwnRows())
		if mayAddOwn || slices.ContainsFunc(p.Roles, hasOnlyOwn) {
			own = append(own, permission.OnOwnRows().String())
		}
	}
	kinds := p.ScopeKinds()[2:]
	declare("Role", "Every role's key, highest level first.", heldAt(p.ScopeKinds()...))
	declare("PlatformRole", "The roles held on the platform.", heldAt(policy.Platform))
	declare("OrgRole", "The roles held in an org.", heldAt(policy.Org))
	declare("ResourceRole", "The roles held at a resource.", heldAt(kinds...))
	declare("ResourceKind", "The kinds of resource.", literals(kinds))
	declare("Permission", "What `viewer.can` takes.", literals(names))
	declare("OwnPermission", "What `viewer.permissions` lists, beside Permission, for a right to the user's own rows only.", literals(own))
	return out.Flush()
}
