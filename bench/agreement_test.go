package main

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
)

const worlds = 3

// changes are made to each world in this order, and the answers are compared after each.
var changes = []struct {
	name  string
	apply func(*tenant)
}{
	{"moving a group", (*tenant).moveGroup},
	{"removing a member from a group", (*tenant).removeFromGroup},
	{"taking a role from a group", (*tenant).revokeFromGroup},
	{"removing someone from the org", (*tenant).removeFromOrg},
	{"taking them back", (*tenant).takeBack},
	{"deleting a group", (*tenant).deleteGroup},
}

// links are the tuples that OpenFGA has to follow. Without any one sort, it must come to other answers than Lintel's.
var links = map[string]func(tuple) bool{
	"a nested group":       func(t tuple) bool { return t.relation == "member" && strings.HasPrefix(t.user, "group:") },
	"Everyone":             func(t tuple) bool { return t.relation == "joined" },
	"a folder in a folder": func(t tuple) bool { return t.relation == "parent" && strings.HasPrefix(t.user, "folder:") },
}

// OpenFGA is a second opinion on can, whoCan and the lists of resources, and shares no code with Lintel.
func TestLintelAgreesWithOpenFGA(t *testing.T) {
	both := startBoth(t)
	// These count the answers that depend on each link and each change. Agreement shows nothing about one with none.
	throughLink, afterChange := map[string]int{}, map[string]int{}
	for seed := range uint64(worlds) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			w := newWorld(t, both, seed)
			before := w.requireAgreement("at first")
			for name, isLink := range links {
				if throughLink[name] == 0 {
					others := slices.DeleteFunc(slices.Clone(w.tuples), isLink)
					throughLink[name] = len(before.notIn(w.askOpenFGA(others)))
				}
			}
			for _, change := range changes {
				for _, org := range w.orgs {
					change.apply(org)
				}
				after := w.requireAgreement("after " + change.name)
				afterChange[change.name] += len(before.notIn(after)) + len(after.notIn(before))
				before = after
			}
		})
	}
	if t.Failed() {
		return
	}
	for name := range links {
		if throughLink[name] == 0 {
			t.Errorf("The worlds give no right through %s.", name)
		}
	}
	for _, change := range changes {
		if afterChange[change.name] == 0 {
			t.Errorf("In no world did %s change an answer.", change.name)
		}
	}
	t.Log("Answers that come through each link, in the first world with any:", throughLink)
	t.Log("Answers that each change altered:", afterChange)
}

// requireAgreement returns the answers that both gave.
func (w *world) requireAgreement(when string) answers {
	ours, theirs := w.askLintel(), w.askOpenFGA(w.tuples)
	if !maps.Equal(ours, theirs) {
		w.t.Fatalf("They disagree %s.\nOnly Lintel says:\n%s\nOnly OpenFGA says:\n%s\nThe tuples:\n%s",
			when, lines(ours.notIn(theirs)), lines(theirs.notIn(ours)), lines(each(w.tuples, tuple.String)))
	}
	return ours
}

func lines(list []string) string { return "  " + strings.Join(list, "\n  ") }
