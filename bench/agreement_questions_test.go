package main

import (
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	fga "github.com/openfga/api/proto/openfga/v1"
)

// tuplesInWrite is the most that OpenFGA takes at once.
const tuplesInWrite = 100

// askedAt has the permissions that are asked about at each kind of scope.
var askedAt = map[string][]string{
	"org":    {"reports.read", "files.read", "files.write"},
	"folder": {"files.read", "files.comment", "files.write"},
}

// answers has a line for each right that a system reports, in each of the ways of asking.
type answers map[string]bool

func (a answers) add(way, user, permission, object string) {
	a[fmt.Sprintf("%s: %s has %s at %s", way, user, permission, object)] = true
}

func (a answers) notIn(other answers) []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(a)), func(line string) bool { return other[line] })
}

// right is a permission at a scope.
type right struct {
	permission string
	at         scope
}

func (r right) arguments() string {
	if r.at.kind == "org" {
		return fmt.Sprintf("permission: %q, orgId: %q", r.permission, r.at.id)
	}
	return fmt.Sprintf("permission: %q, resource: {kind: %q, id: %q}", r.permission, r.at.kind, r.at.id)
}

func (w *world) everyRight() (rights []right) {
	for _, org := range w.orgs {
		for _, at := range append([]scope{org.scope}, org.folders...) {
			for _, permission := range askedAt[at.kind] {
				rights = append(rights, right{permission, at})
			}
		}
	}
	return rights
}

// aliased writes a field for each item, under the names that alias gives.
func aliased[T any](items []T, field func(T) string) string {
	var fields strings.Builder
	for i, item := range items {
		fmt.Fprintf(&fields, "%s: %s ", alias(i), field(item))
	}
	return fields.String()
}

func alias(i int) string { return fmt.Sprint("a", i) }

// askLintel has each person ask about themself, and staff ask who can.
func (w *world) askLintel() answers {
	got, rights := answers{}, w.everyRight()
	can := aliased(rights, func(r right) string { return "can(" + r.arguments() + ") { allowed }" })
	resources := aliased(askedAt["folder"], func(permission string) string {
		return fmt.Sprintf(`resources(kind: "folder", permission: %q) { nodes { id } }`, permission)
	})
	for _, p := range w.people {
		var data struct {
			Can   map[string]struct{ Allowed bool }
			Lists map[string]struct{ Nodes []struct{ ID string } }
		}
		w.call(w.t, p, "{ can: viewer { "+can+"} lists: viewer { "+resources+"} }", nil, &data)
		for i, r := range rights {
			if data.Can[alias(i)].Allowed {
				got.add("can", p.inFGA(), r.permission, r.at.inFGA)
			}
		}
		for i, permission := range askedAt["folder"] {
			for _, folder := range data.Lists[alias(i)].Nodes {
				got.add("resources", p.inFGA(), permission, "folder:"+folder.ID)
			}
		}
	}

	var holders map[string]struct{ Nodes []struct{ ClerkID string } }
	whoCan := aliased(rights, func(r right) string { return "whoCan(" + r.arguments() + ") { nodes { clerkId } }" })
	w.call(w.t, w.admin, "{ "+whoCan+"}", nil, &holders)
	for i, r := range rights {
		for _, user := range holders[alias(i)].Nodes {
			got.add("whoCan", "user:"+user.ClerkID, r.permission, r.at.inFGA)
		}
	}
	return got
}

// askOpenFGA puts the same questions as Check, ListObjects and ListUsers, to a new store with the tuples.
func (w *world) askOpenFGA(tuples []tuple) answers {
	ctx, got, rights := w.t.Context(), answers{}, w.everyRight()
	store, model := w.newStore(tuples)
	for _, p := range w.people {
		for _, r := range rights {
			answer, err := w.fga.Check(ctx, &fga.CheckRequest{StoreId: store, AuthorizationModelId: model,
				TupleKey: &fga.CheckRequestTupleKey{User: p.inFGA(), Relation: relationOf(r.permission), Object: r.at.inFGA}})
			must(w.t, err)
			if answer.GetAllowed() {
				got.add("can", p.inFGA(), r.permission, r.at.inFGA)
			}
		}
		for _, permission := range askedAt["folder"] {
			answer, err := w.fga.ListObjects(ctx, &fga.ListObjectsRequest{StoreId: store, AuthorizationModelId: model,
				User: p.inFGA(), Relation: relationOf(permission), Type: "folder"})
			must(w.t, err)
			for _, folder := range answer.GetObjects() {
				got.add("resources", p.inFGA(), permission, folder)
			}
		}
	}
	for _, r := range rights {
		kind, id, _ := strings.Cut(r.at.inFGA, ":")
		answer, err := w.fga.ListUsers(ctx, &fga.ListUsersRequest{StoreId: store, AuthorizationModelId: model,
			UserFilters: []*fga.UserTypeFilter{{Type: "user"}}, Relation: relationOf(r.permission), Object: &fga.Object{Type: kind, Id: id}})
		must(w.t, err)
		for _, user := range answer.GetUsers() {
			got.add("whoCan", "user:"+user.GetObject().GetId(), r.permission, r.at.inFGA)
		}
	}
	return got
}

func (w *world) newStore(tuples []tuple) (store, model string) {
	ctx := w.t.Context()
	created, err := w.fga.CreateStore(ctx, &fga.CreateStoreRequest{Name: "world"})
	must(w.t, err)
	store = created.GetId()
	text, err := os.ReadFile("testdata/model.fga")
	must(w.t, err)
	model, err = w.openFGA.writeModel(ctx, store, string(text))
	must(w.t, err)
	keys := each(tuples, func(t tuple) *fga.TupleKey {
		return &fga.TupleKey{User: t.user, Relation: t.relation, Object: t.object}
	})
	for some := range slices.Chunk(keys, tuplesInWrite) {
		_, err := w.fga.Write(ctx, &fga.WriteRequest{StoreId: store, AuthorizationModelId: model, Writes: &fga.WriteRequestWrites{TupleKeys: some}})
		must(w.t, err)
	}
	return store, model
}
