package server

import (
	"net/http"
	"regexp"

	"github.com/lintel-authz/lintel/internal/clerk"
)

func (s *Server) console() page {
	return page{
		name:     "console",
		policy:   consolePolicy(s.config.Clerk.PublishableKey),
		settings: map[string]any{"dev": s.config.Dev, "clerkPublishableKey": s.config.Clerk.PublishableKey},
		absent: func(w http.ResponseWriter, _ *http.Request) {
			writeText(w, http.StatusOK, "This build has no console. Install Node.js (20.19+ or 22.12+) and run `make build`, or use a release archive.")
		},
	}
}

// oneHost keeps a key that decodes to a wildcard, or to several sources, out of the policy.
var oneHost = regexp.MustCompile(`^https://[A-Za-z0-9.-]+$`)

// consolePolicy adds, for the instance that the key names, what Clerk documents that its sign-in needs.
// Clerk writes its styles as it runs. A nonce would turn 'unsafe-inline' off, so that policy has none.
func consolePolicy(publishableKey string) string {
	instance, err := clerk.IssuerOf(publishableKey)
	if err != nil || !oneHost.MatchString(instance) {
		return basePolicy + "; style-src 'self' 'nonce-" + nonceMark + "'"
	}
	const botChecks = "https://challenges.cloudflare.com https://*.protect.clerk.com"
	return basePolicy +
		"; script-src 'self' " + instance + " " + botChecks +
		"; connect-src 'self' " + instance + " https://*.protect.clerk.com:*" +
		"; frame-src " + botChecks +
		"; img-src 'self' https://img.clerk.com; worker-src 'self' blob:; style-src 'self' 'unsafe-inline'"
}
