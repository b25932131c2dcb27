package main

import (
	"cmp"
	"runtime/debug"
	"slices"
	"strings"
)

// version is set by the linker in `make build` and `make dist`.
var version string

func versionText() string {
	module := ""
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "(devel)" {
		module = info.Main.Version
	}
	return "lintel " + cmp.Or(version, module, "(unreleased build)")
}

// withHelpAsFlag reads `lintel`, `lintel help import` and `lintel policy help` as asking for --help, and `lintel version` as --version.
func withHelpAsFlag(args []string) []string {
	switch {
	case len(args) == 0:
		return []string{"--help"}
	case args[0] == "help":
		return slices.Concat(args[1:], []string{"--help"})
	case len(args) > 1 && args[0] == "policy" && args[1] == "help":
		return slices.Concat(args[:1], args[2:], []string{"--help"})
	case len(args) == 1 && args[0] == "version":
		return []string{"--version"}
	}
	return args
}

// examples is the part of a help page after its summary. The indent keeps kong from joining the lines.
func examples(lines ...string) string { return "Examples:\n\n\t" + strings.Join(lines, "\n\t") }

var description = "Users, organizations and roles for products that sign people in with Clerk.\n\n" + examples(
	"lintel dev",
	"lintel policy init --from academy",
	"lintel dev --policy policy.yaml",
	"lintel import people.csv --dry-run",
)

func (devCommand) Help() string {
	return examples("lintel dev", "lintel dev --policy storefront", "lintel dev --policy policy.yaml --origins http://localhost:5173")
}

func (serveCommand) Help() string {
	return "It needs DATABASE_URL, LINTEL_SECRET, CLERK_PUBLISHABLE_KEY and CLERK_SECRET_KEY, and names any that is missing or wrong.\n\n" +
		examples("lintel serve --origins https://app.example.com", "lintel serve --policy policy.yaml --metrics-addr :9090")
}

func (migrateCommand) Help() string {
	return examples("lintel migrate --database-url postgres://app_owner@localhost/app")
}

func (seedOwnerCommand) Help() string {
	return examples("lintel seed-owner --email ada@example.com", "lintel seed-owner --clerk-id user_2abc")
}

func (importCommand) Help() string {
	return examples("lintel import people.csv --dry-run", "lintel import people.csv --reason 'From the old system'",
		"lintel import customers.csv --column workspace=org --ignore-column notes")
}

func (exportCommand) Help() string {
	return examples("lintel export people.csv", "lintel export --audit audit.csv")
}

func (syncCommand) Help() string { return examples("lintel sync --dry-run", "lintel sync") }

func (policyInitCommand) Help() string {
	return examples("lintel policy init", "lintel policy init --from helpdesk roles.yaml")
}

func (policyApplyCommand) Help() string {
	return examples("lintel policy apply policy.yaml --dry-run", "lintel policy apply policy.yaml --move AGENCY_ADMIN=AGENCY_CREATOR")
}

func (policyRLSCommand) Help() string {
	return examples("lintel policy rls --table quotes --read quotes.read --update quotes.update --org-column org_id --owner-column created_by",
		"lintel policy rls --table quotes --role app_user --verify")
}

func (policyTestCommand) Help() string {
	return examples("lintel policy test policy.yaml cases.yaml", "lintel policy test default examples/cases.yaml --fail-on-uncovered")
}

func (policyCheckCommand) Help() string {
	return examples("lintel policy check policy.yaml", "lintel policy check schools --all")
}

func (policyDiffCommand) Help() string {
	return examples("lintel policy diff default policy.yaml", "lintel policy diff old.yaml new.yaml --format markdown --fail-on-widening")
}

func (policyMatrixCommand) Help() string {
	return examples("lintel policy matrix schools", "lintel policy matrix policy.yaml --format csv --table permissions")
}

func (policyTypesCommand) Help() string {
	return examples("lintel policy types policy.yaml > lintel-policy.ts")
}
