package presets_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/lintel-authz/lintel/graph"
	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/cases"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

// workspaceCase is one of the cases in cases/workspace.yaml.
type workspaceCase map[string]any

func (c workspaceCase) text(key string) string {
	if day, isDay := c[key].(time.Time); isDay {
		return day.Format(time.RFC3339)
	}
	text, _ := c[key].(string)
	return text
}

// acmeOnServer is the org that cases/workspace.yaml describes, made through the API.
type acmeOnServer struct {
	places map[string]Place
	people map[string]*Person
	groups map[string]string
}

func newAcmeOnServer(w *World, suffix int, year string) acmeOnServer {
	acme := w.Org(fmt.Sprint("Acme ", suffix))
	apollo := w.Resource("project", fmt.Sprint("apollo", suffix), acme)
	olga := w.Member(acme, "WORKSPACE_OWNER")
	people := map[string]*Person{"olga": olga, "adam": w.Member(acme, "WORKSPACE_ADMIN"), "gus": olga.Guest(fmt.Sprint("Gus", suffix), apollo, "PROJECT_VIEWER")}
	for _, name := range []string{"lena", "mo", "bea", "ivan", "tess"} {
		people[name] = w.Member(acme, "WORKSPACE_MEMBER")
	}
	people["lena"].Holding(apollo, "PROJECT_LEAD")
	olga.Do(`mutation { grantRole(input: {userId: %q, role: "WORKSPACE_ADMIN", orgId: %q, expiresAt: %q}) { __typename } }`,
		people["tess"], acme, year+"-06-01T00:00:00Z").OK()

	groups := map[string]string{"everyone@acme": acme.String(), "engineering": olga.Group(acme, "Engineering", "")}
	groups["backend"] = olga.Group(acme, "Backend", groups["engineering"], people["bea"])
	groups["it"] = olga.Group(acme, "IT", "", people["ivan"])
	groups["finance"] = olga.Group(acme, "Finance", "")
	olga.GrantGroup(groups["engineering"], "PROJECT_EDITOR", apollo).OK()
	olga.GrantGroup(groups["it"], "WORKSPACE_ADMIN", acme).OK()
	olga.GrantGroup(groups["finance"], olga.Role(acme, "Accountant", "WORKSPACE_MEMBER", "billing.manage"), acme).OK()
	olga.Role(acme, "Auditor", "WORKSPACE_MEMBER", "audit.read")
	return acmeOnServer{map[string]Place{"acme": acme, "apollo": apollo}, people, groups}
}

// mutation is nil for a case that is about no group and defines no role.
func (a acmeOnServer) mutation(c workspaceCase) func() *Result {
	p, at := a.people[c.text("as")], a.places[c.text("at")]
	group := func(key string) string { return a.groups[c.text(key)] }
	var permissions []string
	listed, _ := c["permissions"].([]any)
	for _, name := range listed {
		permissions = append(permissions, fmt.Sprint(name))
	}
	for key, run := range map[string]func() *Result{
		"create_group": func() *Result { return p.CreateGroup(at, c.text("create_group"), group("under")) },
		"rename_group": func() *Result {
			return p.Do(`mutation { renameGroup(id: %q, name: "New") { id } }`, group("rename_group"))
		},
		"move_group":        func() *Result { return p.MoveGroup(group("move_group"), group("under")) },
		"delete_group":      func() *Result { return p.DeleteGroup(group("delete_group")) },
		"add_to_group":      func() *Result { return p.AddToGroup(group("group"), a.people[c.text("add_to_group")]) },
		"remove_from_group": func() *Result { return p.RemoveFromGroup(group("group"), a.people[c.text("remove_from_group")]) },
		"grant_group_role": func() *Result {
			return p.GrantGroupUntil(group("grant_group_role"), c.text("role"), at, c.text("until"))
		},
		"revoke_group_role": func() *Result { return p.RevokeGroup(group("revoke_group_role"), c.text("role"), at) },
		"create_role":       func() *Result { return p.CreateRole(at, "New", c.text("base"), permissions...) },
		"update_role":       func() *Result { return p.UpdateRole(at, c.text("update_role"), permissions...) },
		"delete_role":       func() *Result { return p.DeleteRole(at, c.text("delete_role"), c.text("move_to")) },
	} {
		if c[key] != nil {
			return run
		}
	}
	return nil
}

// refusalOf is the reason that `policy test` gives for refusing the case, or empty if it allows it.
func refusalOf(t *testing.T, rules *authz.Rules, world string, c workspaceCase) string {
	asked, err := json.Marshal(c)
	Must(t, err)
	suite := cases.New(rules)
	Must(t, suite.Run("c.yaml", fmt.Appendf(nil, "%scases: [%s]", world, asked)))
	if suite.Passed == 1 {
		return ""
	}
	return strings.Fields(suite.Failures[0].Got)[1]
}

func TestPolicyTestAnswersAboutGroupsAndRolesAsTheServerDoes(t *testing.T) {
	w := start(t, "workspace")
	rules, err := graph.Bind(Policy(t, "workspace"))
	Must(t, err)
	source, err := os.ReadFile("cases/workspace.yaml")
	Must(t, err)
	year := fmt.Sprint(time.Now().Year() + 2) // the server has a real clock
	text := strings.ReplaceAll(string(source), "2030", year)
	world, _, _ := strings.Cut(text, "cases:\n")
	var file struct{ Cases []workspaceCase }
	Must(t, yaml.Unmarshal([]byte(text), &file))

	acme, allowed, refused := newAcmeOnServer(w, 0, year), 0, 0
	for _, c := range file.Cases {
		if acme.mutation(c) == nil {
			continue
		}
		delete(c, "reason")
		c["expect"] = "allow"
		// A refusal changes nothing, so each is tried for several people. What is allowed needs a new org afterwards.
		own := c.text("as")
		for _, name := range []string{"olga", "adam", "tess", "ivan", "lena", "gus"} {
			c["as"] = name
			if want := refusalOf(t, rules, world, c); want != "" {
				refused++
				result := acme.mutation(c)()
				if got := cmp.Or(result.Error("extensions.reason"), result.Error("extensions.code")); got != want {
					t.Errorf("%v: policy test says %s, and the server %s", c, want, result.Body)
				}
			}
		}
		if c["as"] = own; refusalOf(t, rules, world, c) == "" {
			allowed++
			acme.mutation(c)().OK()
			acme = newAcmeOnServer(w, allowed, year)
		}
	}
	if allowed == 0 || refused == 0 {
		t.Errorf("%d were allowed and %d refused", allowed, refused)
	}
}
