// Package fault is the vocabulary of errors that a caller may be shown.
// Any other error is internal, and its text never leaves the server.
package fault

import (
	"errors"
	"fmt"
	"net/http"
)

// Code is the kind of an error, sent as extensions.code.
type Code string

// The codes. Clients switch on them, so none is ever removed.
const (
	Unauthenticated Code = "UNAUTHENTICATED"
	Forbidden       Code = "FORBIDDEN"
	NotFound        Code = "NOT_FOUND"
	Conflict        Code = "CONFLICT"
	BadInput        Code = "BAD_USER_INPUT"
	RateLimited     Code = "RATE_LIMITED"
	Unavailable     Code = "SERVICE_UNAVAILABLE"
	Internal        Code = "INTERNAL"
	// QueryNotFound asks a client for the text of a persisted query. Apollo's protocol gives it its name.
	QueryNotFound Code = "PERSISTED_QUERY_NOT_FOUND"
)

// Status is the HTTP status that matches the code.
func (c Code) Status() int {
	switch c {
	case Unauthenticated:
		return http.StatusUnauthorized
	case Forbidden:
		return http.StatusForbidden
	case NotFound, QueryNotFound:
		return http.StatusNotFound
	case Conflict:
		return http.StatusConflict
	case BadInput:
		return http.StatusBadRequest
	case RateLimited:
		return http.StatusTooManyRequests
	case Unavailable:
		return http.StatusServiceUnavailable
	default:
		return http.StatusInternalServerError
	}
}

// Reason narrows a code, so that a client can react without reading the message.
type Reason string

// The reasons. docs/api.md says when each is given.
const (
	AlreadyMember  Reason = "ALREADY_MEMBER"
	Ceiling        Reason = "CEILING"
	Closed         Reason = "CLOSED"
	CrossOrigin    Reason = "CROSS_ORIGIN"
	Cycle          Reason = "CYCLE"
	Exclusive      Reason = "EXCLUSIVE"
	Expired        Reason = "EXPIRED"
	Guest          Reason = "GUEST"
	InUse          Reason = "IN_USE"
	KeyExpired     Reason = "KEY_EXPIRED"
	KeyMalformed   Reason = "KEY_MALFORMED"
	KeyRevoked     Reason = "KEY_REVOKED"
	KeyUnknown     Reason = "KEY_UNKNOWN"
	LastOwner      Reason = "LAST_OWNER"
	Managed        Reason = "MANAGED"
	NoAccount      Reason = "NO_ACCOUNT"
	NotEligible    Reason = "NOT_ELIGIBLE"
	OnlyOne        Reason = "ONLY_ONE"
	OrgLimit       Reason = "ORG_LIMIT"
	OwnsOrg        Reason = "OWNS_ORG"
	PlatformStaff  Reason = "PLATFORM_STAFF"
	Retired        Reason = "RETIRED"
	Reverify       Reason = "REVERIFY"
	RoleChanged    Reason = "ROLE_CHANGED"
	RoleMismatch   Reason = "ROLE_MISMATCH"
	Self           Reason = "SELF"
	ServiceAccount Reason = "SERVICE_ACCOUNT"
	SessionEnded   Reason = "SESSION_ENDED"
	SingleRole     Reason = "SINGLE_ROLE"
	Suspended      Reason = "SUSPENDED"
	Taken          Reason = "TAKEN"
	TooMany        Reason = "TOO_MANY"
	TooDeep        Reason = "TOO_DEEP"
)

// Error is a refusal whose Message is fit to show a person.
type Error struct {
	Code    Code
	Reason  Reason
	Message string
	// Details are more extensions for the client.
	Details map[string]any
	// Cause is for the log only.
	Cause error
}

// New returns an error with no reason.
func New(code Code, format string, args ...any) error {
	return Because(code, "", format, args...)
}

// Because returns an error with a reason.
func Because(code Code, reason Reason, format string, args ...any) error {
	return &Error{Code: code, Reason: reason, Message: fmt.Sprintf(format, args...)}
}

// Outage reports that something Lintel depends on did not answer.
func Outage(cause error) error {
	return &Error{Code: Unavailable, Message: "The service is unavailable for the moment. Try again shortly.", Cause: cause}
}

func (e *Error) Error() string {
	if e.Cause != nil {
		return e.Message + " (" + e.Cause.Error() + ")"
	}
	return e.Message
}

func (e *Error) Unwrap() error { return e.Cause }

// From returns the Error inside err, or an Internal one that hides it.
func From(err error) *Error {
	if e, ok := errors.AsType[*Error](err); ok {
		return e
	}
	return &Error{Code: Internal, Message: "Something went wrong on the server.", Cause: err}
}

// Is reports whether err has the code.
func Is(err error, code Code) bool { return err != nil && From(err).Code == code }

// Quote quotes a caller's text for a message, cut so that a huge input is not echoed.
func Quote(text string) string {
	const most = 60
	cut := fmt.Sprintf("%.*q", most, text)
	if len([]rune(text)) > most {
		return cut + "…"
	}
	return cut
}
