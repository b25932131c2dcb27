//go:build tools

package compat

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

// commandLine has each command, flag and argument, under a name such as "lintel serve --addr".
type commandLine map[string]option

type option struct {
	Command, Type, Default string
	Required               bool
	// Choices is empty if any value will do.
	Choices []string
	// Settings are the environment variables that stand for it.
	Settings []string
}

// commandLineOf asks a build's own parser, by way of testdata/describe.go.
func commandLineOf(t *testing.T, b build) commandLine {
	t.Helper()
	describer := fileWith(t, "describe.go", current.text(t, "internal/compat/testdata/describe.go"))
	overlay, err := json.Marshal(map[string]any{"Replace": map[string]string{"cmd/lintel/compat_describe.go": describer}})
	Must(t, err)
	printed, err := output(t.Context(), b.path(t, "."), "go", "run", "-overlay", fileWith(t, "overlay.json", string(overlay)), "./cmd/lintel")
	Must(t, err)
	var described commandLine
	Must(t, json.Unmarshal(printed, &described))
	return described
}

func commandLineBreaks(before, after commandLine) (breaks []string) {
	report := func(format string, args ...any) { breaks = append(breaks, fmt.Sprintf(format, args...)) }
	for name, was := range before {
		now, exists := after[name]
		if !exists {
			report("%s is gone", name)
			continue
		}
		if now.Type != was.Type {
			report("%s takes %s, and took %s", name, now.Type, was.Type)
		}
		if now.Default != was.Default {
			report("%s defaults to %q, and did to %q", name, now.Default, was.Default)
		}
		for _, setting := range without(was.Settings, now.Settings) {
			report("%s is no longer set by %s", name, setting)
		}
		if len(now.Choices) > 0 && (len(was.Choices) == 0 || len(without(was.Choices, now.Choices)) > 0) {
			report("%s takes only %q", name, now.Choices)
		}
	}
	for name, now := range after {
		_, commandWasReleased := before[now.Command]
		if commandWasReleased && now.Required && !before[name].Required {
			report("%s is now required", name)
		}
	}
	slices.Sort(breaks)
	return breaks
}

func TestReleasedCommandsFlagsAndSettingsStay(t *testing.T) {
	t.Parallel()
	before := commandLineOf(t, released)
	expectLines(t, current.name, commandLineBreaks(before, commandLineOf(t, current)))

	for _, c := range []struct {
		name string
		// edit is nil to remove it.
		edit func(*option)
		want []string
	}{
		{"lintel policy types", nil, []string{"lintel policy types is gone"}},
		{"lintel --version", nil, []string{"lintel --version is gone"}},
		{"lintel serve --no-playground", nil, []string{"lintel serve --no-playground is gone"}},
		{"lintel export <argument 1>", func(o *option) { o.Required = true }, []string{"lintel export <argument 1> is now required"}},
		{"lintel import --timezone", func(o *option) { o.Default = "Local" },
			[]string{`lintel import --timezone defaults to "Local", and did to "UTC"`}},
		{"lintel serve --breaker-cool-down", func(o *option) { o.Type = "int" },
			[]string{"lintel serve --breaker-cool-down takes int, and took time.Duration"}},
		{"lintel serve --addr", func(o *option) { o.Settings = []string{"LINTEL_LISTEN"} },
			[]string{"lintel serve --addr is no longer set by LINTEL_ADDR"}},
		{"lintel policy diff --format", func(o *option) { o.Choices = o.Choices[:2] },
			[]string{`lintel policy diff --format takes only ["text" "markdown"]`}},
		{"lintel serve --log-level", func(o *option) { o.Choices = []string{"info"} }, []string{`lintel serve --log-level takes only ["info"]`}},
		{"lintel sync --org", func(o *option) { *o = option{Command: "lintel sync", Required: true} }, []string{"lintel sync --org is now required"}},

		// These break nothing.
		{"lintel sync --org", func(o *option) { *o = option{Command: "lintel sync"} }, nil},
		{"lintel new --name", func(o *option) { *o = option{Command: "lintel new", Required: true} }, nil},
		{"lintel policy rls --table", func(o *option) { o.Required = false }, nil},
		{"lintel policy diff --format", func(o *option) { o.Choices = append([]string{"yaml"}, o.Choices...) }, nil},
	} {
		after := maps.Clone(before)
		delete(after, c.name)
		if c.edit != nil {
			edited := before[c.name]
			c.edit(&edited)
			after[c.name] = edited
		}
		expectLines(t, c.name, commandLineBreaks(before, after), c.want...)
	}
}
