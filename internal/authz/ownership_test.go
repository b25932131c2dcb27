package authz_test

import (
	"strings"
	"testing"
)

// chiefRequiresPro edits firmPolicy.
var chiefRequiresPro = []string{"level: 7,", "level: 7, requires: [PRO],"}

func TestMayOwnNewOrg(t *testing.T) {
	f := newFirm(t, chiefRequiresPro...)
	for _, row := range []struct{ story, actor, owner, want string }{
		{"oneself", "PRO", "self", "ok"},
		{"oneself, without the platform role", "USER", "self", "CONFLICT ROLE_MISMATCH"},
		{"someone else", "PRO", "PRO", "hidden"},
		{"an admin names anyone", "ADMIN", "USER", "ok"},
		{"but nobody above them", "ADMIN", "seen as ROOT", "hidden"},
		{"and nobody suspended", "ADMIN", "suspended", "CONFLICT SUSPENDED"},
	} {
		expect(t, row.story, verdict(f.MayOwnNewOrg(f.pair(row.actor, row.owner))), row.want)
	}
}

// handOver gives the verdict, or the heir's roles and then the owner's. The owner and the heir may be "self", and the owner "".
func (f firm) handOver(actorPhrases, ownerPhrases, heirPhrases string) string {
	actor, owner := f.pair(actorPhrases, ownerPhrases)
	heir := actor
	if heirPhrases != "self" {
		heir = f.person(heirPhrases)
	}
	up, down, err := f.HandOver(actor, owner, heir, acme.Org)
	if err != nil {
		return verdict(err)
	}
	return strings.ReplaceAll(phrasesOf(up.After)+"; "+phrasesOf(down.After), " at acme", "")
}

func TestHandOver(t *testing.T) {
	const chief, staff = "CHIEF at acme", "STAFF at acme"
	f := newFirm(t)
	for _, row := range []struct{ story, actor, owner, heir, want string }{
		{"the owner steps one down", chief + ", PRO", "self", staff, "CHIEF; EXPERT"},
		{"or past a role that does not fit", chief, "self", staff, "CHIEF; RECRUITER"},
		{"to a timed owner", chief, "self", "CHIEF at acme until june", "CHIEF; RECRUITER"},
		{"to oneself", chief, "self", "self", "FORBIDDEN SELF"},
		{"to a co-owner", chief, "self", chief, "CONFLICT"},
		{"to an outsider", chief, "self", "USER", "hidden"},
		{"to someone above the owner", chief, "self", staff + ", AUDITOR", "hidden"},
		{"to a suspended member", chief, "self", staff + ", suspended at acme", "CONFLICT SUSPENDED"},
		{"to a suspended account", chief, "self", staff + ", suspended", "CONFLICT SUSPENDED"},
		{"by a suspended owner", chief + ", suspended at acme", "self", staff, "FORBIDDEN SUSPENDED"},
		{"by someone below", "LEAD at acme, AUDITOR", chief, staff, "FORBIDDEN CEILING"},
		{"by an admin, to an outsider", "ADMIN", chief, "USER", "CHIEF; RECRUITER"},
		{"by an admin, where there is no owner", "ADMIN", "", staff, "CHIEF; "},
		{"by an admin, from an owner above them", "ADMIN", chief + ", seen as ROOT", staff, "hidden"},
		{"by an admin, to someone who left suspended", "ADMIN", chief, "was STAFF at acme, suspended at acme", "CONFLICT SUSPENDED"},
	} {
		expect(t, row.story, f.handOver(row.actor, row.owner, row.heir), row.want)
	}
}

func TestHandOverWhereEveryOrgRoleRequiresAPlatformRole(t *testing.T) {
	const chief, heir = "CHIEF at acme", "STAFF at acme, PRO"
	f := newFirm(t, "requires: [PRO], ", "", "scope: org,", "scope: org, requires: [PRO],")
	expect(t, "both fit", f.handOver(chief+", PRO", "self", heir), "CHIEF; EXPERT")
	expect(t, "the heir does not", f.handOver(chief+", PRO", "self", "STAFF at acme"), "CONFLICT ROLE_MISMATCH")
	expect(t, "the owner does not", f.handOver(chief, "self", heir), "CONFLICT ROLE_MISMATCH")
	expect(t, "an admin gives the owner the lowest", f.handOver("ADMIN", chief, heir), "CHIEF; STAFF")
}

func TestHandOverNeedsARoleToStepDownTo(t *testing.T) {
	rules := compile(t, "version: 1\ndefault_role: USER\nroles:\n"+
		"  ADMIN: {scope: platform, level: 2}\n  USER: {scope: platform, level: 1}\n  CHIEF: {scope: org, level: 1}\n")
	expect(t, "one org role", firm{rules.Rules, t}.handOver("CHIEF at acme", "self", "USER"), "BAD_USER_INPUT")
}
