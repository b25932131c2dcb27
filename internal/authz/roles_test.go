package authz_test

import (
	"testing"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/policy"
)

func TestGivable(t *testing.T) {
	f := newFirm(t)
	for grant, want := range map[string]string{
		"LEAD at acme":   "ok",
		"FORMER at acme": "BAD_USER_INPUT RETIRED",
		"ROOT":           "BAD_USER_INPUT",
		"LEAD at top":    "BAD_USER_INPUT",
	} {
		g, at := f.grant(grant)
		expect(t, grant, verdict(authz.Givable(g.Role, at)), want)
	}
}

func TestMayActOn(t *testing.T) {
	f := newFirm(t)
	for _, row := range []struct{ story, actor, target, permission, at, want string }{
		{"someone below", "LEAD at acme", "STAFF at acme", "members.manage", "acme", "ok"},
		{"without the permission", "RECRUITER at acme", "STAFF at acme", "members.manage", "acme", "FORBIDDEN"},
		{"while suspended", "LEAD at acme, suspended at acme", "STAFF at acme", "members.manage", "acme", "FORBIDDEN SUSPENDED"},
		{"oneself", "LEAD at acme", "self", "members.manage", "acme", "FORBIDDEN SELF"},
		{"a peer", "LEAD at acme", "LEAD at acme", "members.manage", "acme", "FORBIDDEN CEILING"},
		{"someone above", "LEAD at acme", "CHIEF at acme", "members.manage", "acme", "hidden"},
		{"someone in sight by a role that only reads", "LEAD at acme, AUDITOR", "CHIEF at acme", "members.manage", "acme", "FORBIDDEN CEILING"},
		{"someone seen with a higher claim", "ADMIN", "seen as ROOT", "members.manage", "platform", "hidden"},
		{"an outsider", "CHIEF at acme", "USER", "roles.manage", "acme", "hidden"},
		{"an admin gives an outsider an org role", "ADMIN", "USER", "roles.manage", "acme", "ok"},
		{"but no share", "ADMIN", "USER", "roles.manage", "top", "NOT_FOUND"},
		{"and cannot suspend them there", "ADMIN", "USER", "members.manage", "acme", "NOT_FOUND"},
		{"anyone, at a folder in no org", "KEEPER at loose", "USER", "roles.manage", "loose", "ok"},
	} {
		actor, target := f.pair(row.actor, row.target)
		expect(t, row.story, verdict(f.MayActOn(actor, target, f.permission(row.permission), f.scope(row.at))), row.want)
	}
}

func TestMayGive(t *testing.T) {
	const ceiling = "FORBIDDEN CEILING"
	f := newFirm(t)
	for _, row := range []struct{ story, actor, grant, want string }{
		{"a lower role", "RECRUITER at acme", "LEAD at acme", "ok"},
		{"one's own", "RECRUITER at acme", "RECRUITER at acme", ceiling},
		{"any role of a lower tier", "ADMIN", "CHIEF at acme", "ok"},
		{"by a rank that lacks the permission", "LEAD at acme, AUDITOR", "RECRUITER at acme", ceiling},
		{"one's own, from higher up the tree", "KEEPER at top", "KEEPER at inner", ceiling},
		{"a peer", "LEAD at acme", "LEAD at acme", "ok"},
		{"a peer for as long as one lasts", "LEAD at acme until june", "LEAD at acme until june", "ok"},
		{"a peer for longer", "LEAD at acme until june", "LEAD at acme until july", ceiling},
		{"a peer for good", "LEAD at acme until june", "LEAD at acme", ceiling},
		{"a peer of a role that lacks the permission", "LEAD at acme, EXPERT at acme", "EXPERT at acme", ceiling},
	} {
		g, at := f.grant(row.grant)
		expect(t, row.story, verdict(f.MayGive(f.person(row.actor), policy.RolesManage, g, at)), row.want)
	}
}

func TestMayGiveRoles(t *testing.T) {
	f := newFirm(t)
	for _, row := range []struct{ actor, at, permission, want string }{
		{"RECRUITER at acme", "acme", "roles.manage", "LEAD SIGNER STAFF"},
		{"RECRUITER at acme", "acme", "invites.manage", ""},
		{"LEAD at acme until june", "acme", "invites.manage", "SIGNER STAFF"},
		{"AUDITOR", "acme", "roles.manage", ""},
		{"SHARER at top", "inner", "roles.manage", "EDITOR GUEST"},
		{"ADMIN", "platform", "roles.manage", "AUDITOR PRO TRIAL USER"},
	} {
		got := f.MayGiveRoles(f.person(row.actor), f.scope(row.at), f.permission(row.permission))
		expect(t, row.actor+" by "+row.permission, roleKeys(got), row.want)
	}
}

func TestChangeRole(t *testing.T) {
	const left = "was SIGNER at acme, suspended at acme"
	f := newFirm(t)
	for _, row := range []struct{ story, actor, target, grant, want string }{
		{"a promotion", "CHIEF at acme", "STAFF at acme", "LEAD at acme", "LEAD at acme"},
		{"timed roles stay", "CHIEF at acme", "STAFF at acme, LEAD at acme until june", "SIGNER at acme", "LEAD at acme until june, SIGNER at acme"},
		{"a timed role becomes standing", "CHIEF at acme", "LEAD at acme until june", "LEAD at acme", "LEAD at acme"},
		{"a retired role", "CHIEF at acme", "STAFF at acme", "FORMER at acme", "BAD_USER_INPUT RETIRED"},
		{"a person too high", "LEAD at acme", "CHIEF at acme", "STAFF at acme", "hidden"},
		{"a role too high", "LEAD at acme", "STAFF at acme", "CHIEF at acme", "FORBIDDEN CEILING"},
		{"a role that fits", "CHIEF at acme", "STAFF at acme, PRO", "EXPERT at acme", "EXPERT at acme"},
		{"a role that does not", "CHIEF at acme", "STAFF at acme", "EXPERT at acme", "CONFLICT ROLE_MISMATCH"},
		{"an admin is not held to that", "ADMIN", "STAFF at acme", "EXPERT at acme", "EXPERT at acme"},
		{"a former member", "ADMIN", "was SIGNER at acme", "STAFF at acme", "STAFF at acme"},
		{"one who left while suspended", "ADMIN", left, "STAFF at acme", "STAFF at acme, reinstated"},
		{"a suspended member stays so", "ADMIN", "SIGNER at acme, suspended at acme", "STAFF at acme", "STAFF at acme"},
	} {
		actor, target := f.pair(row.actor, row.target)
		g, at := f.grant(row.grant)
		expect(t, row.story, outcome(f.ChangeRole(actor, target, at, g.Role)), row.want)
	}

	f = newFirm(t, "members.manage, invites.manage, resources.create", "resources.create")
	got := outcome(f.ChangeRole(f.person("ADMIN"), f.person(left), acme, f.role("STAFF")))
	expect(t, "an admin who could not have reinstated them", got, "FORBIDDEN SUSPENDED")
}

func TestGrantRole(t *testing.T) {
	const timed = "STAFF at acme until june"
	f := newFirm(t)
	for _, row := range []struct{ story, actor, target, grant, want string }{
		{"on top of a standing role", "CHIEF at acme", "STAFF at acme", "LEAD at acme until june", "LEAD at acme until june, STAFF at acme"},
		{"an end for a standing role", "CHIEF at acme", "STAFF at acme", timed, "CONFLICT"},
		{"a role too high", "LEAD at acme", "STAFF at acme", "CHIEF at acme until may", "FORBIDDEN CEILING"},
		{"a later end", "RECRUITER at acme", timed, "STAFF at acme until july", "STAFF at acme until july"},
		{"an earlier end", "LEAD at acme", timed, "STAFF at acme until may", "STAFF at acme until may"},
		{"an earlier end, without members.manage", "RECRUITER at acme", timed, "STAFF at acme until may", "FORBIDDEN"},
		{"or with it from too low a role", "RECRUITER at acme, LEAD at acme", "LEAD at acme until june", "LEAD at acme until may", "FORBIDDEN CEILING"},
		{"an earlier end for a share", "SHARER at top", "GUEST at top until june", "GUEST at top until may", "GUEST at top until may"},
	} {
		actor, target := f.pair(row.actor, row.target)
		g, at := f.grant(row.grant)
		expect(t, row.story, outcome(f.GrantRole(actor, target, at, g.Role, g.ExpiresAt)), row.want)
	}
}

func TestRevokeRole(t *testing.T) {
	const covering = "STAFF at acme, LEAD at acme until june"
	f := newFirm(t)
	for _, row := range []struct{ story, actor, target, grant, want string }{
		{"a timed role on top", "RECRUITER at acme", covering, "LEAD at acme", "STAFF at acme"},
		{"the standing role under it", "CHIEF at acme", covering, "STAFF at acme", "LEAD at acme until june"},
		{"that, without members.manage", "RECRUITER at acme", covering, "STAFF at acme", "FORBIDDEN"},
		{"the last role in an org", "LEAD at acme", "STAFF at acme", "STAFF at acme", ""},
		{"that, without members.manage", "RECRUITER at acme", "STAFF at acme", "STAFF at acme", "FORBIDDEN"},
		{"a retired role", "LEAD at acme", "FORMER at acme", "FORMER at acme", ""},
		{"a role that is not held", "LEAD at acme", "STAFF at acme", "SIGNER at acme", "CONFLICT"},
		{"a wrong guess at someone hidden", "LEAD at acme", "CHIEF at acme", "SIGNER at acme", "hidden"},
		{"a share", "SHARER at top", "GUEST at top", "GUEST at top", ""},
		{"a platform role leaves the default", "ADMIN", "PRO", "PRO", "USER"},
		{"the default cannot go", "ADMIN", "USER", "USER", "CONFLICT"},
	} {
		actor, target := f.pair(row.actor, row.target)
		g, at := f.grant(row.grant)
		expect(t, row.story, outcome(f.RevokeRole(actor, target, at, g.Role)), row.want)
	}
}
