package promises_test

import (
	"encoding/base64"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/tidwall/gjson"

	"github.com/lintel-authz/lintel/internal/operator"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

// How a world makes, holds and tries its keys.

// createKey runs `lintel key create`, and returns the refusal if there is one.
func (w *world) createKey(st step) error {
	args := operator.KeyArgs{Name: w.names.toIDs.Replace(st.target), Role: st.role}
	if !w.isService(st.target) {
		args.Name = "marker name " + st.target
	}
	if st.hours > 0 {
		args.ExpiresAt = new(w.started.Add(time.Duration(st.hours) * time.Hour))
	}
	created, err := operator.CreateKey(w.T.Context(), w.Ledger, args)
	if err != nil {
		return err
	}
	if !w.isService(st.target) {
		w.names.add(st.target, created.Account.ID.String())
	}
	w.keepKey(st, created.ID.String(), string(created.Secret))
	return nil
}

func (w *world) keepKey(st step, id, secret string) {
	holder := w.Anonymous()
	holder.Name, holder.Token = st.target, secret
	w.names.add(st.keyID, id)
	w.keyHolders[st.keyID] = holder
}

// caller is the person, or the holder of the service account's newest live key.
func (w *world) caller(user string) *Person {
	if keys := w.liveKeys(user); len(keys) > 0 {
		return w.keyHolders[keys[len(keys)-1].id]
	}
	return w.people[user]
}

// endsKeys lists the actions that are meant to end keys. After any other, the keys are tried only now and then.
var endsKeys = []string{"revokeApiKey", "deleteServiceAccount", "deleteOrg", "wait"}

// tryKeys returns the HTTP status that each key gets.
func (w *world) tryKeys(via *Replica) map[string]int {
	statuses := map[string]int{}
	for id, holder := range w.keyHolders {
		statuses[id] = holder.Via(via).Do("{ viewer { id } }").Status
	}
	return statuses
}

func (w *world) countEndedKeys(e event) {
	for _, account := range e.before.services() {
		if len(e.after.liveKeys(account)) < len(e.before.liveKeys(account)) {
			w.seen.add("a key was ended by " + e.action)
		}
	}
}

// withOtherIDs names the operation's org by its slug, and its people by their Clerk ids.
func (w *world) withOtherIDs(operation string, st step) string {
	plain := operation
	if p := w.people[st.target]; p != nil {
		operation = strings.ReplaceAll(operation, fmt.Sprintf("Id: %q", st.target), fmt.Sprintf("Id: %q", p.ClerkID))
	}
	for _, org := range where([]scope{st.at, st.under}, func(at scope) bool { return at.tier() == orgTier && w.exists(at) }) {
		slug := w.Value(`SELECT slug FROM lintel.orgs WHERE id = $1`, w.names.toIDs.Replace(string(org)))
		operation = strings.ReplaceAll(operation, org.arg(), fmt.Sprintf("orgId: %q", slug))
	}
	if operation != plain {
		w.seen.add("a slug or a Clerk id was used")
	}
	return operation
}

// roleTokenIsTheModels holds a role token to the caller's grants in force. A role that comes by several roads is in it once.
func (w *world) roleTokenIsTheModels(user, token string) {
	payload, err := base64.RawURLEncoding.DecodeString(strings.Split(token, ".")[1])
	Must(w.T, err)
	claims := gjson.Parse(w.names.toNames.Replace(string(payload)))
	var got, want []grant
	for _, role := range claims.Get("app_metadata.roles").Array() {
		at := scope(role.Get("scope_id").Str)
		if kind := role.Get("scope_type").Str; kind != "" && kind != "org" {
			at = scope(kind) + "/" + at
		}
		got = append(got, grant{claims.Get("lintel_id").Str, role.Get("role").Str, at, never})
	}
	for _, g := range slices.Concat(w.grantsOf(user), w.claimed) {
		if role := (grant{g.user, g.role, g.at, never}); slices.Contains(w.inForce(user, g.at), g) && !slices.Contains(want, role) {
			want = append(want, role)
		}
	}
	same(w.T, "the role token of "+user, got, want)
}

// servicesAreTheModels holds each scope's list of service accounts, with its count and its keys, to the model.
func (w *world) servicesAreTheModels(viewer string, p *Person) {
	homes := append(w.ofTier(orgTier), platform)
	var fields string
	for i, home := range homes {
		fields += fmt.Sprintf("home%d: serviceAccounts%s { totalCount nodes { id keys { id } } } ", i, bracketed(home.arg()))
	}
	r := w.ask(p, "{ "+fields+"}")
	for i, home := range homes {
		list, what := r.Get(fmt.Sprint("home", i)), fmt.Sprintf("the service accounts of %q for %s", home, viewer)
		lists := w.listsServices(viewer, home)
		want := where(w.services(), func(user string) bool {
			return lists && w.isServiceOf(user, home) && (w.seesAccount(viewer, user) || w.seesAtHome(viewer, user))
		})
		if list.IsObject() != lists || int(list.Get("totalCount").Int()) != len(want) {
			w.T.Fatalf("%s are %s, and the model says %t and %v", what, list.Raw, lists, want)
		}
		same(w.T, what, texts[string](list.Get("nodes.#.id")), want)
		for _, node := range list.Get("nodes").Array() {
			same(w.T, "the keys among "+what, texts[string](node.Get("keys.#.id")), w.keyIDsOf(node.Get("id").Str))
			w.seen.add("a service account was listed")
		}
	}
}

func (s *state) keyIDsOf(account string) (ids []string) {
	for _, k := range where(s.keys, func(k key) bool { return k.account == account }) {
		ids = append(ids, k.id)
	}
	return ids
}
