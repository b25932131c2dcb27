package graph_test

import (
	"testing"

	"github.com/lintel-authz/lintel/internal/devenv"
	"github.com/lintel-authz/lintel/internal/operator"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

const receivedInvitations = `{ viewer { invitations { nodes { id } } } }`

func TestAnInvitationReachesItsAddressHoweverItIsSpelled(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	acme := w.Org("Acme")
	owner := w.Member(acme, "ORG_OWNER")
	for _, row := range []struct{ typed, inClerk, normal string }{
		{"ann@example.com\u200b", "ann@example.com", "ann@example.com"},
		{"\ufeff \u202aB\u200do@exam\u00adple.com\u202c", "bo@example.com", "bo@example.com"},
		{"cy@BÜCHER.example", "cy@xn--bcher-kva.example", "cy@xn--bcher-kva.example"},
		{"di@xn--bcher-kva.example", "Di@Bücher.example", "di@xn--bcher-kva.example"},
		{"ed@ｅｘａｍｐｌｅ。com", "ed@example.com\u200b", "ed@example.com"},
		{"Zoe\u0308@example.com", "zoë@example.com", "zoë@example.com"},
	} {
		invitee := w.Newcomer(devenv.ProfileOf(row.inClerk, "Invitee"))
		id := owner.Invite(acme, row.typed, "ORG_MEMBER").Is("invite.email", row.normal).Text("invite.id")
		invitee.Do(receivedInvitations).Lists("viewer.invitations.nodes.#.id", id)
		invitee.Accept(id).OK()
		owner.Invite(acme, row.typed, "ORG_MEMBER").Fails("CONFLICT", "ALREADY_MEMBER")
	}
	for _, typed := range []string{"\u200b@example.com", "a\u00a0b@example.com", "a@ü_.example", "a@example.com＠b.example"} {
		owner.Invite(acme, typed, "ORG_MEMBER").Fails("BAD_USER_INPUT").Says("email address")
	}
}

func TestAnAddressThatOnlyLooksLikeAnothersGetsNothingOfTheirs(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	acme := w.Org("Acme")
	id := w.Member(acme, "ORG_OWNER").Invite(acme, "kim@kiss.example", "ORG_MEMBER").OK().Text("invite.id")
	for _, address := range []string{
		"k\u200bim@kiss.example", "\u200bkim@kiss.example", "\u212aim@kiss.example", "kim@\u212aiss.example", "ｋim@kiss.example",
		"kím@kiss.example", "kİm@kiss.example", "kim@kiß.example", "kim@kiẞ.example", "kim@k\u0456ss.example", "\u00a0kim@kiss.example",
	} {
		other := w.Newcomer(devenv.ProfileOf(address, "Other"))
		other.Do(receivedInvitations).OK().Lists("viewer.invitations.nodes.#.id")
		other.Accept(id).Fails("FORBIDDEN")
	}
	if owner, _, err := operator.SeedOwner(t.Context(), w.Ledger, "kim@kiss.example", ""); err == nil {
		t.Errorf("seed-owner chose %q", *owner.Email)
	}
}
