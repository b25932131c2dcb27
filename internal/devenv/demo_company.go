package devenv

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/operator"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/rights"
)

// Where colleagues see each other, one person for each role would make a strange list. So the first demo org is filled out
// as a company, with as much of this file as the policy has roles and options for.

const (
	companyDomain  = "acme.example.com"
	guestDomain    = "northwind.example.com"
	companyInvitee = "Nina Petrov"
	companyAccount = "Deploy pipeline"
)

func addressOf(name, domain string) string {
	return strings.ToLower(strings.ReplaceAll(name, " ", ".")) + "@" + domain
}

func isOn(p *policy.Policy, builtIn string) bool {
	permission, _ := p.BuiltIn(builtIn)
	return !permission.IsOff()
}

func lowestRole(p *policy.Policy, kind string) *policy.Role {
	roles := p.Givable(kind)
	return roles[len(roles)-1]
}

func middleRole(p *policy.Policy, kind string) *policy.Role {
	roles := p.Givable(kind)
	return roles[len(roles)/2]
}

// companyPeople starts with the one who sends the company's invitation. It is empty for a policy without members.read.
func companyPeople(p *policy.Policy) []DemoPerson {
	owner := p.Top(policy.Org)
	if owner == nil || !isOn(p, policy.MembersRead) {
		return nil
	}
	member := lowestRole(p, policy.Org)
	if owner.OnlyOne {
		owner = member
	}
	return append([]DemoPerson{
		employee("Maya Lindqvist", owner),
		employee("Tomas Herrera", member),
		employee("Grace Whitfield", member),
	}, projectPeople(p)...)
}

func employee(name string, role *policy.Role) DemoPerson {
	return DemoPerson{Email: addressOf(name, companyDomain), Name: name, Role: role, Org: demoOrgs[0]}
}

// projectKind is the first kind of resource that hangs under an org and has roles. It is empty if there is none.
func projectKind(p *policy.Policy) string {
	kinds := p.ScopeKinds()[2:]
	i := slices.IndexFunc(kinds, func(kind string) bool { return parentOf(p, kind, nil) == policy.Org && p.Top(kind) != nil })
	if i < 0 {
		return ""
	}
	return kinds[i]
}

// projectPeople hold roles at named resources.
func projectPeople(p *policy.Policy) []DemoPerson {
	kind := projectKind(p)
	if kind == "" {
		return nil
	}
	lead := cmp.Or(p.Kinds[kind].Creator, p.Givable(kind)[0])
	helper := middleRole(p, kind)
	working := func(name string, role *policy.Role, id string) DemoPerson {
		person := employee(name, role)
		person.Resource = rights.ResourceRef{Kind: kind, ID: id}
		return person
	}
	people := []DemoPerson{
		working("Priya Raman", lead, "website-redesign"),
		working("Daniel Osei", helper, "website-redesign"),
		working("Yuki Tanaka", lead, "mobile-app"),
		working("Lucas Ferreira", helper, "mobile-app"),
		working("Hannah Weiss", lead, "spring-launch"),
	}
	if !p.Guests {
		return people
	}
	guest := working("Oliver Brandt", lowestRole(p, kind), "website-redesign")
	guest.Email = addressOf(guest.Name, guestDomain)
	guest.Guest = true
	return append(people, guest)
}

func (s seeder) addGuest(ctx context.Context, user uuid.UUID, person DemoPerson, org authz.Scope) error {
	at, err := s.resource(ctx, person.Resource, org, nil)
	if err != nil {
		return err
	}
	return s.SetGuestRole(ctx, user, at, person.Role)
}

func clerkIDOf(person DemoPerson) string { return ProfileOf(person.Email, person.Name).ID }

// companyIsNew reports whether the policy has a company that was never added. What is deleted later stays deleted.
func (s seeder) companyIsNew(ctx context.Context) (bool, error) {
	people := companyPeople(s.Rules.Policy)
	if len(people) == 0 {
		return false, nil
	}
	known, err := s.UserByClerkID(ctx, clerkIDOf(people[0]))
	return known == nil, err
}

// finishCompany adds the service account, and returns the invitation to send once the company's people are committed.
func (s seeder) finishCompany(ctx context.Context, org authz.Scope) (*operator.Invitation, error) {
	p := s.Rules.Policy
	member := lowestRole(p, policy.Org)
	if isOn(p, policy.KeysManage) {
		if err := s.AddServiceAccount(ctx, org, companyAccount, member); err != nil && !fault.Is(err, fault.Conflict) {
			return nil, fmt.Errorf("adding the demo service account: %w", err)
		}
	}
	if !p.Invitations.Strangers {
		return nil, nil
	}
	sender := clerkIDOf(companyPeople(p)[0])
	return &operator.Invitation{Sender: sender, Org: org, Email: addressOf(companyInvitee, companyDomain), Role: member}, nil
}

// sendDemoInvitation sends none under a policy that does not let the sender invite.
func sendDemoInvitation(ctx context.Context, l *ledger.Ledger, invitation operator.Invitation) error {
	err := operator.Invite(ctx, l, invitation)
	if err != nil && !fault.Is(err, fault.Forbidden) {
		return fmt.Errorf("adding the demo invitation: %w", err)
	}
	return nil
}
