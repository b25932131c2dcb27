package authz

import (
	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/input"
)

// OrgHeader is the HTTP header in which a request names its active org.
const OrgHeader = "X-Organization-Id"

// OrgChoice is what someone has said about their active org.
type OrgChoice struct {
	// Header is the request's OrgHeader, with a slug replaced by the org's id. It may be empty.
	Header string
	// Saved is what they chose earlier, or NoOrg.
	Saved uuid.UUID
}

// ActiveOrg is the org in the header, else the saved choice, else the only one. It is NoOrg for none,
// and with the error for a header that names an org in which the subject is not an active member.
func (s *Subject) ActiveOrg(choice OrgChoice) (uuid.UUID, error) {
	switch {
	case s.Exclusive():
		return NoOrg, nil
	case choice.Header != "":
		return s.headerOrg(choice.Header)
	case s.ActiveIn(choice.Saved):
		return choice.Saved, nil
	}
	return s.OnlyActiveOrg(), nil
}

func (s *Subject) headerOrg(header string) (uuid.UUID, error) {
	var in input.Checker
	org := in.IDOr(OrgHeader, header, "a slug")
	in.Check(s.RequireMember(org))
	if in.Err() != nil {
		return NoOrg, in.Err()
	}
	return org, nil
}

// RequireMember refuses anyone but the org's active members.
func (s *Subject) RequireMember(org uuid.UUID) error {
	if !s.MemberOf(org) {
		return fault.New(fault.Forbidden, "You are not a member of that org.")
	}
	return s.RequireActive(InOrg(org))
}

// AtActiveOrg is for a query that names no org.
func (r *Rules) AtActiveOrg(s *Subject, choice OrgChoice) (Scoped, error) {
	org, err := s.ActiveOrg(choice)
	switch {
	case org != NoOrg || err != nil:
		return s.At(InOrg(org)), err
	case r.IsAdmin(s) || len(s.ActiveOrgs()) > 1:
		return Scoped{}, fault.New(fault.BadInput, "Say which org: pass orgId, or choose an active org.")
	case len(s.Orgs()) == 1:
		return Scoped{}, s.RequireMember(s.Orgs()[0])
	}
	return Scoped{}, fault.New(fault.Forbidden, "You are not an active member of any org.")
}
