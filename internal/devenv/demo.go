package devenv

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/operator"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/rights"
)

const demoReason = "demo data"

var (
	demoOrgs   = []string{"Acme", "Globex", "Initech"}
	firstNames = strings.Fields("Ada Ben Cleo Dev Elif Finn Gia Hugo Ines Jon Kira Leo Mina Noor Omar Pia Quinn Rosa Sam Tess Uma Vik Wren")
	lastNames  = strings.Fields("Stone Rivers Park Okafor Novak Moreau Lund Kaya Ito Haddad Gray Flores Evans Diaz Chen Berg Adler")
)

// DemoPerson is someone made up to hold a role.
type DemoPerson struct {
	Email, Name string
	Role        *policy.Role
	// Org and Resource say where they hold it. Both are empty on the platform.
	Org      string
	Resource rights.ResourceRef
	// Guest is set for someone with no role in the resource's org.
	Guest bool
}

// Place says where the person holds their role.
func (p DemoPerson) Place() string {
	if p.Resource.ID != "" {
		return p.Resource.Kind + " " + p.Resource.ID
	}
	return cmp.Or(p.Org, policy.Platform)
}

// DemoPeople derives from a policy one person for each role: on the platform, in each of three orgs,
// and at one resource of each kind. Their addresses depend on their role and place alone. After them come the company's people, if any.
func DemoPeople(p *policy.Policy) []DemoPerson {
	var people []DemoPerson
	add := func(kind, org, subdomain string, resource rights.ResourceRef) {
		for _, role := range p.Roles {
			if role.HeldAt(kind) {
				n := len(people)
				people = append(people, DemoPerson{
					Email: strings.ToLower(strings.ReplaceAll(role.Key, "_", "-") + "@" + subdomain + "example.com"),
					Name:  firstNames[n%len(firstNames)] + " " + lastNames[n%len(lastNames)], Role: role, Org: org, Resource: resource,
				})
			}
		}
	}
	add(policy.Platform, "", "", rights.ResourceRef{})
	hasOrgs := p.Top(policy.Org) != nil
	for _, org := range demoOrgs {
		if hasOrgs {
			add(policy.Org, org, org+".", rights.ResourceRef{})
		}
	}
	for _, kind := range p.ScopeKinds()[2:] {
		if top := topOf(p, kind, nil); top != "" {
			add(kind, map[string]string{policy.Org: demoOrgs[0]}[top], strings.ReplaceAll(kind, "_", "-")+".", demoResource(kind))
		}
	}
	return append(people, companyPeople(p)...)
}

func demoResource(kind string) rights.ResourceRef {
	return rights.ResourceRef{Kind: kind, ID: kind + "-1"}
}

// parentOf picks the kind of scope that a kind's demo resource hangs under, or nothing if it can hang nowhere.
func parentOf(p *policy.Policy, kind string, visited []string) string {
	under := p.Kinds[kind].Under
	switch {
	case slices.Contains(under, policy.Org) && p.Top(policy.Org) != nil:
		return policy.Org
	case slices.Contains(under, policy.Platform):
		return policy.Platform
	}
	for _, parent := range under {
		if p.Kinds[parent] != nil && parent != kind && !slices.Contains(visited, parent) && parentOf(p, parent, append(visited, kind)) != "" {
			return parent
		}
	}
	return ""
}

// topOf follows parentOf up to org or platform.
func topOf(p *policy.Policy, kind string, visited []string) string {
	parent := parentOf(p, kind, visited)
	if p.Kinds[parent] != nil {
		return topOf(p, parent, append(visited, kind))
	}
	return parent
}

// Seed adds the demo people who are not there yet. What became of the others is left as it is.
func Seed(ctx context.Context, l *ledger.Ledger) error {
	var invitation *operator.Invitation
	var newCompany *authz.Scope
	err := operator.Run(ctx, l, demoReason, func(o operator.Operator) error {
		s := seeder{o}
		isNew, err := s.companyIsNew(ctx)
		if err != nil {
			return err
		}
		for _, person := range DemoPeople(s.Rules.Policy) {
			// A conflict is with something done to the data since, such as giving an only_one role to someone else.
			if err := s.add(ctx, person); err != nil && !fault.Is(err, fault.Conflict) {
				return fmt.Errorf("adding the demo person %s: %w", person.Email, err)
			}
		}
		if !isNew {
			return nil
		}
		org, err := s.EnsureOrg(ctx, demoOrgs[0])
		if err != nil {
			return err
		}
		newCompany = &org
		invitation, err = s.finishCompany(ctx, org)
		return err
	})
	if err != nil || newCompany == nil {
		return err
	}
	if err := organizeCompany(ctx, l, *newCompany); err != nil || invitation == nil {
		return err
	}
	return sendDemoInvitation(ctx, l, *invitation)
}

type seeder struct {
	operator.Operator
}

func (s seeder) add(ctx context.Context, person DemoPerson) error {
	profile := ProfileOf(person.Email, person.Name)
	if known, err := s.UserByClerkID(ctx, profile.ID); known != nil || err != nil {
		return err
	}
	user, err := s.AddUser(ctx, &profile)
	if err != nil || person.Role.Claim != nil {
		return err
	}
	at := authz.Platform
	if person.Org != "" {
		if at, err = s.EnsureOrg(ctx, person.Org); err != nil {
			return err
		}
		if person.Guest {
			return s.addGuest(ctx, user.ID, person, at)
		}
		orgRole := person.Role
		if person.Resource.ID != "" {
			orgRoles := s.Rules.Givable(policy.Org)
			orgRole = orgRoles[len(orgRoles)-1]
		}
		if len(orgRole.Requires) > 0 {
			if err := s.SetRole(ctx, user.ID, authz.Platform, orgRole.Requires[0]); err != nil {
				return err
			}
		}
		if err := s.SetRole(ctx, user.ID, at, orgRole); err != nil {
			return err
		}
	}
	if person.Resource.ID != "" {
		if at, err = s.resource(ctx, person.Resource, at, nil); err != nil {
			return err
		}
	}
	return s.SetRole(ctx, user.ID, at, person.Role)
}

// resource makes sure of a resource, and of the demo resources between it and top.
func (s seeder) resource(ctx context.Context, ref rights.ResourceRef, top authz.Scope, visited []string) (at authz.Scope, err error) {
	kind := ref.Kind
	if parent := parentOf(s.Rules.Policy, kind, visited); s.Rules.Kinds[parent] != nil {
		if top, err = s.resource(ctx, demoResource(parent), top, append(visited, kind)); err != nil {
			return at, err
		}
	}
	return s.EnsureResource(ctx, ref, top)
}
