package main

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/alecthomas/kong"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

func grammar(t *testing.T) *kong.Kong {
	parser, err := kong.New(&commands{}, kong.Vars{"version": "", "presets": ""})
	Must(t, err)
	return parser
}

func TestEveryCommandHasExamplesThatParse(t *testing.T) {
	Contains(t, run(t, 0, nil, "--version"), "lintel ")
	Contains(t, run(t, 0, nil, "--help"), "Examples:", "  lintel policy init --from academy\n")

	word := regexp.MustCompile(`'[^']*'|\S+`)
	for _, command := range grammar(t).Model.Leaves(false) {
		_, lines, found := strings.Cut(command.Detail, "Examples:\n\n")
		if !found {
			t.Errorf("lintel %s has no examples", command.Path())
		}
		for line := range strings.Lines(lines) {
			line, _, _ = strings.Cut(line, ">")
			if parsed, err := grammar(t).Parse(word.FindAllString(line, -1)[1:]); err != nil || parsed.Selected().Path() != command.Path() {
				t.Errorf("%s: %v", line, err)
			}
		}
	}
}

func TestEverySettingIsDocumented(t *testing.T) {
	page, err := os.ReadFile("../../docs/configuration.md")
	Must(t, err)
	for _, command := range grammar(t).Model.Leaves(false) {
		for _, flag := range command.Flags {
			for _, name := range flag.Envs {
				if !strings.Contains(string(page), "`"+name+"`") {
					t.Errorf("docs/configuration.md does not have %s", name)
				}
			}
		}
	}
}

func TestHelpAndVersionWorkAsCommands(t *testing.T) {
	Contains(t, run(t, 0, nil, "help"), "Commands:", "seed-owner")
	Contains(t, run(t, 0, nil, "help", "import"), "Usage: lintel import")
	Contains(t, run(t, 0, nil, "policy", "help", "apply"), "Usage: lintel policy apply")
	Contains(t, run(t, 0, nil, "version"), "lintel ")
}
