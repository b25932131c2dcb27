package access

import (
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
)

// This file has the checks that only Lintel's own schema gets.

var (
	// ceilinged are the types whose rows @ceiling can judge, and placed those whose rows are a ScopedRow.
	ceilinged = []string{"User", "Org", "Resource", "Group"}
	placed    = []string{"Org", "OrgRole", "Resource", "Invitation"}
	// ofAReference is what resolves on a user who is above the caller's ceiling. The last two say only that they are out of reach.
	ofAReference = []string{"id", "kind", "name", "imageUrl", "viewerCanManage", "assignableRoles"}
	// aboutOptIns ask for a built-in permission that may be off. Any other field asks for whatever the policy means by a name.
	aboutOptIns = []string{
		"Query.serviceAccounts", "Mutation.createServiceAccount", "Mutation.deleteServiceAccount", "Mutation.issueApiKey", "Mutation.revokeApiKey",
		"Mutation.createGroup", "Mutation.renameGroup", "Mutation.moveGroup", "Mutation.deleteGroup",
		"Mutation.addGroupMembers", "Mutation.removeGroupMembers", "Mutation.grantGroupRole", "Mutation.revokeGroupRole",
		"Query.roleOptions", "Mutation.createRole", "Mutation.updateRole", "Mutation.deleteRole",
	}
)

func (s *Schema) isPlaced(t *ast.Definition) bool {
	return !s.isService && slices.Contains(placed, t.Name)
}

func (f Field) isAboutOptIn() bool { return slices.Contains(aboutOptIns, f.String()) }

func (s *shape) checkLintel() {
	for _, name := range checks {
		if d := s.Directives[name]; d != nil && (d.IsRepeatable || !slices.Equal(d.Locations, []ast.DirectiveLocation{ast.LocationFieldDefinition})) {
			s.add("@"+name, "must be declared on FIELD_DEFINITION alone, and not repeatable. Anywhere else it would not guard what it seems to.")
		}
	}
	for _, f := range Fields(s.Schema.Schema) {
		if f.Type == s.Subscription && f.Name != "viewerChanged" {
			s.add(f, "is a subscription, whose rule gqlgen runs only once. Only viewerChanged is checked again for each event.")
		}
		if f.has(canAtRow) && (!namesInvitation(f) && !f.isAboutOptIn() || f.scoped()) {
			s.add(f, "has @canAtRow, which is only for a field that takes id: ID!, returns that Invitation, and has no other rule with a scope.")
		}
		s.checkCeiling(f)
		s.checkLintelResult(f)
	}
}

func (s *shape) checkCeiling(f Field) {
	if f.Type.Name == "User" && !f.lacksRule() && !f.has(ceiling) && !slices.Contains(ofAReference, f.Name) {
		s.add(f, "needs @ceiling too, or it would resolve on a user above the caller's rank, who may appear as a reference.")
	}
	judged := f.Type.Name
	if f.Type == s.Query {
		judged = f.FieldDefinition.Type.NamedType // empty for a list, which must be filtered in SQL
	}
	if f.has(ceiling) && !slices.Contains(ceilinged, judged) {
		s.add(f, "has @ceiling, which is only for a field of, or a query for one of: %s.", strings.Join(ceilinged, ", "))
	}
}

func namesInvitation(f Field) bool {
	id := f.Arguments.ForName(IDArg)
	return id != nil && id.Type.String() == "ID!" && f.FieldDefinition.Type.NamedType == "Invitation"
}

// checkLintelResult keeps Lintel's rows from interfaces and unions, since @ceiling judges a row only where a field names its type.
func (s *shape) checkLintelResult(f Field) {
	result := s.Types[f.FieldDefinition.Type.Name()]
	if s.IsRoot(result) {
		s.add(f, "returns the root type %s, and gqlgen skips the rule on such a field.", result.Name)
	}
	for _, t := range s.ObjectsOf(result.Name) {
		if result.IsAbstractType() && !IsOpen(t) {
			s.add(f, "returns %s, which would reach the guarded type %s around the rules on the fields that lead to it.", result.Name, t.Name)
		}
	}
}
