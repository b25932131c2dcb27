package promises_test

import (
	"slices"
	"testing"
)

func TestDropUnneededKeepsOnlyWhatAFailureNeeds(t *testing.T) {
	var hundred []int
	for n := range 100 {
		hundred = append(hundred, n)
	}
	for _, needed := range [][]int{nil, {0}, {99}, {3, 4, 5}, {0, 41, 77, 99}} {
		got := dropUnneeded(hundred, func(items []int) bool { return len(without(needed, items)) == 0 })
		if !slices.Equal(got, needed) {
			t.Errorf("%v is left, want %v", got, needed)
		}
	}
}

func TestAFailingSequenceShrinksToItsCause(t *testing.T) {
	falsePromise := promise{"nobody is suspended", func(_ *history, e event) string {
		for m := range e.after.suspended {
			return m.user + " is"
		}
		return ""
	}}
	s := search{"default", []promise{falsePromise}}
	found := s.try(t, &tally{}, func(w *world) {
		w.replay([]step{
			{action: "import", rows: []step{{target: "@Ann", role: "ADMIN"}, {target: "@Cal", role: "ADMIN"}}},
			{action: "createOrg", actor: "@Bob", at: "@Org001"},
			{action: "updateOrg", actor: "@Bob", at: "@Org001"},
			{action: "setUserStatus", actor: "@Dee", target: "@Bob", status: "SUSPENDED"},
			{action: "grantRole", actor: "@Ann", target: "@Dee", role: "MANAGER", at: "@Org001", hours: 2},
			{action: "setUserStatus", actor: "@Bob", target: "@Dee", status: "SUSPENDED", at: "@Org001"},
			{action: "wait", hours: 1},
		})
	})
	if found == nil {
		t.Fatal("the false promise was kept")
	}
	const want = `  1. import
       @Ann ADMIN
  2. @Bob createOrg at @Org001
  3. @Ann grantRole @Dee MANAGER at @Org001 for 2h
  4. @Bob setUserStatus @Dee SUSPENDED at @Org001
a promise is broken: nobody is suspended
  @Dee is`
	if got := s.shrink(t, found).String(); got != want {
		t.Errorf("the steps shrink to\n%s\nwant\n%s", got, want)
	}
}
