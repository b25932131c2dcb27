package authz

import (
	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/input"
)

// A scope goes through three forms: ScopeArgs as a caller typed it, ScopeRef once that is checked,
// and Scope once it is looked up.

// ResourceRef names a resource by its kind and the adopter's id.
type ResourceRef struct{ Kind, ID string }

// ScopeArgs is the platform, unless OrgID or Resource is given.
type ScopeArgs struct {
	OrgID    *string
	Resource *ResourceRef
}

// ScopeRef is checked ScopeArgs. The zero ScopeRef is the platform.
type ScopeRef struct {
	Org      uuid.UUID
	Resource ResourceRef
}

// IsResource reports whether it names a resource.
func (s ScopeRef) IsResource() bool { return s.Resource != ResourceRef{} }

// Args names the scope as a caller would.
func (s ScopeRef) Args() ScopeArgs {
	var args ScopeArgs
	if s.Org != NoOrg {
		args.OrgID = new(s.Org.String())
	}
	if s.IsResource() {
		args.Resource = &s.Resource
	}
	return args
}

// CheckResource checks that a resource could have the name.
func (r *Rules) CheckResource(in *input.Checker, ref ResourceRef) ResourceRef {
	_, err := r.NamedKind(ref.Kind)
	in.Check(err)
	if in.Line("A resource's id", ref.ID, input.MaxResourceID) == "" {
		in.Fail("A resource's id must not be empty.")
	}
	return ref
}

// ResourceScope is the scope that ref names, given the registered resource of that kind and id, or nil for none.
// A resource in another org than the one named does not exist.
func (r *Rules) ResourceScope(ref ScopeRef, registered *Scope) (_ Scope, exists bool) {
	switch {
	case registered == nil && ref.Org == NoOrg && r.IsImplicit(ref.Resource.Kind):
		return Unregistered(ref.Resource.Kind, ref.Resource.ID), true
	case registered == nil || ref.Org != NoOrg && ref.Org != registered.Org:
		return Scope{Resource: &Resource{Kind: ref.Resource.Kind, ID: ref.Resource.ID}}, false
	}
	return *registered, true
}

// Scoped is someone's rights at one scope.
type Scoped struct {
	Scope Scope
	// Subject has their grants that can apply there. At a scope that is Missing it has none, so every check fails.
	Subject *Subject
	Missing bool
}

// At is the subject at a scope that exists.
func (s *Subject) At(scope Scope) Scoped { return Scoped{Scope: scope, Subject: s} }

// Nowhere is the subject at a scope that does not exist.
func (s *Subject) Nowhere(scope Scope) Scoped {
	return Scoped{Scope: scope, Subject: &Subject{ID: s.ID, Suspended: s.Suspended}, Missing: true}
}

// RequireFound tells a platform admin that the scope is missing. Anyone else is left to get the refusal of the check that follows.
func (r *Rules) RequireFound(caller *Subject, at Scoped) error {
	if at.Missing && r.IsAdmin(caller) {
		return r.Missing(caller, at.Scope.Kind())
	}
	return nil
}

// ErrSignedOut is the refusal for a request with no session and no key.
func ErrSignedOut() error { return fault.New(fault.Unauthenticated, "Sign in first.") }
