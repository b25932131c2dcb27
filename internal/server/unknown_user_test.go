package server_test

import (
	"sync/atomic"
	"testing"
	"time"

	"github.com/lintel-authz/lintel/internal/devenv"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestThatClerkDoesNotKnowAUserIsRememberedBriefly(t *testing.T) {
	w := start(t)
	var seconds atomic.Int64
	w.Provisioner.Now = func() time.Time { return time.Unix(1_000_000+seconds.Load(), 0) }
	annProfile, bobProfile := devenv.ProfileOf("ann@example.com", "Ann"), devenv.ProfileOf("bob@example.com", "Bob")
	ann, bob := w.Newcomer(annProfile), w.Newcomer(bobProfile)
	for _, p := range []*Person{ann, bob} {
		w.Clerk.DeleteUser(p.ClerkID)
		for range 5 {
			p.Do(whoAmI).HTTP(401)
		}
		if calls := w.Clerk.Requests("/v1/users/" + p.ClerkID); calls != 1 {
			t.Errorf("five requests made %d calls to Clerk", calls)
		}
	}
	w.Newcomer(devenv.ProfileOf("cat@example.com", "Cat")).Do(whoAmI).OK()

	// A webhook ends the wait at once.
	w.Webhook("user.created", devenv.UserJSON(bobProfile)).HTTP(204)
	bob.Do(whoAmI).OK().Is("viewer.user.name", "Bob")

	// Trying again does not make it longer.
	w.Clerk.SetUser(annProfile)
	seconds.Store(2)
	ann.Do(whoAmI).HTTP(401)
	seconds.Store(3)
	ann.Do(whoAmI).OK().Is("viewer.user.name", "Ann")
}
