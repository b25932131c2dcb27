package clerk

import (
	sdk "github.com/clerk/clerk-sdk-go/v2"

	"github.com/lintel-authz/lintel/internal/fault"
)

var reverifications = map[string]sdk.SessionReverificationPolicy{
	"strict_mfa": sdk.SessionReverificationStrictMFA,
	"strict":     sdk.SessionReverificationStrict,
	"moderate":   sdk.SessionReverificationModerate,
	"lax":        sdk.SessionReverificationLax,
}

// RequireVerified refuses a session that has not verified as recently as Clerk's preset of that name asks.
// Where Clerk's prompt can help, the refusal has the object that useReverification looks for.
func (s *Session) RequireVerified(preset string) error {
	// The SDK lets strict_mfa pass for someone who has no second factor at all, and the prompt asks them only for their first.
	if preset == "strict_mfa" && !s.SecondFactor() {
		return fault.Because(fault.Forbidden, fault.Reverify, "This needs a second factor. Add one to your account, sign in with it, and try again.")
	}
	claims := sdk.SessionClaims{Claims: sdk.Claims{FactorVerificationAge: s.FactorAge}}
	if !claims.NeedsReverification(reverifications[preset]) {
		return nil
	}
	return &fault.Error{Code: fault.Forbidden, Reason: fault.Reverify, Message: "Confirm that it is you, and try again.", Details: map[string]any{
		"clerk_error": map[string]any{"type": "forbidden", "reason": "reverification-error", "metadata": map[string]any{"reverification": preset}},
	}}
}
