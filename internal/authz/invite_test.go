package authz_test

import "testing"

func TestMayInvite(t *testing.T) {
	f := newFirm(t)
	for _, row := range []struct{ story, sender, invitee, role, want string }{
		{"a stranger", "LEAD at acme", "", "STAFF", "ok"},
		{"a user", "LEAD at acme", "USER", "STAFF", "ok"},
		{"without invites.manage", "RECRUITER at acme", "", "STAFF", "FORBIDDEN"},
		{"to a role too high", "LEAD at acme", "", "RECRUITER", "FORBIDDEN CEILING"},
		{"by a rank that cannot invite", "LEAD at acme, RECRUITER at acme, AUDITOR", "", "RECRUITER", "FORBIDDEN CEILING"},
		{"as a peer", "LEAD at acme", "", "LEAD", "ok"},
		{"as a peer, by a timed holder", "LEAD at acme until june", "", "LEAD", "FORBIDDEN CEILING"},
		{"to a retired role", "CHIEF at acme", "", "FORMER", "BAD_USER_INPUT RETIRED"},
		{"oneself", "LEAD at acme", "self", "STAFF", "FORBIDDEN SELF"},
		{"someone who is not eligible", "LEAD at acme", "TRIAL", "STAFF", "CONFLICT NOT_ELIGIBLE"},
	} {
		sender, invitee := f.pair(row.sender, row.invitee)
		expect(t, row.story, verdict(f.MayInvite(sender, invitee, acme, f.role(row.role))), row.want)
	}
}

func TestEligible(t *testing.T) {
	f := newFirm(t)
	for _, row := range []struct{ invitee, role, want string }{
		{"STAFF at globex", "STAFF", "ok"},
		{"ADMIN", "STAFF", "CONFLICT PLATFORM_STAFF"},
		{"CHIEF at globex", "STAFF", "CONFLICT OWNS_ORG"},
		{"CHIEF at globex until june", "STAFF", "ok"},
		{"TRIAL", "STAFF", "CONFLICT NOT_ELIGIBLE"},
		{"USER", "EXPERT", "CONFLICT ROLE_MISMATCH"},
		{"PRO", "EXPERT", "ok"},
		{"STAFF at globex, STAFF at initech", "STAFF", "CONFLICT ORG_LIMIT"},
		{"STAFF at globex, was STAFF at initech", "STAFF", "ok"},
		{"STAFF at acme", "STAFF", "CONFLICT ALREADY_MEMBER"},
		{"suspended", "STAFF", "CONFLICT SUSPENDED"},
	} {
		expect(t, row.invitee+", as "+row.role, verdict(f.Eligible(f.person(row.invitee), acme, f.role(row.role))), row.want)
	}
}

func TestAccept(t *testing.T) {
	const suspendedLead = "was LEAD at acme, suspended at acme"
	f := newFirm(t)
	for _, row := range []struct{ story, sender, invitee, want string }{
		{"a newcomer", "LEAD at acme", "USER", "STAFF at acme"},
		{"the sender has left", "was LEAD at acme", "USER", "FORBIDDEN CEILING"},
		{"the sender is suspended", "LEAD at acme, suspended", "USER", "FORBIDDEN CEILING"},
		{"the sender has the address now", "LEAD at acme", "self", "FORBIDDEN CEILING"},
		{"the invitee has become staff", "LEAD at acme", "ADMIN", "CONFLICT PLATFORM_STAFF"},
		{"someone who left from above the sender", "LEAD at acme", "was CHIEF at acme", "STAFF at acme"},
		{"someone who left suspended, invited by a peer", "LEAD at acme", suspendedLead, "FORBIDDEN SUSPENDED"},
		{"and by someone who could reinstate them", "CHIEF at acme", suspendedLead, "STAFF at acme, reinstated"},
		{"a last role that is not known counts as the highest", "CHIEF at acme", "suspended at acme", "FORBIDDEN SUSPENDED"},
		{"which an admin outranks", "ADMIN", "suspended at acme", "STAFF at acme, reinstated"},
	} {
		sender, invitee := f.pair(row.sender, row.invitee)
		expect(t, row.story, outcome(f.Accept(sender, invitee, acme, f.role("STAFF"))), row.want)
	}
	expect(t, "a role that the policy has dropped", outcome(f.Accept(f.person("ADMIN"), f.person("USER"), acme, nil)), "FORBIDDEN CEILING")
}

func TestRolesInSight(t *testing.T) {
	f := newFirm(t)
	for viewer, want := range map[string]string{
		"ADMIN":        "CHIEF EXPERT RECRUITER LEAD FORMER SIGNER STAFF",
		"LEAD at acme": "LEAD FORMER SIGNER STAFF",
	} {
		expect(t, viewer, roleKeys(f.RolesInSight(f.person(viewer), acme)), want)
	}
}
