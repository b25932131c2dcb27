package promises_test

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/tidwall/gjson"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/lintel-authz/lintel/graph"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

var schema = graph.Schema()

// A path is a chain of fields that each return an object.
type path []*ast.FieldDefinition

func typeOf(field *ast.FieldDefinition) *ast.Definition { return schema.Types[field.Type.Name()] }

// pathsEndAt cuts short the paths through some fields, which would otherwise double their number.
// The leaves of these types are still asked for, and other paths go on from them.
var pathsEndAt = map[string][]string{
	"Org.guests":           {"User"},
	"Resource.invitations": {"User", "Org"},
	"Viewer.guestOf":       {"OrgRole", "User"},
	// The paths through a group start at Query.group.
	"Org.everyone":     {"Group"},
	"Org.groups":       {"Group", "GroupEdge"},
	"OrgRole.groups":   {"Group"},
	"GroupShare.group": {"Group"},
	"Grant.group":      {"Group"},
	"Ground.group":     {"Group"},
	"Group.org":        {"Org"},
	"Group.members":    {"Org"},
	"Group.access":     {"Org", "User"},
}

// pathsFrom lists every path from a type, each as far as the first type that it meets twice.
func pathsFrom(from *ast.Definition, met ...string) (paths []path) {
	if slices.Contains(met, from.Name) {
		return nil
	}
	for _, field := range from.Fields {
		if typeOf(field).Kind != ast.Object {
			continue
		}
		rests := pathsFrom(typeOf(field), slices.Concat(met, []string{from.Name}, pathsEndAt[from.Name+"."+field.Name])...)
		if rests == nil {
			rests = []path{nil}
		}
		for _, rest := range rests {
			paths = append(paths, append(path{field}, rest...))
		}
	}
	return paths
}

// witnesses are the fields by which leak judges an object, wherever the path goes on to.
var witnesses = map[string]string{
	"OrgRole":           "whose: user { id } where: org { id }",
	"AuditEvent":        "whose: target { id }",
	"UserConnection":    "rows: nodes { id } more: pageInfo { hasNextPage }",
	"GroupConnection":   "rows: nodes { id }",
	"HolderConnection":  "rows: nodes { id }",
	"OrgConnection":     "rows: nodes { id } more: pageInfo { hasNextPage }",
	"OrgRoleConnection": "rows: nodes { role } more: pageInfo { hasNextPage }",
}

// selection asks for every leaf of every type along the paths.
func (s secrets) selection(of *ast.Definition, paths []path) string {
	if of.Kind != ast.Object {
		return ""
	}
	text := "{ __typename " + witnesses[of.Name]
	for _, field := range of.Fields {
		var rests []path
		for _, p := range paths {
			if len(p) > 0 && p[0] == field {
				rests = append(rests, p[1:])
			}
		}
		// A field that fails and cannot be null takes its parent with it, so inner fields get only arguments that must work.
		if rests != nil || typeOf(field).Kind != ast.Object {
			args, _ := s.arguments(field, func(name string) bool { return name == "first" }, 6)
			if !strings.Contains(args, `kind: ""`) {
				text += " " + field.Name + args + s.selection(typeOf(field), rests)
			}
		}
	}
	return text + " }"
}

// arguments draws the arguments that a field needs, and the optional ones that are wanted. It also returns a hidden id among them.
func (s secrets) arguments(field *ast.FieldDefinition, wanted func(string) bool, first int) (text, hiddenID string) {
	resource := pick(s.dice, s.ofTier(resourceTier))
	kind, resourceID, _ := strings.Cut(string(resource), "/")
	// Half of the time the ids are near the viewer, so that the query gets far.
	orgs, users := s.ofTier(orgTier), s.users
	if own := where(orgs, func(org scope) bool { return s.mayHoldIn(s.viewer, org) }); len(own) > 0 && !s.oneIn(3) {
		orgs = own
	}
	org := pick(s.dice, orgs)
	if near := where(users, func(user string) bool { return s.mayHoldIn(user, org) }); len(near) > 0 && s.oneIn(2) {
		users = near
	}
	for _, arg := range field.Arguments {
		if required := arg.Type.NonNull && arg.DefaultValue == nil; !required && !wanted(arg.Name) {
			continue
		}
		var value any
		switch name := arg.Name; {
		case name == "first":
			value = first
		case name == "after", name == "resource" && (resource == platform || strings.Contains(text, "orgId")):
			continue
		case name == "resource":
			text += "resource: " + resource.ref() + " "
			continue
		case name == "kind":
			value = kind
		case name == "id" && field.Name == "resource":
			value = resourceID
		case (name == "orgId" || name == "id" && field.Name == "org") && org == platform:
			value = Nobody
		case name == "orgId", name == "id" && field.Name == "org":
			if value = string(org); !s.seesScope(s.viewer, org) && !s.mayHoldIn(s.viewer, org) {
				hiddenID = string(org)
			}
		case name == "id" && field.Name == "invitation":
			value, hiddenID = s.drawInvitationID()
		case name == "id" && field.Name == "group":
			value, hiddenID = s.drawGroupID(org)
		case arg.Type.Name() == "ID":
			user := pick(s.dice, users)
			if value = user; !s.knows(s.viewer, user) {
				hiddenID = user
			}
		case name == "search":
			value = pick(s.dice, slices.Concat(s.markers, s.names, []string{"marker"}))
		case name == "email":
			value = s.people[pick(s.dice, s.persons())].Email
		case name == "permission":
			value = pick(s.dice, builtIn)
		case name == "action", name == "actions":
			value = "role.changed"
		case name == "since":
			value = s.started.Format(time.RFC3339)
		case arg.Type.Name() == "RoleKey":
			value = pick(s.dice, s.policy.Roles).Key
		case arg.Type.Name() == "String":
			value = "/admin"
		case arg.Type.Name() == "Boolean":
			value = s.oneIn(2)
		case schema.Types[arg.Type.Name()].Kind == ast.Enum:
			text += name + ": " + pick(s.dice, schema.Types[arg.Type.Name()].EnumValues).Name + " "
			continue
		default:
			s.T.Fatalf("no value is known for %s(%s:)", field.Name, name)
		}
		text += fmt.Sprintf("%s: %#v ", arg.Name, value)
	}
	return bracketed(text), hiddenID
}

// drawInvitationID returns the id twice if the viewer may not know of it.
func (s secrets) drawInvitationID() (id, hiddenID string) {
	i := pick(s.dice, s.invitations)
	switch {
	case i.id == "":
		return Nobody, ""
	case s.seesInvitation(s.viewer, i):
		return i.id, ""
	}
	return i.id, i.id
}

// drawGroupID returns the id twice if the group is hidden from the viewer.
func (s secrets) drawGroupID(org scope) (id, hiddenID string) {
	name := pick(s.dice, s.groupsOf(org))
	switch {
	case name == "":
		return Nobody, ""
	case s.seesGroup(s.viewer, name):
		return name, ""
	}
	return name, name
}

// sweep asks a root field with many arguments, and follows every path from the first that get an answer.
func (s secrets) sweep(root *ast.FieldDefinition) {
	asked, followed := map[string]bool{}, 0
	for try := range 14 {
		args, hiddenID := s.arguments(root, func(name string) bool {
			return name == "first" || name == "orgId" && try%3 != 0 || try > 2 && s.oneIn(3) || name == "search" && try%2 == 1 && try > 2
		}, 25)
		if asked[args] {
			continue
		}
		asked[args] = true
		field := root.Name + args
		query := "{ " + field + s.selection(typeOf(root), nil) + " }"
		r := s.look(query)
		if hiddenID != "" && !s.admin(s.viewer) {
			s.seen.add("a hidden id")
			s.ask(s.caller(s.viewer), strings.ReplaceAll(query, hiddenID, Nobody)).SameAs(r)
		}
		if r.Get(root.Name).Type == gjson.Null {
			continue
		}
		s.seen.add(root.Name + " answered")
		// The name of a hidden user is in no other row, and neither is any marker.
		if strings.Contains(args, `search: "`) && !strings.Contains(args, `search: "marker"`) {
			s.seen.add("a search for a marker")
			r.Is(root.Name+".totalCount", 0)
		} else if followed++; followed <= 2 {
			s.follow(root, field, pathsFrom(typeOf(root)))
		}
	}
}

// follow asks for the paths in as few queries as the server's limits allow.
func (s secrets) follow(root *ast.FieldDefinition, field string, paths []path) {
	r := s.look("{ " + field + s.selection(typeOf(root), paths) + " }")
	switch {
	case !strings.HasPrefix(r.Error("extensions.reason"), "LIMIT_"):
	case len(paths) > 1:
		s.follow(root, field, paths[:len(paths)/2])
		s.follow(root, field, paths[len(paths)/2:])
	case strings.Contains(field, "first: 25"):
		s.follow(root, strings.Replace(field, "first: 25", "first: 5", 1), paths)
	default:
		s.T.Fatalf("a path from %s is past the limits: %s", field, r.Body)
	}
}

func (s secrets) look(query string) *Result {
	r := s.ask(s.caller(s.viewer), query)
	s.areNotInErrors(r, query)
	head, _, _ := strings.Cut(query, "{ __typename")
	s.inspect(gjson.Get(r.Body, "data"), head)
	return r
}
