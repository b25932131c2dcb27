package promises_test

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/tidwall/gjson"

	"github.com/lintel-authz/lintel/graph"
	"github.com/lintel-authz/lintel/internal/policy"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestEveryMutationIsInTheModel(t *testing.T) {
	var names []string
	for _, field := range graph.Schema().Mutation.Fields {
		// An adopter's own mutations are in other files, and theirs to test.
		if strings.HasSuffix(field.Position.Src.Name, "schema.graphqls") {
			names = append(names, field.Name)
		}
	}
	same(t, "the model's mutations", sortedKeys(mutations), names)
}

func TestRandomSequencesKeepThePromises(t *testing.T) {
	var seen tally
	eachWorld(t, policy.Presets(), 3, func(t *testing.T, source string, seed int) {
		w := newWorld(t, source, seed, &seen)
		for turn := range 12 {
			if w.play(10); turn%3 == 0 {
				w.undercut()
			}
			w.listsEqualLookUps(pick(w.dice, w.users))
		}
	})
	happenings := []string{"a right was lost", "a preview was on", "a last owner was kept", "an assignable role was given", "a list hid a member",
		"an invitation outranked its sender", "a grant expired"}
	for name := range mutations {
		happenings = append(happenings, name+" succeeded")
	}
	seen.require(t, happenings...)
	if done, refused := seen.counts["succeeded"], seen.counts["refused"]; done < refused/2 || refused < done/10 {
		t.Errorf("%d calls succeeded and %d were refused, which shows too little", done, refused)
	}
}

// play makes so many random calls, and holds each to the model.
func (w *world) play(steps int) {
	names := append(sortedKeys(mutations), "changeRole", "changeRole", "changeRole", "changeRole", "grantRole", "invite", "invite", "invite", "acceptInvitation")
	for steps > 0 {
		name := pick(w.dice, names)
		if c := w.choose(name); c != nil {
			w.step(name, c)
			steps--
		} else if w.oneIn(10) {
			steps-- // a world where nobody may do anything must end too
		}
		if timed := where(w.grants, func(g grant) bool { return g.timed }); len(timed) > 0 && w.oneIn(25) {
			w.expire(pick(w.dice, timed))
		}
	}
}

// undercut plays what chance seldom would: an outsider is invited, the sender sinks to the role's rank, and the outsider accepts.
func (w *world) undercut() {
	sent := w.find("invite", func(c *call) bool {
		invites, _ := w.policy.Permission("invites.manage")
		return c.may && w.policy.Role(c.role).Grants(invites) && !w.member(c.target, c.at) && !w.admin(c.target) && !w.admin(c.actor)
	})
	if sent == nil {
		return
	}
	w.step("invite", sent)
	for _, actor := range w.users {
		c := &call{actor: actor, target: sent.actor, role: sent.role, at: sent.at}
		if w.changeRole(c); c.may {
			w.step("changeRole", c)
			break
		}
	}
	if c := w.find("acceptInvitation", func(c *call) bool { return c.actor == sent.target && c.entitled && c.giver == sent.actor }); c != nil {
		w.step("acceptInvitation", c)
	}
}

func (w *world) step(name string, c *call) {
	side := w.IntN(2)
	actor, other := w.people[c.actor].Via(w.replicas[side]), w.replicas[1-side]
	operation := "mutation { done: " + name + c.text + " }"
	rights := w.rightsAreTheModels(c.target, c.at, other)
	var assignable gjson.Result
	if name == "changeRole" {
		assignable = w.onlyAssignableRolesAreAccepted(actor, c)
	}

	// The model knows nothing of previews, so it holds a call with one to the outcome of a call with none.
	previewing := actor.With("X-View-As", w.preview(c.actor))
	callers := []*Person{actor, previewing}
	first := w.IntN(2)
	r := w.ask(callers[first], operation)
	w.history = append(w.history, fmt.Sprintf("%s: %s => %s", c.actor, operation, r.Body))
	done, before, after := r.Get("done").Type != gjson.Null, w.state, w.read()
	want := before.clone()
	switch {
	case done && !c.may:
		w.T.Fatalf("%s succeeded, and the model forbids it", name)
	case done:
		r.OK()
		if c.effect != nil {
			c.effect(want, r.Text("done.id"))
			want.settle()
		}
		w.seen.add(name + " succeeded")
		w.seen.add("succeeded")
	case c.may && !c.unsure && r.Error("extensions.code") == "FORBIDDEN":
		w.T.Fatalf("%s was forbidden, and the model allows it", name)
	default:
		w.ask(callers[1-first], operation).SameAs(r)
		w.secretsOf(c.actor).areNotInErrors(r, operation)
		same(w.T, "the invitations after a refusal", after.invitations, before.invitations)
		w.seen.add("refused")
		if r.Error("extensions.reason") == "LAST_OWNER" {
			w.seen.add("a last owner was kept")
		} else if name == "acceptInvitation" && c.entitled && !c.may && w.active(c.actor, platform) && w.can(c.giver, "invites.manage", c.at) {
			w.seen.add("an invitation outranked its sender")
		}
	}
	if listed := slices.Contains(texts[string](assignable), c.role); assignable.IsArray() && listed != done {
		w.T.Fatalf("assignableRoles was %s, and changeRole to %s succeeded: %t", assignable, c.role, done)
	} else if listed {
		w.seen.add("an assignable role was given")
	}

	w.noRankRoseUnraised(name, c, after)
	w.noLastOwnerWasLost(after)
	w.become(after, want)
	if now := w.rightsAreTheModels(c.target, c.at, other); slices.ContainsFunc(rights, func(p string) bool { return !slices.Contains(now, p) }) {
		w.seen.add("a right was lost")
	}
}

// become moves on to the state in the tables, which must be the model's and the audit log's.
func (w *world) become(got, want *state) {
	same(w.T, "the grants", got.grants, want.grants)
	if !maps.Equal(got.parent, want.parent) || !maps.Equal(got.suspended, want.suspended) {
		w.T.Fatalf("the tree and the suspensions are\n%v %v, want\n%v %v", got.parent, got.suspended, want.parent, want.suspended)
	}
	w.state = got
	same(w.T, "the grants that the audit log gives", w.log.catchUp(w), got.grants)
}

// expire lets the time of all that user's grants pass.
func (w *world) expire(g grant) {
	w.rightsAreTheModels(g.user, g.at, w.replicas[1])
	w.ExpireGrants(w.people[g.user])
	w.history = append(w.history, "the grants of "+g.user+" expire")
	want := w.clone()
	want.drop(func(other grant) bool { return other.user == g.user && other.timed })
	want.settle()
	w.log.catchUp(w)
	w.log.expire(g.user)
	w.become(w.read(), want)
	w.rightsAreTheModels(g.user, g.at, w.replicas[1])
	w.seen.add("a grant expired")
}

// noRankRoseUnraised looks only at what changed, and not at what the model expected.
func (w *world) noRankRoseUnraised(name string, c *call, after *state) {
	gained := where(after.grants, func(g grant) bool { return !slices.Contains(w.grants, g) })
	for _, g := range gained {
		giver := cmp.Or(c.giver, c.actor)
		raised := giver != g.user && w.gives(giver, g)
		created := !w.exists(g.at)
		handedOver := name == "transferOwnership" && slices.Contains(w.grants, grant{c.actor, c.role, g.at, false})
		if !raised && !created && !handedOver {
			w.T.Fatalf("%v came from %s, whose rank there was %v", g, giver, w.reach(giver, g.at))
		}
	}
	for _, user := range w.users {
		for _, at := range where(after.scopes, w.exists) {
			moved := name == "moveResource" && after.within(at, c.at)
			if after.rank(user, at).above(w.rank(user, at)) && len(after.applying(gained, user, at)) == 0 && !moved {
				w.T.Fatalf("the rank of %s at %q rose with no grant", user, at)
			}
		}
	}
}

func (w *world) noLastOwnerWasLost(after *state) {
	for _, g := range w.grants {
		kept := slices.Contains(w.role(g).KeepOne, g.at.kind()) && after.exists(g.at)
		if kept && w.keepers(g.role, g.at) > 0 && after.keepers(g.role, g.at) == 0 {
			w.T.Fatalf("%q lost its last %s", g.at, g.role)
		}
	}
}

// onlyAssignableRolesAreAccepted tries every role that is not listed. It returns the list, if the actor can look the target up.
func (w *world) onlyAssignableRolesAreAccepted(actor *Person, c *call) gjson.Result {
	listed := w.ask(actor, fmt.Sprintf(`{ user(id: %q) { assignableRoles%s } }`, c.target, bracketed(c.at.arg()))).Get("user.assignableRoles")
	var tries string
	for i, role := range w.policy.Roles {
		if role.HeldAt(c.at.kind()) && !slices.Contains(texts[string](listed), role.Key) {
			tries += fmt.Sprintf("try%d: changeRole(input: {userId: %q, role: %q, %s}) { role } ", i, c.target, role.Key, c.at.arg())
		}
	}
	if listed.IsArray() && tries != "" {
		if accepted := w.ask(actor, "mutation { "+tries+"}").Get("@values.#.role"); len(accepted.Array()) > 0 {
			w.T.Fatalf("changeRole accepted %s, and assignableRoles was %s", accepted, listed)
		}
	}
	return listed
}

func bracketed(args string) string {
	if strings.TrimSpace(args) == "" {
		return ""
	}
	return "(" + args + ")"
}

// rightsAreTheModels asks a replica what the user may do, under a preview half of the time.
func (w *world) rightsAreTheModels(user string, at scope, via *Replica) (rights []string) {
	p, fields := w.people[user].Via(via), ""
	if w.oneIn(2) {
		p = p.With("X-View-As", w.preview(user))
	}
	for i, permission := range builtIn {
		fields += fmt.Sprintf("p%d: can(permission: %q, %s) { allowed } ", i, permission, at.arg())
	}
	r := w.ask(p, "{ viewer { isViewingAs "+fields+"} }")
	for i, permission := range builtIn {
		if r.Get(fmt.Sprintf("viewer.p%d.allowed", i)).Bool() {
			rights = append(rights, permission)
		}
	}
	if r.Get("viewer.isViewingAs").Bool() {
		w.seen.add("a preview was on")
	}
	same(w.T, fmt.Sprintf("the rights of %s at %q", user, at), rights, where(builtIn, func(permission string) bool { return w.can(user, permission, at) }))
	return rights
}
