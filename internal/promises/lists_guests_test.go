package promises_test

import (
	"fmt"
	"strings"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

// guestsAreTheModels holds to the model the viewer's own orgs as a guest, and each org's list of guests with its count.
// Go picks the rows of a list and SQL counts them, so this holds the two together too.
func (w *world) guestsAreTheModels(viewer string, p *Person) {
	orgs := w.ofTier(orgTier)
	fields := "viewer { guestOf { id } } "
	for i, org := range orgs {
		fields += fmt.Sprintf("org%d: org(id: %q) { guests { totalCount nodes { id guestStatus(%s) } } } ", i, string(org), org.arg())
	}
	r := w.ask(p, "{ "+fields+"}")
	if w.active(viewer, platform) {
		same(w.T, "the orgs where "+viewer+" is a guest", texts[scope](r.Get("viewer.guestOf.#.id")), w.guestOrgsOf(viewer))
	}
	for i, org := range orgs {
		list, what := r.Get(fmt.Sprintf("org%d.guests", i)), fmt.Sprintf("the guests of %s for %s", org, viewer)
		lists := w.oversees(viewer, org)
		want := where(w.persons(), func(user string) bool { return lists && w.seesGuest(viewer, user, org) })
		if list.IsObject() != lists || int(list.Get("totalCount").Int()) != len(want) {
			w.T.Fatalf("%s are %s, and the model says %t and %v", what, list.Raw, lists, want)
		}
		same(w.T, what, texts[string](list.Get("nodes.#.id")), want)
		suspended := where(want, func(user string) bool { return w.isSuspendedIn(user, org) })
		same(w.T, "the suspended among "+what, texts[string](list.Get(`nodes.#(guestStatus=="SUSPENDED")#.id`)), suspended)
	}
}

// invitationsAreTheModels holds to the model the look-up of each invitation, and the list of each resource that has had one.
func (w *world) invitationsAreTheModels(viewer string, p *Person) {
	if len(w.invitations) == 0 {
		return
	}
	var fields string
	for n, i := range w.invitations {
		fields += fmt.Sprintf("one%d: invitation(id: %q) { id } ", n, i.id)
		if i.at != i.org {
			fields += fmt.Sprintf("all%d: resource(%s) { invitations { nodes { id } } } ", n, strings.Trim(i.at.ref(), "{}"))
		}
	}
	r := w.ask(p, "{ "+fields+"}")
	for n, i := range w.invitations {
		if found := r.Get(fmt.Sprint("one", n)).IsObject(); found != w.seesInvitation(viewer, i) {
			w.T.Fatalf("the look-up of %v by %s gave %t", i, viewer, found)
		}
		listed := r.Get(fmt.Sprintf("all%d.invitations.nodes.#(id==%q)", n, i.id)).Exists()
		if listed != (i.at != i.org && i.open && w.couldSend(i.sender, i.offer()) && w.managesInvitation(viewer, i)) {
			w.T.Fatalf("whether %v is listed for %s is %t", i, viewer, listed)
		}
	}
}
