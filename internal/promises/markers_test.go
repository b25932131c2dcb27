package promises_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/tidwall/gjson"

	"github.com/lintel-authz/lintel/graph"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestNoPathLeadsToAMarker(t *testing.T) {
	var seen tally
	eachWorld(t, []string{withGroups, "storefront"}, 1, func(t *testing.T, source string, seed int) {
		w := newWorld(t, source, &seen)
		w.playsGroups = w.policy.Groups
		w.playRandom(seed, 3*themeLength)
		w.sweepAs(w.viewers()...)
	})
	happenings := []string{"a reference", "a search for a marker", "a hidden id", "an account's keys", "a list of groups"}
	for _, root := range graph.Schema().Query.Fields {
		if root.Position != nil && strings.HasSuffix(root.Position.Src.Name, "schema.graphqls") {
			happenings = append(happenings, root.Name+" answered")
		}
	}
	seen.require(t, happenings...)
}

// sweepAs follows every path from every root field, as each of the viewers.
func (w *world) sweepAs(viewers ...string) {
	w.Exec(`UPDATE lintel.memberships SET name = concat('marker member ', user_id, org_id)`)
	w.RecordExpiries()
	w.AwaitFeed()
	for _, viewer := range viewers {
		s := w.secretsOf(viewer)
		for _, root := range graph.Schema().Query.Fields {
			if !strings.HasPrefix(root.Name, "__") {
				s.sweep(root)
			}
		}
	}
}

// viewers picks those who see some people and not others: the lowest platform admin, the lowest overseer of an org, and anyone.
// The last is the newest service account that has a key.
func (w *world) viewers() []string {
	lowest := func(at scope, passes func(string) bool) []string {
		users := where(w.callers(), passes)
		slices.SortStableFunc(users, func(a, b string) int { return slices.Compare(new(w.reach(a, at))[:], new(w.reach(b, at))[:]) })
		return users[:min(len(users), 1)]
	}
	org := pick(w.dice, w.ofTier(orgTier))
	overseesOnly := func(user string) bool { return org != platform && !w.admin(user) && w.oversees(user, org) }
	services := where(w.callers(), w.isService)
	newest := services[max(len(services)-1, 0):]
	return slices.Concat(lowest(platform, w.admin), lowest(org, overseesOnly), []string{pick(w.dice, w.persons())}, newest)
}

func memberMarker(user string, org scope) string { return "marker member " + user + string(org) }

// secrets is what one viewer must not learn. Every user and org has markers of its own, and the model says whose are hidden.
type secrets struct {
	*world
	viewer string
	// markers may show nowhere, and names only as the name of a reference.
	markers, names []string
}

func (w *world) secretsOf(viewer string) secrets {
	s := secrets{world: w, viewer: viewer}
	for _, user := range w.users {
		switch {
		case !w.knows(viewer, user):
			s.names = append(s.names, "marker name "+user)
			s.markers = append(s.markers, w.addressesOf(user)...)
		case !w.sees(viewer, user):
			s.markers = append(s.markers, w.people[user].ClerkID)
		}
		if !w.seesEventsOf(viewer, user) {
			s.markers = append(s.markers, "marker reason "+user)
		}
		for _, org := range w.ofTier(orgTier) {
			if w.mayHoldIn(user, org) && !w.listsMember(viewer, user, org) && !w.seesGuest(viewer, user, org) {
				s.markers = append(s.markers, memberMarker(user, org))
			}
		}
	}
	for _, k := range w.keys {
		secret := w.keyHolders[k.id].Token
		s.markers = append(s.markers, secret[prefixLength:])
		if !w.seesEventsOf(viewer, k.account) {
			s.markers = append(s.markers, secret[:prefixLength])
		}
	}
	rows, _ := w.conn.Query(w.T.Context(), `SELECT id::text, name, slug FROM lintel.orgs ORDER BY id`)
	var id, name, slug string
	_, err := pgx.ForEachRow(rows, []any{&id, &name, &slug}, func() error {
		org := scope(w.names.toNames.Replace(id))
		invited := slices.ContainsFunc(w.invitations, func(i invitation) bool { return w.isInvitee(viewer, i) && i.org == org })
		if !w.seesScope(viewer, org) && !w.mayHoldIn(viewer, org) && !invited {
			s.markers = slices.Concat(s.markers, []string{name, slug}, w.ownRolesOf(org))
		}
		return nil
	})
	Must(w.T, err)
	return s
}

// prefixLength is how much of a key's secret may show.
const prefixLength = 15

// addressesOf lists a person's email and Clerk id. A service account has neither.
func (w *world) addressesOf(user string) []string {
	if p := w.people[user]; p != nil {
		return []string{p.Email, p.ClerkID}
	}
	return nil
}

func (s secrets) areNotIn(text, place string, markers []string) {
	for _, marker := range markers {
		if strings.Contains(text, marker) {
			s.T.Fatalf("%s learns %q from %.600s", s.viewer, marker, place)
		}
	}
}

func (s secrets) areNotInErrors(r *Result, operation string) {
	s.areNotIn(gjson.Get(r.Body, "errors").Raw, "an error of "+operation, slices.Concat(s.markers, s.names))
}

// inspect looks at every value of an answer. Beside markers it finds what cannot hold one: a role, a status, a date, a row or a count.
func (s secrets) inspect(value gjson.Result, path string) {
	if value.IsArray() {
		for _, item := range value.Array() {
			s.inspect(item, path)
		}
		return
	}
	fields := value.Map()
	kind := fields["__typename"].Str
	for name, field := range fields {
		switch at := kind + "." + name; {
		case at == "Invitation.email": // the sender typed it, and it says nothing of an account
		case field.Type == gjson.Null:
		case field.IsObject() || field.IsArray() && field.Get("0").IsObject():
			if kind != "AuditEvent" || name != "before" && name != "after" {
				s.inspect(field, path+"."+name)
				break
			}
			fallthrough
		case at != "User.name":
			s.areNotIn(field.Raw, path+"."+name, s.names)
			fallthrough
		default:
			s.areNotIn(field.Raw, path+"."+name, s.markers)
		}
	}
	if leak := s.leak(kind, value); leak != "" {
		s.T.Fatalf("%s learns %s from %s: %.600s", s.viewer, leak, path, value.Raw)
	}
}

// ofAReference is all that a hidden user may have. The last two tell of the viewer's own powers.
var ofAReference = []string{"__typename", "id", "kind", "name", "imageUrl", "viewerCanManage", "assignableRoles"}

// ofAColleague is all that members.read shows of a user.
var ofAColleague = append([]string{"email", "orgRoles"}, ofAReference...)

func (s secrets) leak(kind string, value gjson.Result) string {
	hidden := func(path string) bool { return value.Get(path).Exists() && !s.sees(s.viewer, value.Get(path).Str) }
	switch {
	case kind == "User" && hidden("id"):
		s.seen.add("a reference")
		shown := ofAReference
		if s.knows(s.viewer, value.Get("id").Str) {
			s.seen.add("a colleague")
			shown = ofAColleague
		}
		for name, field := range value.Map() {
			if field.Type != gjson.Null && !slices.Contains(shown, name) {
				return "the " + name + " of a reference"
			}
		}
	case kind == "User" && value.Get("keys").IsArray():
		s.seen.add("an account's keys")
		if user := value.Get("id").Str; !s.isService(user) || user != s.viewer && !s.listsServices(s.viewer, s.homes[user]) {
			return "the keys of " + user
		}
	case kind == "Group" && !s.seesGroup(s.viewer, value.Get("id").Str) && (value.Get("members").IsObject() || value.Get("access").IsObject()):
		return "more than the name of a hidden group"
	case kind == "GroupConnection":
		s.seen.add("a list of groups")
		if s.hasHiddenGroup(value.Get("rows")) {
			return "of a hidden group"
		}
	case kind == "OrgRole" && s.hasHiddenGroup(value.Get("groups")):
		return "of a member's hidden group"
	case kind == "Resource" && !s.seesScope(s.viewer, scope(value.Get("kind").Str+"/"+value.Get("id").Str)):
		return "of a hidden resource"
	case kind == "Invitation" && !s.seesInvitation(s.viewer, s.invitation(value.Get("id").Str)):
		return "of a hidden invitation"
	case kind == "OrgRole" && !s.listsMember(s.viewer, value.Get("whose.id").Str, scope(value.Get("where.id").Str)):
		return "of a hidden membership"
	case kind == "AuditEvent" && hidden("whose.id") && !s.seesEventsOf(s.viewer, value.Get("whose.id").Str):
		return "of an event with a hidden target"
	case (kind == "UserConnection" || kind == "HolderConnection") && slices.ContainsFunc(texts[string](value.Get("rows.#.id")), func(user string) bool { return !s.sees(s.viewer, user) }):
		return "of a hidden user"
	case value.Get("totalCount").Exists() && !value.Get("more.hasNextPage").Bool() && value.Get("totalCount").Int() != value.Get("rows.#").Int():
		return fmt.Sprint("of hidden rows by the count ", value.Get("totalCount"))
	}
	return ""
}

func (s secrets) hasHiddenGroup(groups gjson.Result) bool {
	return slices.ContainsFunc(texts[string](groups.Get("#.id")), func(name string) bool { return !s.seesGroup(s.viewer, name) })
}
