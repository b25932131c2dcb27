package graph_test

import (
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

const (
	openTicket  = `mutation { openTicket(orgId: %q, title: %q) { id } }`
	closeTicket = `mutation { closeTicket(orgId: %q, id: %q, note: "Replaced it") { closedAt } }`
)

// ticket puts the policy in force, and has a member of Acme open a ticket.
func (c *company) ticket() string {
	Must(c.T, c.Apply("../tickets.yaml"))
	return c.member.Do(openTicket, c.acme, "The printer").OK().Text("openTicket.id")
}

// Each trial has a caller who may, one who may not, and an operation.
func init() {
	trials["Query.tickets"] = func(c *company) trial {
		c.ticket()
		return try(c.orgAdmin, c.stranger, `{ tickets(orgId: %q) { title } }`, c.acme)
	}
	trials["Mutation.openTicket"] = func(c *company) trial {
		c.ticket()
		return try(c.orgAdmin, c.stranger, openTicket, c.acme, "The door")
	}
	trials["Mutation.closeTicket"] = func(c *company) trial {
		return try(c.orgAdmin, c.member, closeTicket, c.acme, c.ticket())
	}
	trials["Ticket.note"] = func(c *company) trial {
		c.manager.Do(closeTicket, c.acme, c.ticket()).OK()
		return try(c.orgAdmin, c.member, `{ tickets { note } }`)
	}
}

func TestTicketsComeFromTheOrgThatWasJudged(t *testing.T) {
	c := newCompany(t)
	first := c.ticket()
	c.stranger.Do(openTicket, c.globex, "The reactor").OK()

	const titles = `{ tickets { title } }`
	c.member.Do(titles).Lists("tickets.#.title", "The printer")
	c.member.Do(`{ tickets(after: %q) { title } }`, first).OK().Lists("tickets.#.title")
	c.member.With("X-Organization-Id", c.globex.String()).Do(titles).Fails("FORBIDDEN")
	c.member.Holding(c.globex, "ORG_MEMBER").With("X-Organization-Id", c.globex.String()).Do(titles).Lists("tickets.#.title", "The reactor")
}

func TestATicketsNoteIsJudgedInItsOwnOrg(t *testing.T) {
	c := newCompany(t)
	c.manager.Do(closeTicket, c.acme, c.ticket()).OK()
	c.stranger.Holding(c.acme, "ORG_MEMBER")
	c.manager.Holding(c.globex, "ORG_MEMBER")

	const notes = `{ tickets(orgId: %q) { title note } }`
	c.stranger.With("X-Organization-Id", c.globex.String()).Do(notes, c.acme).Fails("FORBIDDEN").Is("tickets.0.title", "The printer").Is("tickets.0.note", nil)
	c.manager.With("X-Organization-Id", c.globex.String()).Do(notes, c.acme).OK().Is("tickets.0.note", "Replaced it")
}

func TestATicketCannotBeClosedFromAnotherOrg(t *testing.T) {
	c := newCompany(t)
	ticket := c.ticket()
	c.Unchanged(func() { c.stranger.Do(closeTicket, c.globex, ticket).Fails("NOT_FOUND") })
}

func TestAManagerDemotedWhileWaitingClosesNoTicket(t *testing.T) {
	c := newCompany(t)
	ticket := c.ticket()
	results := c.Overlap("grants",
		func() *Result { return c.orgOwner.ChangeRole(c.manager, "ORG_MEMBER", c.acme) },
		func() *Result { return c.manager.Do(closeTicket, c.acme, ticket) },
	)
	results[0].OK()
	results[1].Fails("FORBIDDEN").Says("You need Manager or higher in Acme.")
	c.member.Do(`{ tickets { closedAt } }`).Is("tickets.0.closedAt", nil)
}

func TestATicketsEventsAreInItsOrgsLog(t *testing.T) {
	c := newCompany(t)
	ticket := c.ticket()
	c.orgAdmin.Do(`{ auditLog(orgId: %q, action: "ticket.opened") { nodes { actor { name } after } } }`, c.acme).
		Lists("auditLog.nodes.#.actor.name", "Member").Is("auditLog.nodes.0.after.ticketId", ticket)
}
