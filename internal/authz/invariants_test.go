package authz_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
)

// write reads a world as a list of people. "BEFORE -> AFTER" is someone whom the write changes.
func (f firm) write(people ...string) ([]authz.Transition, authz.Counter) {
	var transitions []authz.Transition
	var everyone []*authz.Subject
	for _, phrases := range people {
		was, is, changes := strings.Cut(phrases, " -> ")
		before := f.person(was)
		everyone = append(everyone, before)
		if changes {
			after := f.person(is)
			after.ID = before.ID
			transitions = append(transitions, authz.Transition{Before: before, After: after})
		}
	}
	kinds := map[uuid.UUID]string{}
	for _, at := range namedScopes {
		kinds[at.Key()] = at.Kind()
	}
	return transitions, authz.CountAmong(everyone, kinds)
}

// judge gives the verdict on a write, whose people are separated by semicolons.
func (f firm) judge(people string) string {
	transitions, count := f.write(strings.Split(people, "; ")...)
	return verdict(f.FirstViolation(count, transitions...))
}

func TestAScopeKeepsItsLastKeeper(t *testing.T) {
	const last, steppingDown = "CONFLICT LAST_OWNER", "CHIEF at acme -> STAFF at acme"
	f := newFirm(t)
	for _, row := range []struct{ story, people, want string }{
		{"the last steps down", steppingDown, last},
		{"one of two does", steppingDown + "; CHIEF at acme", "ok"},
		{"both do", steppingDown + "; " + steppingDown, last},
		{"an heir steps up", steppingDown + "; STAFF at acme -> CHIEF at acme", "ok"},
		{"the other is timed", steppingDown + "; CHIEF at acme until june", last},
		{"the other is suspended", steppingDown + "; CHIEF at acme, suspended", last},
		{"the other is in another org", steppingDown + "; CHIEF at globex", last},
		{"the role gets an end", "CHIEF at acme -> CHIEF at acme until june", last},
		{"the membership is suspended", "CHIEF at acme -> CHIEF at acme, suspended at acme", last},
		{"the account is suspended", "CHIEF at acme, KEEPER at loose -> CHIEF at acme, KEEPER at loose, suspended", "ok"},
		{"which excuses nothing else", steppingDown + ", suspended", last},
		{"the platform's last is suspended", "FOUNDER -> FOUNDER, suspended", last},
		{"there was no keeper before", "CHIEF at acme, suspended at acme -> USER", "ok"},
		{"a folder's last leaves the org", "KEEPER at top -> USER", last},
		{"their membership gets an end", "KEEPER at top -> STAFF at acme until june, KEEPER at top", last},
		{"the other's membership has one", "KEEPER at top -> USER; STAFF at acme until june, KEEPER at top", last},
	} {
		expect(t, row.story, f.judge(row.people), row.want)
	}
}

func TestAnOnlyOneRoleHasOneHolder(t *testing.T) {
	const taken, becoming = "CONFLICT ONLY_ONE", "STAFF at acme -> SIGNER at acme"
	f := newFirm(t)
	for _, row := range []struct{ story, people, want string }{
		{"the first", becoming + "; SIGNER at globex", "ok"},
		{"a second", becoming + "; SIGNER at acme", taken},
		{"two at once", becoming + "; " + becoming, taken},
		{"beside a timed, suspended holder", becoming + "; SIGNER at acme until june, suspended", taken},
		{"as the holder gives it up", becoming + "; SIGNER at acme -> STAFF at acme", "ok"},
		{"the holder's end moves", "SIGNER at acme until may -> SIGNER at acme until june", "ok"},
	} {
		expect(t, row.story, f.judge(row.people), row.want)
	}
}

func TestTheInvariantsOfOnePerson(t *testing.T) {
	const inTwo, inThree = "STAFF at acme, STAFF at globex", "STAFF at acme, STAFF at globex, STAFF at initech"
	f := newFirm(t)
	for _, row := range []struct{ story, person, want string }{
		{"staff join an org", "ADMIN -> ADMIN, STAFF at acme", "CONFLICT PLATFORM_STAFF"},
		{"a member becomes staff", "STAFF at acme -> STAFF at acme, ADMIN until june", "CONFLICT EXCLUSIVE"},
		{"and leaves as they do", "STAFF at acme -> ADMIN", "ok"},
		{"a second org", "STAFF at acme -> " + inTwo, "ok"},
		{"a third", inTwo + " -> " + inThree, "CONFLICT ORG_LIMIT"},
		{"someone past the limit is promoted", inThree + " -> LEAD at acme, STAFF at globex, STAFF at initech", "ok"},
		{"a second standing role", "STAFF at acme -> STAFF at acme, LEAD at acme", "CONFLICT SINGLE_ROLE"},
		{"a timed one on top", "STAFF at acme -> STAFF at acme, LEAD at acme until june", "ok"},
	} {
		expect(t, row.story, f.judge(row.person), row.want)
	}

	several := newFirm(t, "version: 1\n", "version: 1\nmultiple_roles: true\n")
	expect(t, "under multiple_roles", several.judge("STAFF at acme -> STAFF at acme, LEAD at acme"), "ok")

	share := authz.SetRole(f.person("USER"), top, f.role("GUEST"))
	expect(t, "a share for an outsider", verdict(f.FirstViolation(nil, share.Transition())), "CONFLICT")
}

func TestEachViolationNamesItsPersonAndScope(t *testing.T) {
	f := newFirm(t)
	transitions, count := f.write("CHIEF at acme, KEEPER at top -> USER", "USER -> STAFF at acme", "ADMIN -> ADMIN, STAFF at globex")
	names := map[uuid.UUID]string{transitions[0].After.ID: "leaver", transitions[2].After.ID: "admin"}

	violations, err := f.CheckInvariants(slices.Values(transitions), count)
	var got []string
	for _, v := range violations {
		got = append(got, names[v.User]+" at "+nameOfScope(v.ScopeKey))
	}
	expect(t, "the error", err, nil)
	expect(t, "the violations", strings.Join(got, ", "), "leaver at acme, leaver at top, admin at globex")
}

func TestHeadsAreCountedOnlyWhenAnInvariantDependsOnThem(t *testing.T) {
	f := newFirm(t)
	outage := errors.New("the count failed")
	failing := func([]authz.RoleAt, int) (map[authz.RoleAt]authz.Headcount, error) { return nil, outage }
	for person, want := range map[string]error{
		"STAFF at acme -> CHIEF at acme": nil,
		"CHIEF at acme -> STAFF at acme": outage,
	} {
		transitions, _ := f.write(person)
		expect(t, person, f.FirstViolation(failing, transitions...), want)
	}
}
