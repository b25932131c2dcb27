package promises_test

import (
	"fmt"
	"slices"
	"strings"
)

// listsEqualLookUps holds each list, its count, and the look-up of each row that could be in it, to the model.
func (w *world) listsEqualLookUps(viewer string) {
	fields := "users(first: 200) { totalCount nodes { id } } orgs(first: 200) { totalCount nodes { id } } "
	for i, user := range w.users {
		fields += fmt.Sprintf("user%d: user(id: %q) { orgRoles { org { id } } } ", i, user)
	}
	for i, at := range w.scopes {
		fields += []string{"",
			fmt.Sprintf("scope%d: org(id: %q) { id } members%[1]d: orgRoles(orgId: %[2]q) { totalCount nodes { user { id } } } ", i, string(at)),
			fmt.Sprintf("scope%d: resource(%s) { id } ", i, strings.Trim(at.ref(), "{}")),
		}[at.tier()]
	}
	for _, kind := range sortedKeys(w.policy.Kinds) {
		fields += fmt.Sprintf("%s: viewer { resources(kind: %[1]q, first: 200) { nodes { id } } } ", kind)
	}
	p := w.caller(viewer).Via(pick(w.dice, w.replicas[:]))
	w.servicesAreTheModels(viewer, p)
	w.guestsAreTheModels(viewer, p)
	w.invitationsAreTheModels(viewer, p)
	w.groupsAreTheModels(viewer, p)
	r := w.ask(p, "{ "+fields+"}")
	if previewed := w.ask(p.With("X-View-As", w.preview(w.dice, viewer)), "{ "+fields+"}"); previewed.Get("@this").Raw != r.Get("@this").Raw {
		w.T.Fatalf("a preview changed\n%s\nto\n%s", r.Body, previewed.Body)
	}
	list := func(field, ids string, want []string) {
		same(w.T, field+" for "+viewer, texts[string](r.Get(field+".nodes.#."+ids)), want)
		if count := r.Get(field + ".totalCount"); count.Exists() && int(count.Int()) != len(want) {
			w.T.Fatalf("%s counts %s for %s, want %d", field, count, viewer, len(want))
		}
	}
	found := func(field string, want bool) {
		if r.Get(field).IsObject() != want {
			w.T.Fatalf("the look-up %s by %s gave %s, and the model says %t", field, viewer, r.Get(field).Raw, want)
		}
	}

	active := w.active(viewer, platform)
	list("users", "id", where(w.persons(), func(user string) bool { return w.admin(viewer) && w.seesAccount(viewer, user) }))
	for i, user := range w.users {
		found(fmt.Sprint("user", i), active && w.knows(viewer, user))
		same(w.T, "the orgs of "+user+" for "+viewer, texts[scope](r.Get(fmt.Sprintf("user%d.orgRoles.#.org.id", i))),
			where(w.ofTier(orgTier), func(org scope) bool { return active && w.listsMember(viewer, user, org) }))
	}
	var orgs []string
	resources := map[string][]string{}
	for i, at := range w.scopes[1:] {
		found(fmt.Sprint("scope", i+1), w.seesScope(viewer, at))
		if kind, id, isResource := strings.Cut(string(at), "/"); isResource {
			if len(w.inForce(viewer, at)) > 0 {
				resources[kind] = append(resources[kind], id)
			}
			continue
		}
		if w.admin(viewer) {
			orgs = append(orgs, string(at))
		}
		members := where(w.persons(), func(user string) bool {
			return w.oversees(viewer, at) && w.seesMember(viewer, user, at) || w.isColleagueIn(viewer, user, at)
		})
		list(fmt.Sprint("members", i+1), "user.id", members)
		if w.oversees(viewer, at) && slices.ContainsFunc(w.persons(), func(user string) bool { return w.member(user, at) && !slices.Contains(members, user) }) {
			w.seen.add("a list hid a member")
		}
	}
	list("orgs", "id", orgs)
	for kind := range w.policy.Kinds {
		list(kind+".resources", "id", resources[kind])
	}
}
