package rightsapi

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/policy"
)

// Policy is a policy as it is sent. Making one takes a while, so keep it.
type Policy struct {
	Rules   *authz.Rules
	id      string
	outline policy.Outline
}

// PolicyOf gives the policy an id that changes with its outline.
func PolicyOf(rules *authz.Rules) *Policy {
	outline := rules.Outline()
	text, _ := json.Marshal(outline) // it has only text, numbers and flags
	sum := sha256.Sum256(text)
	return &Policy{Rules: rules, id: hex.EncodeToString(sum[:16]), outline: outline}
}

// Answer begins the answer to a request.
func (p *Policy) Answer(to Request) Answer {
	if to.PolicyID == p.id {
		return Answer{PolicyID: p.id}
	}
	return Answer{PolicyID: p.id, Policy: &p.outline}
}

// CallerOf describes a subject.
func CallerOf(s *authz.Subject, choice authz.OrgChoice) *Caller {
	c := &Caller{ID: s.ID, Suspended: s.Suspended, OrgHeader: choice.Header, SavedOrg: choice.Saved}
	for _, g := range s.Grants() {
		c.Grants = append(c.Grants, Grant{Role: g.Role.InPolicy().Key, Org: g.Org, Resource: g.Resource, Custom: g.Role.Custom})
	}
	for _, org := range s.AllOrgs() {
		c.Memberships = append(c.Memberships, Membership{Org: org, Guest: s.GuestOf(org), Suspended: s.SuspendedIn(org)})
	}
	return c
}

// Subject is the reverse of CallerOf. It is enough for a decision, and knows no ends.
func (c *Caller) Subject(p *policy.Policy) (*authz.Subject, error) {
	grants := make([]authz.Grant, len(c.Grants))
	for i, g := range c.Grants {
		grants[i] = authz.Grant{Role: p.Role(g.Role), Org: g.Org, Resource: g.Resource}
		if g.Custom != nil {
			grants[i].Role = p.CompileCustomRole(*g.Custom)
		}
		if grants[i].Role == nil {
			return nil, fmt.Errorf("the caller holds the role %s, which the policy lacks", g.Role)
		}
	}
	memberships := make([]authz.Membership, len(c.Memberships))
	for i, m := range c.Memberships {
		memberships[i] = authz.Membership{Org: m.Org, Current: true, Guest: m.Guest, Suspended: m.Suspended}
	}
	return authz.NewSubject(c.ID, c.Suspended, grants, memberships), nil
}

// ResourceOf describes a resource's scope.
func ResourceOf(at authz.Scope) Resource {
	return Resource{ResourceName: ResourceName{Kind: at.Resource.Kind, ID: at.Resource.ID}, Org: at.Org, Path: at.Path()}
}

// Scope is the reverse of ResourceOf.
func (r Resource) Scope() (authz.Scope, error) {
	if len(r.Path) == 0 {
		return authz.Scope{}, fmt.Errorf("the %s %q has no path", r.Kind, r.ID)
	}
	return authz.Scope{Org: r.Org, Resource: &authz.Resource{Key: r.Path[len(r.Path)-1], Kind: r.Kind, ID: r.ID, Path: r.Path}}, nil
}

// RefusalOf describes an error that is the caller's own. It is nil for one that is Lintel's.
func RefusalOf(err error) *Refusal {
	if !fault.Is(err, fault.Unauthenticated) && !fault.Is(err, fault.Forbidden) {
		return nil
	}
	f := fault.From(err)
	return &Refusal{Code: f.Code, Reason: f.Reason, Message: f.Message}
}

// Err is the reverse of RefusalOf.
func (r *Refusal) Err() error { return fault.Because(r.Code, r.Reason, "%s", r.Message) }
