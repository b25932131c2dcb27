package promises_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/tidwall/gjson"

	"github.com/lintel-authz/lintel/internal/policy"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestRandomSequencesKeepThePromises(t *testing.T) {
	var seen tally
	eachWorld(t, append(policy.Presets(), keptFolders, withKeys), 3, func(t *testing.T, source string, seed int) {
		search{source, promises}.run(t, &seen, func(w *world) { w.playSequence(seed) })
	})
	happenings := []string{"a right was lost", "a preview was on", "an assignable role was given", "a list hid a member", "a feed was read"}
	happenings = append(happenings, "a key made a change", "a service account was changed", "a service account was listed")
	happenings = append(happenings, "a slug or a Clerk id was used", "a key was ended by revokeApiKey", "a key was ended by wait")
	happenings = append(happenings, "a guest was made")
	for _, name := range without(sortedKeys(actions), groupActions) {
		happenings = append(happenings, name+" succeeded")
	}
	// The rarest rules come up about once in a round, so only a long run is sure to meet them all.
	rules := []rule{aboveTarget, aboveRole, rankHasPermission, deletesForGood, mayReuseID, keepOne, onlyOne, maxOrgs, singleRole}
	rules = append(rules, keysAreOptedInto, actorIsPerson, hasAllOfAccount, ownerIsPerson, staysInItsOrg, leftToTheBackEnd)
	if *rounds >= 40 {
		rules = without(everyRule, slices.Concat(rulesOfGroups, rulesOfOwnRoles))
	}
	for _, r := range rules {
		happenings = append(happenings, "refused only by: "+r.name)
	}
	seen.require(t, happenings...)
}

// outcome is how a step ended. The code and the reason are those of a GraphQL error.
type outcome struct {
	done                  bool
	code, reason, message string
}

func (o outcome) String() string {
	if o.done {
		return "done"
	}
	return strings.Join(strings.Fields(fmt.Sprint("refused ", o.code, " ", o.reason, " ", o.message)), " ")
}

// playSequence ends by accepting the invitations that are still open, and letting every timed grant end.
func (w *world) playSequence(seed int) {
	steps := 150
	if w.policy.Top(policy.Org) == nil {
		steps = 50 // little can happen without orgs
	}
	if w.keysAreOn() {
		steps += themeLength
	}
	if w.playsGroups {
		steps = len(groupThemes) * themeLength
	}
	w.playRandom(seed, steps)
	for _, i := range where(w.invitations, func(i invitation) bool { return i.open }) {
		w.play(step{action: "acceptInvitation", actor: i.invitee, target: i.invitee, at: i.at, invitationID: i.id})
	}
	w.play(step{action: "wait", hours: 24})
	w.expiriesAreAllTold()
	for _, viewer := range w.viewers() {
		w.feedEqualsAuditLog(viewer)
	}
}

func (w *world) playRandom(seed, steps int) {
	g := newGenerator(seed)
	g.playsGroups = w.playsGroups
	w.play(g.opening(w.state))
	w.play(g.firstKey(w.state))
	for _, action := range where(firstServiceSteps, func(string) bool { return w.keysAreOn() }) {
		if st, found := g.nextAllowed(w.state, action); found {
			w.play(st)
		}
	}
	for _, action := range where(firstGuestSteps, func(string) bool { return w.policy.Guests }) {
		if st, found := g.nextGuestStep(w.state, action); found {
			w.play(st)
		}
	}
	if w.playsGroups {
		w.playFirstGroupSteps(g)
	}
	for range steps {
		w.play(g.next(w.state))
	}
}

// play makes one step, and holds it to the promises, to the model and to the audit log.
func (w *world) play(st step) {
	w.steps = append(w.steps, st)
	w.dice = newDice(st.seed)
	side := w.IntN(2)
	v := judge(w.state, st)
	user, at := w.mostAffected(v)
	rights := w.rightsAreTheModels(user, at, w.replicas[1-side])
	triesKeys := slices.Contains(endsKeys, st.action) && v.allowed() || w.oneIn(20)
	if triesKeys {
		w.tryKeys(w.replicas[1-side]) // so that a replica that kept anything of a key would have it
	}

	var result outcome
	if st.actor == "" {
		result = w.operate(v)
	} else {
		result = w.call(v, w.caller(st.actor).Via(w.replicas[side]))
	}
	w.outcomes = append(w.outcomes, result)
	want := w.state
	if result.done {
		want = v.after
	}
	e := event{step: st, before: w.state, after: w.readTables(want), outcome: result}
	if triesKeys {
		e.keyStatuses = w.tryKeys(w.replicas[1-side])
		w.countEndedKeys(e)
	}
	w.state = e.after
	if result.done && st.action != "wait" {
		want.closeUnbacked(e.before, e.after)
	}

	w.promisesAreKept(e)
	w.outcomeIsTheModels(v, result)
	w.stateIsTheModels(want)
	if result.done {
		w.log.followMovedBases(st.edit)
	}
	logged := w.log.catchUp(w)
	same(w.T, "the grants that the audit log gives", logged.grants, w.grants)
	w.hasSameGroupsAndRoles("the audit log", logged)
	w.checkGroupsAfter(e, user, at)
	if lost := without(rights, w.rightsAreTheModels(user, at, w.replicas[1-side])); len(lost) > 0 && w.canCall(user) {
		w.seen.add("a right was lost")
	}
	if w.oneIn(12) {
		w.listsEqualLookUps(pick(w.dice, w.callers()))
	}
	// Most expiries are left for a later write to find.
	if w.oneIn(15) {
		w.expiriesAreAllTold()
	}
}

// mostAffected is whose rights to watch through a step, and where.
func (w *world) mostAffected(v *verdict) (string, scope) {
	if lost := without(v.grants, v.after.grants); len(lost) > 0 {
		g := pick(w.dice, lost)
		return g.user, g.at
	}
	if changed := v.changedThroughGroups(); len(changed) > 0 {
		g := pick(w.dice, changed)
		return g.user, g.at
	}
	at := v.at
	if !w.exists(at) && at.tier() == orgTier {
		at = platform
	}
	if v.target != "" {
		return v.target, at
	}
	return pick(w.dice, w.callers()), at
}

func (w *world) promisesAreKept(e event) {
	for _, p := range w.promises {
		if how := p.check(w.history, e); how != "" {
			w.T.Fatalf("a promise is broken: "+p.name+"\n  %s", how)
		}
	}
	w.history.remember(e)
}

// call sends a mutation. The model knows nothing of previews, so it holds a call with one to the outcome of a call with none.
func (w *world) call(v *verdict, actor *Person) outcome {
	var assignable gjson.Result
	if v.action == "changeRole" {
		assignable = w.onlyAssignableRolesAreAccepted(actor, v.step)
	}
	callers := []*Person{actor, actor.With("X-View-As", w.preview(w.dice, v.actor))}
	first := w.IntN(2)
	operation := w.mutation(v.step)
	if w.oneIn(4) {
		operation = w.withOtherIDs(operation, v.step)
	}
	r := w.ask(callers[first], operation)
	done := r.Get("done").Type != gjson.Null
	if v.action == "acceptInvitation" && r.Succeeded() {
		done = true // a guest has no org role to be answered with
	}
	switch {
	case !done:
		w.ask(callers[1-first], operation).SameAs(r)
		w.secretsOf(v.actor).areNotInErrors(r, operation)
	case v.action == "createOrg":
		w.names.add(string(v.at), r.OK().Text("done.id"))
	case v.action == "createGroup":
		w.names.add(v.group, r.OK().Text("done.id"))
	case v.action == "invite":
		w.names.add(v.invitationID, r.OK().Text("done.id"))
	case v.action == "createServiceAccount":
		w.names.add(v.target, r.OK().Text("done.id"))
	case v.action == "issueApiKey":
		w.keepKey(v.step, r.OK().Text("done.key.id"), r.Text("done.secret"))
	case v.action == "issueRoleToken":
		w.roleTokenIsTheModels(v.actor, r.OK().Text("done.token"))
	default:
		r.OK()
	}
	if listed := slices.Contains(texts[string](assignable), v.role); assignable.IsArray() && listed != done {
		w.T.Fatalf("assignableRoles was %s, and changeRole to %s gave %s", assignable, v.role, r.Body)
	} else if listed {
		w.seen.add("an assignable role was given")
	}
	return outcome{done, r.Error("extensions.code"), r.Error("extensions.reason"), r.Error("message")}
}

func (w *world) outcomeIsTheModels(v *verdict, got outcome) {
	explains := func(r rule) bool {
		// Only a platform admin can tell what is missing from what is hidden.
		return r.refusal == got.code || r.refusal == got.reason || r == targetIsInSight && got.code == "NOT_FOUND"
	}
	switch {
	case got.done && !v.allowed():
		w.T.Fatalf("the step succeeded, and the model says that it breaks %v", v.broken)
	case got.done:
		w.seen.add(v.action + " succeeded")
		w.countServices(v)
		if len(v.after.guests) > len(v.guests) {
			w.seen.add("a guest was made")
		}
	case v.action == "viewAs" && v.allowed():
		// Which roles are on offer turns on the active org, which the model leaves out.
	case v.allowed():
		w.T.Fatalf("the model allows the step, and it was %v", got)
	case v.actor != "" && !slices.ContainsFunc(v.broken, explains):
		w.T.Fatalf("the model says that the step breaks %v, and it was %v", v.broken, got)
	case len(v.broken) == 1:
		w.seen.add("refused only by: " + v.broken[0].name)
	}
}

func (w *world) countServices(v *verdict) {
	changed := !slices.Equal(v.grants, v.after.grants)
	if changed && v.isService(v.actor) {
		w.seen.add("a key made a change")
	}
	if changed && v.isService(v.target) {
		w.seen.add("a service account was changed")
	}
}

func (w *world) stateIsTheModels(want *state) {
	same(w.T, "the users", w.users, want.users)
	same(w.T, "the keys", w.keys, want.keys)
	if !maps.Equal(w.homes, want.homes) {
		w.T.Fatalf("the service accounts belong to\n%v, want\n%v", w.homes, want.homes)
	}
	same(w.T, "the grants", w.grants, want.grants)
	same(w.T, "the invitations", w.invitations, want.invitations)
	same(w.T, "the suspensions", slices.Collect(maps.Keys(w.suspended)), slices.Collect(maps.Keys(want.suspended)))
	same(w.T, "the guests", slices.Collect(maps.Keys(w.guests)), slices.Collect(maps.Keys(want.guests)))
	same(w.T, "the former members", w.formerMembers(), want.formerMembers())
	w.hasSameGroupsAndRoles("the model", want)
	if !maps.Equal(w.parent, want.parent) {
		w.T.Fatalf("the tree is\n%v, want\n%v", w.parent, want.parent)
	}
}

// formerMembers gives the level of each one's last role, since of two equal roles either may count as the last.
func (s *state) formerMembers() (all []string) {
	for m, key := range s.lastRole {
		level := -1
		if role := s.roleNamed(key); role != nil {
			level = role.Weight()
		}
		all = append(all, fmt.Sprint(m, " of level ", level))
	}
	return all
}

// onlyAssignableRolesAreAccepted tries every role that is not listed. It returns the list, if the actor can look the target up.
func (w *world) onlyAssignableRolesAreAccepted(actor *Person, st step) gjson.Result {
	query := fmt.Sprintf(`{ user(id: %q) { assignableRoles%s } }`, st.target, bracketed(st.at.arg()))
	listed := w.ask(actor, query).Get("user.assignableRoles")
	var tries string
	roles := slices.Clone(w.policy.Roles)
	for _, key := range sortedKeys(w.ownRoles) {
		roles = append(roles, w.roleNamed(key))
	}
	for i, role := range roles {
		if role.HeldAt(st.at.kind()) && !slices.Contains(texts[string](listed), role.Key) {
			tries += fmt.Sprintf("try%d: changeRole(input: {userId: %q, role: %q, %s}) { role } ", i, st.target, role.Key, st.at.arg())
		}
	}
	if listed.IsArray() && tries != "" {
		if accepted := w.ask(actor, "mutation { "+tries+"}").Get("@values.#.role"); len(accepted.Array()) > 0 {
			w.T.Fatalf("changeRole accepted %s, and assignableRoles was %s", accepted, listed)
		}
	}
	return listed
}

// rightsAreTheModels asks a replica what the user may do, under a preview half of the time.
func (w *world) rightsAreTheModels(user string, at scope, via *Replica) (rights []string) {
	if !w.canCall(user) {
		return nil
	}
	p, fields, permissions := w.caller(user).Via(via), "", w.askable()
	if w.oneIn(2) {
		p = p.With("X-View-As", w.preview(w.dice, user))
	}
	for i, permission := range permissions {
		fields += fmt.Sprintf("p%d: can(permission: %q, %s) { allowed } ", i, permission, at.arg())
	}
	r := w.ask(p, "{ viewer { isViewingAs "+fields+"} }")
	for i, permission := range permissions {
		if r.Get(fmt.Sprintf("viewer.p%d.allowed", i)).Bool() {
			rights = append(rights, permission)
		}
	}
	if r.Get("viewer.isViewingAs").Bool() {
		w.seen.add("a preview was on")
		if w.isService(user) {
			w.T.Fatalf("%s is a service account, and has a preview", user)
		}
	}
	want := where(permissions, func(permission string) bool { return w.can(user, permission, at) })
	same(w.T, fmt.Sprintf("the rights of %s at %q", user, at), rights, want)
	return rights
}
