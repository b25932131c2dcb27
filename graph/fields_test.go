package graph_test

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/lintel-authz/lintel/graph"
	"github.com/lintel-authz/lintel/internal/access"
	"github.com/lintel-authz/lintel/internal/clerk"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

// A trial is one operation that reaches a field, with a caller who may and one who may not.
type trial struct {
	allowed, denied *Person
	operation       string
}

func try(allowed, denied *Person, format string, args ...any) trial {
	return trial{allowed, denied, fmt.Sprintf(format, args...)}
}

// reference reaches the org owner as the actor of an audit event, where an org admin has only a reference.
func reference(field string) func(*company) trial {
	return func(c *company) trial {
		c.orgOwner.ChangeRole(c.member, "MANAGER", c.acme).OK()
		return try(c.orgOwner, c.orgAdmin, `{ auditLog(orgId: %q, first: 1) { nodes { actor { %s } } } }`, c.acme, field)
	}
}

func (c *company) invitation() string {
	return c.orgAdmin.Invite(c.acme, c.stranger.Email, "MANAGER").OK().Text("invite.id")
}

func (c *company) folder() Place { return c.Resource("folder", "plans", c.acme) }

// trials has every root field and every guarded field. Each allowed caller has a role to preview.
// An adopter adds to it from an init function in a file of their own.
var trials = map[string]func(*company) trial{
	"Query.viewer": func(c *company) trial {
		c.admin.SetStatus(c.member, "SUSPENDED", Platform).OK()
		return try(c.orgOwner, c.member, `{ viewer { id user { email } role platformRole activeOrg { name } orgRoles { role } guestOf { id } availableRoles
			accessibleRoles(orgId: %q) permissions(orgId: %[1]q) can(permission: "org.delete", orgId: %[1]q) { allowed reason }
			hasRole(role: ORG_OWNER, orgId: %[1]q) operations(orgId: %[1]q) givableRoles(orgId: %[1]q)
			resources(kind: "folder") { nodes { id } } invitations { nodes { id } } } }`, c.folder().Org)
	},
	"Query.route": func(c *company) trial { return try(c.admin, nil, `{ route(path: "/admin") { allowed redirect } }`) },
	"Query.roles": func(c *company) trial { return try(c.admin, c.Anonymous(), `{ roles { key label } }`) },
	"Query.user":  func(c *company) trial { return try(c.orgOwner, c.manager, `{ user(id: %q) { name } }`, c.orgAdmin) },
	"Query.policy": func(c *company) trial {
		return try(c.admin, c.Anonymous(), `{ policy { multipleRoles resourceKinds { name under } } }`)
	},
	"Query.users": func(c *company) trial {
		return try(c.admin, c.orgOwner, `{ users { totalCount nodes { email viewerCanManage assignableRoles } } }`)
	},
	"Query.org":  func(c *company) trial { return try(c.orgAdmin, c.stranger, `{ org(id: %q) { name } }`, c.acme) },
	"Query.orgs": func(c *company) trial { return try(c.admin, c.orgOwner, `{ orgs { totalCount nodes { name } } }`) },
	"Query.orgRoles": func(c *company) trial {
		return try(c.orgAdmin, c.member, `{ orgRoles { totalCount nodes { role } } }`)
	},
	"Query.resource": func(c *company) trial {
		c.folder()
		return try(c.orgAdmin, c.manager, `{ resource(kind: "folder", id: "plans") { id permissions } }`)
	},
	"Query.invitations": func(c *company) trial {
		c.invitation()
		return try(c.orgAdmin, c.member, `{ invitations(orgId: %q) { nodes { email } } }`, c.acme)
	},
	"Query.explain": func(c *company) trial {
		return try(c.orgAdmin, c.member, `{ explain(userId: %q, permission: "reports.read", orgId: %q) { allowed reason } }`, c.member, c.acme)
	},
	"Query.whoCan": func(c *company) trial {
		return try(c.orgAdmin, c.member, `{ whoCan(permission: "reports.read", orgId: %q) { nodes { email } } }`, c.acme)
	},
	"Query.access": func(c *company) trial {
		return try(c.orgAdmin, c.member, `{ access(userId: %q) { nodes { scope permissions } } }`, c.manager)
	},
	"Query.events": func(c *company) trial {
		c.AwaitFeed()
		return try(c.orgAdmin, c.manager, `{ events(orgId: %q) { nodes { action membership } } }`, c.acme)
	},
	"Query.auditLog": func(c *company) trial {
		return try(c.orgAdmin, c.manager, `{ auditLog(orgId: %q) { nodes { action } } }`, c.acme)
	},

	"Mutation.changeRole": func(c *company) trial {
		return try(c.owner, c.orgOwner, `mutation { changeRole(input: {userId: %q, role: ADMIN}) { role } }`, c.outsider)
	},
	"Mutation.grantRole": func(c *company) trial {
		return try(c.orgAdmin, c.stranger, `mutation { grantRole(input: {userId: %q, orgId: %q, role: MANAGER, expiresAt: "2999-01-01T00:00:00Z"}) { role } }`, c.member, c.acme)
	},
	"Mutation.revokeRole": func(c *company) trial {
		return try(c.owner, c.orgOwner, `mutation { revokeRole(input: {userId: %q, role: ADMIN}) { role } }`, c.admin)
	},
	"Mutation.updateUser": func(c *company) trial {
		return try(c.admin, c.orgOwner, `mutation { updateUser(input: {userId: %q, name: "New"}) { name } }`, c.member)
	},
	"Mutation.setUserStatus": func(c *company) trial {
		return try(c.admin, c.orgOwner, `mutation { setUserStatus(input: {userId: %q, status: SUSPENDED}) { status } }`, c.member)
	},
	"Mutation.createOrg": func(c *company) trial {
		return try(c.orgOwner, c.Anonymous(), `mutation { createOrg(input: {name: "Initech"}) { slug } }`)
	},
	"Mutation.updateOrg": func(c *company) trial {
		return try(c.orgAdmin, c.admin, `mutation { updateOrg(input: {orgId: %q, name: "Acme Ltd"}) { name } }`, c.acme)
	},
	"Mutation.deleteOrg": func(c *company) trial {
		return try(c.orgOwner, c.orgAdmin, `mutation { deleteOrg(orgId: %q) }`, c.acme)
	},
	"Mutation.setActiveOrg": func(c *company) trial {
		return try(c.orgOwner, c.stranger, `mutation { setActiveOrg(orgId: %q) { role } }`, c.acme)
	},
	"Mutation.removeMember": func(c *company) trial {
		return try(c.orgAdmin, c.member, `mutation { removeMember(input: {orgId: %q, userId: %q}) { previousRole } }`, c.acme, c.manager)
	},
	"Mutation.leaveOrg": func(c *company) trial {
		return try(c.orgAdmin, c.stranger, `mutation { leaveOrg(orgId: %q) { role } }`, c.acme)
	},
	"Mutation.transferOwnership": func(c *company) trial {
		return try(c.orgOwner, c.orgAdmin, `mutation { transferOwnership(input: {orgId: %q, userId: %q}) { role } }`, c.acme, c.member)
	},
	"Mutation.createResource": func(c *company) trial {
		return try(c.orgAdmin, c.stranger, `mutation { createResource(input: {kind: "folder", id: "new", orgId: %q}) { role } }`, c.acme)
	},
	"Mutation.moveResource": func(c *company) trial {
		return try(c.orgAdmin, c.manager, `mutation { moveResource(input: {resource: %s, parent: %s}) { parent { id } } }`, c.folder(), c.Resource("folder", "top", c.acme))
	},
	"Mutation.deleteResource": func(c *company) trial {
		return try(c.orgAdmin, c.manager, `mutation { deleteResource(resource: %s) }`, c.folder())
	},
	"Mutation.invite": func(c *company) trial {
		return try(c.orgAdmin, c.member, `mutation { invite(input: {orgId: %q, email: "new@example.com", role: MANAGER}) { role } }`, c.acme)
	},
	"Mutation.acceptInvitation": func(c *company) trial {
		return try(c.stranger, c.outsider, `mutation { acceptInvitation(id: %q) { role } }`, c.invitation())
	},
	"Mutation.declineInvitation": func(c *company) trial {
		return try(c.stranger, c.orgOwner, `mutation { declineInvitation(id: %q) { status } }`, c.invitation())
	},
	"Mutation.revokeInvitation": func(c *company) trial {
		return try(c.orgOwner, c.stranger, `mutation { revokeInvitation(id: %q) { status } }`, c.invitation())
	},
	"Mutation.viewAs": func(c *company) trial {
		return try(c.admin, c.orgAdmin, `mutation { viewAs(role: ORG_OWNER) { role availableRoles } }`)
	},
	"Mutation.issueRoleToken": func(c *company) trial {
		return try(c.orgOwner, c.Anonymous(), `mutation { issueRoleToken { expiresAt truncated } }`)
	},

	"User.clerkId":   reference("clerkId"),
	"User.email":     reference("email"),
	"User.role":      reference("role"),
	"User.grants":    reference("grants { role }"),
	"User.status":    reference("status"),
	"User.createdAt": reference("createdAt"),
	"User.deletedAt": func(c *company) trial {
		c.admin.ChangeRole(c.member, "MANAGER", c.acme).OK()
		Must(c.T, c.Provisioner.Follow(c.T.Context(), "test", clerk.Event{DeletedUser: c.admin.ClerkID}))
		return try(c.owner, c.orgOwner, `{ auditLog(orgId: %q, first: 1) { nodes { actor { deletedAt } } } }`, c.acme)
	},
	"Org.hasOwner":  func(c *company) trial { return try(c.admin, c.orgOwner, `{ org(id: %q) { hasOwner } }`, c.acme) },
	"User.orgRoles": reference("orgRoles { role }"),
	"Org.createdAt": func(c *company) trial {
		c.invitation()
		return try(c.orgOwner, c.stranger, `{ viewer { orgRoles { org { createdAt } } invitations { nodes { org { createdAt } } } } }`)
	},
	"Org.members": func(c *company) trial {
		return try(c.orgAdmin, c.member, `{ org(id: %q) { members { totalCount } } }`, c.acme)
	},
	"Resource.shares": func(c *company) trial {
		c.member.Holding(c.folder(), "FOLDER_EDIT")
		return try(c.orgAdmin, c.member, `{ resource(kind: "folder", id: "plans") { shares { nodes { role } } } }`)
	},
}

// eachField walks the schema, so that a new field with no trial fails the suite.
func eachField(t *testing.T, test func(t *testing.T, field access.Field, build func(*company) trial)) {
	t.Parallel()
	for _, field := range access.Fields(graph.Schema()) {
		if field.Type.Name == "Subscription" || !field.Guarded() && field.Type.Name != "Query" && field.Type.Name != "Mutation" {
			continue
		}
		t.Run(field.String(), func(t *testing.T) {
			build := trials[field.String()]
			if build == nil {
				t.Fatal("this field has no allowed and denied case in trials")
			}
			test(t, field, build)
		})
	}
}

func TestEveryGuardedFieldIsAllowedAndDenied(t *testing.T) {
	eachField(t, func(t *testing.T, field access.Field, build func(*company) trial) {
		c := newCompany(t)
		trial := build(c)
		if field.Guarded() && trial.denied == nil {
			t.Fatal("this field has no denied case")
		}
		if trial.denied != nil {
			c.Unchanged(func() {
				code := "FORBIDDEN"
				if trial.denied.Token == "" {
					code = "UNAUTHENTICATED"
				}
				denied := trial.denied.DoWith(nil, trial.operation).Fails(code).HTTP(200)
				if got := denied.Error("path.@reverse.0"); got != field.Name {
					t.Errorf("the denial is at %s, not at this field", got)
				}
				Contains(t, denied.Body, fmt.Sprintf("%q:null", field.Name))
			})
		}
		allowed := trial.allowed.DoWith(nil, trial.operation).OK()
		if !regexp.MustCompile(fmt.Sprintf(`%q:[^n]`, field.Name)).MatchString(allowed.Body) {
			t.Errorf("the allowed case has no value for this field: %s", allowed.Body)
		}
	})
}

func TestNoGuardedRootFieldAnswersSomeoneSignedOutOrSuspended(t *testing.T) {
	eachField(t, func(t *testing.T, field access.Field, build func(*company) trial) {
		if !field.Guarded() || field.Type.Name != "Query" && field.Type.Name != "Mutation" {
			return
		}
		c := newCompany(t)
		trial := build(c)
		c.Exec(`UPDATE lintel.users SET suspended = true WHERE id = $1`, trial.allowed.ID)
		c.Unchanged(func() {
			c.Anonymous().DoWith(nil, trial.operation).Fails("UNAUTHENTICATED").Is(field.Name, nil)
			trial.allowed.DoWith(nil, trial.operation).Fails("FORBIDDEN", "SUSPENDED").Is(field.Name, nil)
		})
	})
}

var idsAndTimes = regexp.MustCompile(`[0-9a-f]{8}-[0-9a-f-]{27}|20\d\d-\d\d-\d\dT[\d:.]+Z`)

// Two identical companies run the same trial, one with everyone previewing the lowest role.
func TestViewAsChangesNoAnswerButTheFourNavFields(t *testing.T) {
	eachField(t, func(t *testing.T, _ access.Field, build func(*company) trial) {
		t.Parallel()
		run := func(preview string) (answers string) {
			trial := build(companyIn(New(t, "default")))
			trial.allowed.With("X-View-As", preview).Do(`{ viewer { isViewingAs } }`).Is("viewer.isViewingAs", preview != "")
			for _, caller := range []*Person{trial.denied, trial.allowed} {
				if caller != nil {
					answers += idsAndTimes.ReplaceAllString(caller.With("X-View-As", preview).DoWith(nil, trial.operation).Body, "…")
				}
			}
			return answers
		}
		if plain, previewing := run(""), run("ORG_MEMBER"); plain != previewing {
			t.Errorf("without a preview:\n%s\nwith one:\n%s", plain, previewing)
		}
	})
}

func TestTheViewerTrialHasEveryFieldButTheFourThatViewAsChanges(t *testing.T) {
	operation := trials["Query.viewer"](newCompany(t)).operation
	var absent []string
	for _, field := range graph.Schema().Types["Viewer"].Fields {
		if !regexp.MustCompile(`\s` + field.Name + `[\s(]`).MatchString(operation) {
			absent = append(absent, field.Name)
		}
	}
	if got := strings.Join(absent, " "); got != "effectiveRole isViewingAs nav home" {
		t.Errorf("the trial leaves out: %s", got)
	}
}

func TestAFieldThatCanBeDeniedIsNullableAndEverythingIsDescribed(t *testing.T) {
	for _, field := range access.Fields(graph.Schema()) {
		if field.Guarded() && field.FieldDefinition.Type.NonNull {
			t.Errorf("a denial of %s would null its parent", field)
		}
	}
	for name, definition := range graph.Schema().Types {
		if definition.BuiltIn {
			continue
		}
		if definition.Description == "" {
			t.Errorf("%s has no description", name)
		}
		for _, field := range definition.Fields {
			if own, _, _ := strings.Cut(field.Description, access.RulePrefix); own == "" && !strings.HasPrefix(field.Name, "__") {
				t.Errorf("%s.%s has no description", name, field.Name)
			}
		}
	}
}
