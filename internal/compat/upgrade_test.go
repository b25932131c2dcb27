//go:build tools

package compat

import (
	"os"
	"slices"
	"strings"
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestADatabaseThatTheReleaseWroteGivesTheSameAnswers(t *testing.T) {
	t.Parallel()
	h := writeHistory(t)
	old := h.replicas[0]
	before := h.answersOf(old)
	// Two builds that refused everything would agree too.
	Contains(t, strings.Join(before, "\n")+"\n",
		"Vic SQL reads files: drafts plans q1\n",
		"Eve SQL reads files: \n",
		"Tim SQL reads reports: acme\n",
		"Mia AuthZEN reads q1: true\n",
		"Sam AuthZEN reads q1: false\n",
		"Ann data.orgRoles.totalCount: 10\n",
		"Ann, signed out HTTP: 401\n",
		"export: user_dora,")

	h.run(current, "migrate")

	expectDifferences(t, released, before, h.answersOf(old), nil)
	// This build adds events for the grants that had expired. TestTheFeedHasWhatTheReleaseWrote looks at those.
	upgraded := h.upgrade()
	h.awaitExpiries()
	after := slices.DeleteFunc(h.answersOf(upgraded), func(line string) bool { return strings.Contains(line, "role.expired") })
	expectDifferences(t, current, before, after, corrections(t))

	// What was left open can be finished.
	for _, name := range []string{"Ivy", "Pat"} {
		invitee := h.named(name)
		invitation := h.by(invitee).Do(`{ viewer { invitations { nodes { id } } } }`).Text("viewer.invitations.nodes.0.id")
		h.by(invitee).Accept(invitation).OK().Is("acceptInvitation.org.name", "Acme")
	}
	// A share that expired with its membership stays gone.
	eve := h.named("Eve")
	h.join(h.ann, eve, "ORG_MEMBER", h.acme)
	h.reads(eve, "plans", false)
}

func TestAReleasedExportImportsWhole(t *testing.T) {
	t.Parallel()
	h := writeHistory(t)
	file := fileWith(t, "export.csv", "")
	h.run(released, "export", file)

	elsewhere := deploy(t)
	elsewhere.run(current, "import", file, "--policy", h.policy)

	exported := strings.Split(h.run(released, "export"), "\n")
	expectDifferences(t, current, exported, strings.Split(elsewhere.run(current, "export"), "\n"), nil)
}

// corrections are the answers that this build changes on purpose.
func corrections(t *testing.T) []string {
	t.Helper()
	text, err := os.ReadFile("testdata/corrections.txt")
	Must(t, err)
	lines := strings.Split(string(text), "\n")
	return slices.DeleteFunc(lines, func(line string) bool { return line == "" || strings.HasPrefix(line, "#") })
}

// expectDifferences checks that a build's answers differ from the release's by exactly the lines expected.
func expectDifferences(t *testing.T, b build, before, after answers, expected []string) {
	t.Helper()
	found := differences(before, after)
	if unexpected := without(found, expected); len(unexpected) > 0 {
		t.Errorf("%s answers differently (- lost, + gained):\n%s", b.name, strings.Join(unexpected, "\n"))
	}
	if missing := without(expected, found); len(missing) > 0 {
		t.Errorf("%s does not make these corrections:\n%s", b.name, strings.Join(missing, "\n"))
	}
}

// differences lists the lines lost and gained, and then the first of the others that is out of order.
func differences(before, after []string) []string {
	lost := without(before, after)
	gained := without(after, before)
	var found []string
	for _, line := range lost {
		found = append(found, "- "+line)
	}
	for _, line := range gained {
		found = append(found, "+ "+line)
	}

	changed := func(line string) bool { return slices.Contains(lost, line) || slices.Contains(gained, line) }
	before = slices.DeleteFunc(slices.Clone(before), changed)
	after = slices.DeleteFunc(slices.Clone(after), changed)
	for i := range before {
		if before[i] != after[i] {
			return append(found, "out of order: "+after[i])
		}
	}
	return found
}

// without takes one of the lines away for each that is equal to it among the others.
func without(lines, others []string) []string {
	count := map[string]int{}
	for _, line := range others {
		count[line]++
	}
	var left []string
	for _, line := range lines {
		count[line]--
		if count[line] < 0 {
			left = append(left, line)
		}
	}
	return left
}

func TestADifferenceInTheAnswersIsFound(t *testing.T) {
	before := []string{"a", "b", "b"}
	for after, want := range map[string][]string{
		"a b b":   nil,
		"a b":     {"- b"},
		"a b b c": {"+ c"},
		"c b b":   {"- a", "+ c"},
		"b a b":   {"out of order: b"},
	} {
		expectLines(t, after, differences(before, strings.Fields(after)), want...)
	}
}

// expectLines checks what a comparison found after a change.
func expectLines(t *testing.T, change string, got []string, want ...string) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("%s: found %q, want %q", change, got, want)
	}
}
