package server_test

import (
	"testing"
	"time"

	"github.com/lintel-authz/lintel/internal/clerk"
	"github.com/lintel-authz/lintel/internal/devenv"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

const ownInvitations = `{ viewer { invitations { nodes { id } } } }`

// movedAddress is an invited address that Clerk has taken from one user and given to another. Lintel has heard nothing yet.
type movedAddress struct {
	*World
	former, current *Person
	invitation      string
	// oldProfile is the former holder's from before the move, and newProfile is the current holder's.
	oldProfile, newProfile clerk.Profile
}

func moveAnAddress(t *testing.T) movedAddress {
	t.Helper()
	m := movedAddress{World: start(t)}
	acme := m.Org("Acme")
	m.former = m.Named("Desk")
	m.invitation = m.Member(acme, "ORG_OWNER").Invite(acme, m.former.Email, "ORG_ADMIN").OK().Text("invite.id")

	m.oldProfile = m.Clerk.Users()[m.former.ClerkID]
	m.Clerk.SetUser(later(m.oldProfile, func(p *clerk.Profile) {
		p.Email, p.VerifiedEmails = "home@example.com", []string{"home@example.com"}
	}))
	m.newProfile = m.oldProfile
	m.newProfile.ID, m.newProfile.UpdatedAt = "user_current", m.oldProfile.UpdatedAt.Add(time.Minute)
	m.current = m.Newcomer(m.newProfile)
	return m
}

func TestTheNewestProfileHasAnAddress(t *testing.T) {
	for road, hear := range map[string]func(m movedAddress){
		"a webhook":       func(m movedAddress) { m.Webhook("user.created", devenv.UserJSON(m.newProfile)).HTTP(204) },
		"a first request": func(m movedAddress) { m.current.Do(whoAmI).OK() },
		"a webhook, and then a late one about the former holder": func(m movedAddress) {
			m.Webhook("user.created", devenv.UserJSON(m.newProfile)).HTTP(204)
			m.Webhook("user.updated", devenv.UserJSON(later(m.oldProfile, func(*clerk.Profile) {}))).HTTP(204)
		},
	} {
		t.Run(road, func(t *testing.T) {
			m := moveAnAddress(t)
			m.former.Do(ownInvitations).Lists("viewer.invitations.nodes.#.id", m.invitation)
			hear(m)

			// With Clerk down, what Lintel has stored decides.
			m.Clerk.Down.Store(true)
			m.former.Do(ownInvitations).Lists("viewer.invitations.nodes")
			m.former.Accept(m.invitation).Fails("FORBIDDEN")
			m.current.Accept(m.invitation).OK()
		})
	}
}

func TestAnsweringAnInvitationAsksClerkWhoHasTheAddress(t *testing.T) {
	for name, answer := range map[string]string{
		"accepting": `mutation { acceptInvitation(id: %q) { role } }`,
		"declining": `mutation { declineInvitation(id: %q) { status } }`,
	} {
		t.Run(name, func(t *testing.T) {
			m := moveAnAddress(t)
			m.former.Do(answer, m.invitation).Fails("FORBIDDEN")
			m.current.Do(answer, m.invitation).OK()
		})
	}
}

// invitedAfterALostWebhook changes Ann's profile in Clerk alone, and has her accept an invitation to an address.
func invitedAfterALostWebhook(t *testing.T, email string, change func(*clerk.Profile)) *Result {
	t.Helper()
	w := start(t)
	acme, ann := w.Org("Acme"), w.Named("Ann")
	w.Clerk.SetUser(later(w.Clerk.Users()[ann.ClerkID], change))
	return ann.Accept(w.Member(acme, "ORG_OWNER").Invite(acme, email, "MANAGER").OK().Text("invite.id"))
}

func TestAcceptingFindsABanWhoseWebhookWasLost(t *testing.T) {
	ban := func(p *clerk.Profile) { p.Banned = true }
	invitedAfterALostWebhook(t, "ann@example.com", ban).Fails("FORBIDDEN", "SUSPENDED")
}

func TestAcceptingFindsAnAddressWhoseWebhookWasLost(t *testing.T) {
	verify := func(p *clerk.Profile) { p.VerifiedEmails = []string{p.Email, "work@example.com"} }
	invitedAfterALostWebhook(t, "work@example.com", verify).OK()
}
