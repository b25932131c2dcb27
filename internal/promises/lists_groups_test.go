package promises_test

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tidwall/gjson"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

// groupsAreTheModels holds to the model all that the viewer is shown of groups and of the orgs' own roles.
func (w *world) groupsAreTheModels(viewer string, p *Person) {
	for _, org := range w.ofTier(orgTier) {
		if len(w.groupsOf(org))+len(w.ownRolesOf(org)) == 0 {
			continue
		}
		w.groupListsAreTheModels(viewer, p, org)
		w.groupLookUpsAreTheModels(viewer, p, org)
	}
}

// groupListsAreTheModels asks for a page of just the right size. Go drops what SQL should not have picked,
// so a row too many in SQL shows as a row too few, or as a next page.
func (w *world) groupListsAreTheModels(viewer string, p *Person, org scope) {
	want := where(w.groupsOf(org), func(name string) bool { return w.seesGroup(viewer, name) })
	r := w.ask(p, fmt.Sprintf(`{
		org(id: %q) { groups(first: %d) { nodes { id } pageInfo { hasNextPage } } }
		orgRoles(orgId: %[1]q) { nodes { user { id } groups { id } } }
		roles(orgId: %[1]q) { key } all: roles { key } }`, string(org), max(len(want), 1)))
	what := fmt.Sprintf("of %s for %s", org, viewer)
	same(w.T, "the groups "+what, texts[string](r.Get("org.groups.nodes.#.id")), want)
	if r.Get("org.groups.pageInfo.hasNextPage").Bool() {
		w.T.Fatalf("the groups %s go on after %v", what, want)
	}
	if len(want) > 0 && len(want) < len(w.groupsOf(org)) {
		w.seen.add("a list hid a group")
	}
	for _, member := range r.Get("orgRoles.nodes").Array() {
		user := member.Get("user.id").Str
		theirs := where(want, func(name string) bool { return slices.Contains(w.places, place{user, name}) })
		same(w.T, "the groups of "+user+" "+what, texts[string](member.Get("groups.#.id")), theirs)
	}

	shown := where(texts[string](r.Get("roles.#.key")), isOwnKey)
	same(w.T, "the own roles that are listed with no org", where(texts[string](r.Get("all.#.key")), isOwnKey), nil)
	switch {
	case w.admin(viewer) || w.mayHoldIn(viewer, org) && w.active(viewer, org):
		same(w.T, "the own roles "+what, shown, w.ownRolesOf(org))
	case !w.seesScope(viewer, org) && !w.mayHoldIn(viewer, org):
		same(w.T, "the own roles "+what, shown, nil)
		w.seen.add("an outsider asked for an org's roles")
	}
}

func (w *world) groupLookUpsAreTheModels(viewer string, p *Person, org scope) {
	names := append(w.groupsOf(org), string(org))
	var fields string
	for n, name := range names {
		fields += fmt.Sprintf(`group%d: group(id: %q) { parent { id } members(first: 30) { totalCount nodes { id } } access(first: 13) { nodes { %s } } } `,
			n, name, accessFields)
	}
	r := w.ask(p, "{ "+fields+"}")
	for n, name := range names {
		got, what := r.Get(fmt.Sprint("group", n)), name+" for "+viewer
		if got.IsObject() != w.seesGroup(viewer, name) {
			w.T.Fatalf("the look-up of %s gave %.600s", what, r.Body)
		}
		if !got.IsObject() {
			continue
		}
		added := where(w.usersIn(name), func(user string) bool { return w.isEveryone(name) || slices.Contains(w.places, place{user, name}) })
		members := where(added, func(user string) bool { return w.seesInGroup(viewer, user, org) })
		same(w.T, "the members of "+what, texts[string](got.Get("members.nodes.#.id")), members)
		if int(got.Get("members.totalCount").Int()) != len(members) || got.Get("parent.id").Str != w.groups[name].parent {
			w.T.Fatalf("%s is %s, and the model has %v under %q", what, got.Raw, members, w.groups[name].parent)
		}
		if len(members) < len(added) {
			w.seen.add("a group hid a member")
		}
		gives := where(w.grantsOfGroups(w.lineUp(name)), func(g grant) bool { return g.at == org || w.can(viewer, "roles.manage", g.at) })
		same(w.T, "the access of "+what, w.accessGrants(got.Get("access"), ""), gives)
	}
}

const accessFields = "org { id } resource { kind id } grants { role expiresAt group { id } }"

// accessGrants reads a page of access. Each grant is in its group's name or, if it has none, in the user's.
func (w *world) accessGrants(page gjson.Result, user string) (grants []grant) {
	for _, row := range page.Get("nodes").Array() {
		for _, held := range row.Get("grants").Array() {
			grants = append(grants, w.shownGrant(row, held, user))
		}
	}
	return grants
}

func (w *world) shownGrant(row, held gjson.Result, user string) grant {
	g := grant{user, held.Get("role").Str, scope(row.Get("org.id").Str), w.hourOf(held.Get("expiresAt").Str, w.now)}
	if row.Get("resource").IsObject() {
		g.at = scope(row.Get("resource.kind").Str + "/" + row.Get("resource.id").Str)
	}
	if held.Get("group").IsObject() {
		g.user = held.Get("group.id").Str
	}
	return g
}

// groundsAreTheModels has the highest platform admin ask why the user has their rights at a scope. Each answer must name the groups.
func (w *world) groundsAreTheModels(user string, at scope) {
	admin := pick(w.dice, where(w.callers(), func(viewer string) bool {
		return w.admin(viewer) && w.seesAccount(viewer, user) && w.can(viewer, "roles.manage", at)
	}))
	if admin == "" || !w.exists(at) || w.orgOf(at) == platform || !slices.Contains(w.users, user) {
		return
	}
	permission := pick(w.dice, w.addable())
	r := w.ask(w.caller(admin), fmt.Sprintf(`{
		explain(userId: %q, permission: %q, %s) { allowed grants { role group { id } } }
		whoCan(permission: %[2]q, %[3]s, first: 50) { nodes { id } }
		access(userId: %[1]q, first: 30) { nodes { %[4]s } } }`, user, permission, at.arg(), accessFields)).OK()
	theirGroups := where(w.groupGrants, func(g grant) bool { return w.isInGroup(user, g.user) })
	what := fmt.Sprintf("%s at %q for %s", permission, at, user)

	isHere := func(g grant) bool { return g.at == at }
	same(w.T, "the access of "+user, where(w.accessGrants(r.Get("access"), user), isHere), append(w.held(user, at), where(theirGroups, isHere)...))

	var got, want []string
	for _, ground := range r.Get("explain.grants").Array() {
		if ground.Get("group").IsObject() {
			got = append(got, ground.Get("role").Str+" through "+ground.Get("group.id").Str)
		}
	}
	for _, g := range theirGroups {
		brings := w.carries(g, permission) || !slices.Contains(builtIn, permission) && w.carries(g, permission+":own")
		if brings && slices.Contains(w.inForce(user, at), grant{user, g.role, g.at, g.ends}) {
			want = append(want, g.role+" through "+g.user)
			w.seen.add("explain named a group")
		}
	}
	same(w.T, "the groups that explain "+what, got, want)

	// whoCan and explain read no token, so they are not held to the model for those who have a role in one.
	isComparable := func(holder string) bool {
		return w.seesAccount(admin, holder) && !slices.ContainsFunc(w.claimed, func(g grant) bool { return g.user == holder })
	}
	holders := where(w.users, func(holder string) bool { return isComparable(holder) && w.can(holder, permission, at) })
	same(w.T, "whoCan "+strings.TrimSuffix(what, " for "+user), where(texts[string](r.Get("whoCan.nodes.#.id")), isComparable), holders)
	if isComparable(user) && r.Get("explain.allowed").Bool() != w.can(user, permission, at) {
		w.T.Fatalf("explain gave %s for %s", r.Get("explain").Raw, what)
	}
}
