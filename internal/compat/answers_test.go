//go:build tools

package compat

import (
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/tidwall/gjson"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

// answers are what a build says about the history, a line for each value and for each row of a list.
// They leave out what is not promised: the text of messages, and cursors.
type answers []string

func (a *answers) add(question string, value gjson.Result) {
	switch {
	case value.IsObject():
		for key, field := range value.ForEach {
			a.add(question+"."+key.Str, field)
		}
	case value.IsArray():
		for _, row := range value.Array() {
			*a = append(*a, question+": "+row.Raw)
		}
	default:
		*a = append(*a, question+": "+value.Raw)
	}
}

// answersOf asks a replica, its build's commands and the database all the questions.
func (h *history) answersOf(r *replica) answers {
	h.t.Helper()
	var a answers
	for _, p := range h.people {
		h.askGraphQL(&a, p.Via(r.api))
		h.askAuthZEN(&a, h.backEnd().Via(r.api), p)
		h.askPostgres(&a, p)
	}
	for _, command := range []string{"export", "export --audit"} {
		for line := range strings.Lines(h.run(r.build, strings.Fields(command)...)) {
			a = append(a, command+": "+strings.TrimSpace(line))
		}
	}
	return a
}

// everyonesQueries are asked by each person. ACME and ME stand for ids.
var everyonesQueries = []string{
	`{ viewer { id role platformRole activeOrg { slug } availableRoles nav { href } home
		user { name email clerkId status createdAt grants { role expiresAt } }
		orgRoles { org { slug } name role expiresAt status grants { role expiresAt } }
		invitations { nodes { id role status expiresAt org { slug } invitedBy { name } } } } }`,
	`{ viewer { permissions inAcme: permissions(orgId: ACME) atQ1: permissions(resource: {kind: "folder", id: "q1"})
		accessibleRoles(orgId: ACME) hasRole(role: ORG_MEMBER, orgId: ACME, match: AT_LEAST)
		resources(kind: "folder") { nodes { id orgId role parent { id } } } } route(path: "/team") { allowed redirect } }`,
	`{ users { totalCount nodes { id name email role status createdAt orgRoles { org { slug } role status } } } }`,
	`{ orgs { totalCount nodes { id name slug createdAt hasOwner } } ownerless: orgs(ownerless: true) { totalCount } }`,
	`{ orgRoles(orgId: ACME) { totalCount nodes { name role expiresAt status grants { role expiresAt }
		user { email status viewerCanManage(orgId: ACME) assignableRoles(orgId: ACME) } } } }`,
	`{ suspended: orgRoles(orgId: ACME, status: SUSPENDED) { totalCount } found: orgRoles(orgId: ACME, search: "sales") { totalCount } }`,
	`{ invitations(orgId: ACME) { nodes { id email role status createdAt expiresAt invitedBy { name } } } }`,
	`{ resource(kind: "folder", id: "plans") { role permissions shares { nodes { user { name } role grants { role expiresAt } } } } }`,
	`{ deleted: resource(kind: "folder", id: "older") { id } }`,
	`{ access(userId: ME) { nodes { scope org { slug } resource { id } status grants { role expiresAt } } } }`,
	`{ whoCan(permission: "files.read", resource: {kind: "folder", id: "q1"}) { nodes { name } } }`,
	`{ explain(userId: ME, permission: "reports.read", orgId: ACME) { allowed grants { role scope through } wouldAllow { role scope } } }`,
	`{ auditLog(first: 200) { nodes { id at action actor { name } target { name deletedAt } orgId resourceId
		previousRole role before after reason requestId } } }`,
}

// otherQueries have long answers that are much alike, so only some people ask them.
var otherQueries = []struct {
	callers []string
	query   string
}{
	{[]string{"Ann"}, `{ roles { key label level scopes permissions inherits cascades retired } policy { resourceKinds { name under } } }`},
	{[]string{"Ann", "Adam", "Gus"}, `{ acmeLog: auditLog(orgId: ACME, first: 200) { nodes { action target { name } role resourceId } } }`},
	{[]string{"Olga", "Mia", "Moe"}, `{ viewer { operations(orgId: ACME) givableRoles(orgId: ACME) } }`},
	{[]string{"Olga", "Ann", "Moe"}, `{ viewer { givableOnPlatform: givableRoles givableAtQ1: givableRoles(resource: {kind: "folder", id: "q1"}) } }`},
}

func (h *history) askGraphQL(a *answers, p *Person) {
	h.t.Helper()
	queries := slices.Clone(everyonesQueries)
	for _, other := range otherQueries {
		if slices.Contains(other.callers, p.Name) {
			queries = append(queries, other.query)
		}
	}
	ids := strings.NewReplacer("ACME", fmt.Sprintf("%q", h.acme), "userId: ME", fmt.Sprintf("userId: %q", p))
	for _, query := range queries {
		result := p.DoWith(nil, ids.Replace(query))
		if result.Status >= http.StatusInternalServerError || result.Error("extensions.code") == "BAD_USER_INPUT" {
			h.t.Errorf("%s got no answer to %s: %s", p.Name, query, result.Body)
		}
		a.add(p.Name+" HTTP", gjson.Parse(fmt.Sprint(result.Status)))
		a.add(p.Name+" data", gjson.Get(result.Body, "data"))
		// Fields are resolved side by side, so errors come in any order.
		var refusals answers
		refusals.add(p.Name+" errors", gjson.Get(result.Body, "errors.#.[path,extensions.code,extensions.status,extensions.reason]"))
		slices.Sort(refusals)
		*a = append(*a, refusals...)
	}
}

func (h *history) askAuthZEN(a *answers, backEnd, about *Person) {
	h.t.Helper()
	ask := func(question, path, body, field string) {
		h.t.Helper()
		result := backEnd.Send(http.MethodPost, "/access/v1/"+path, body).HTTP(http.StatusOK)
		a.add(fmt.Sprintf("%s AuthZEN %s", about.Name, question), gjson.Get(result.Body, field))
	}
	subject := fmt.Sprintf(`"subject": {"type": "user", "id": %q}`, about.ClerkID)
	const read = `"action": {"name": "files.read"}`
	for _, f := range folders {
		ask("reads "+string(f), "evaluation", fmt.Sprintf(`{%s, %s, "resource": {"type": "folder", "id": %q}}`, subject, read, string(f)), "decision")
	}
	for _, org := range []string{"acme", "globex"} {
		ask("actions in "+org, "search/action", fmt.Sprintf(`{%s, "resource": {"type": "org", "id": %q}}`, subject, org), "results")
	}
	ask("folders", "search/resource", fmt.Sprintf(`{%s, %s, "resource": {"type": "folder"}}`, subject, read), "results")
	if about == h.ann {
		ask("readers", "search/subject", fmt.Sprintf(`{"subject": {"type": "user"}, %s, "resource": {"type": "folder", "id": "q1"}}`, read), "results")
	}
}

var statements = []struct{ name, sql string }{
	{"reads reports", `SELECT title FROM reports`},
	{"reads files", `SELECT title FROM files`},
	{"updates reports", `UPDATE reports SET title = title RETURNING title`},
	{"updates files", `UPDATE files SET title = title RETURNING title`},
	{"is", `SELECT concat(lintel.clerk_id(), ' ', lintel.user_id())`},
	{"can", `SELECT lintel.can('files.write', kind => 'folder', resource_id => 'q1')::text`},
	{"permitted_orgs", `SELECT unnest(lintel.permitted_orgs('resources.create'))::text`},
	{"permitted_resources", `SELECT unnest(lintel.permitted_resources('roles.manage', 'folder'))`},
	{"permitted_everywhere", `SELECT lintel.permitted_everywhere('files.read')::text`},
}

func (h *history) askPostgres(a *answers, p *Person) {
	h.t.Helper()
	h.app.As(p, func(tx pgx.Tx) {
		for _, statement := range statements {
			rows, _ := tx.Query(h.t.Context(), statement.sql) // CollectRows returns the error
			values, err := pgx.CollectRows(rows, pgx.RowTo[string])
			Must(h.t, err)
			slices.Sort(values)
			*a = append(*a, fmt.Sprintf("%s SQL %s: %s", p.Name, statement.name, strings.Join(values, " ")))
		}
	})
}
