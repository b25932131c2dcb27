package server

import (
	"net/http"
	"net/url"
	"regexp"

	"github.com/lintel-authz/lintel/internal/clerk"
)

func (s *Server) console() page {
	return page{
		name:   "console",
		policy: consolePolicy(s.config.Clerk),
		settings: map[string]any{
			"dev": s.config.Dev, "clerkPublishableKey": s.config.Clerk.PublishableKey, "clerkProxyUrl": s.config.Clerk.ProxyURL,
		},
		absent: func(w http.ResponseWriter, _ *http.Request) {
			writeText(w, http.StatusOK, "This build has no console. Install Node.js (20.19+ or 22.12+) and run `make build`, or use a release archive.")
		},
	}
}

// oneHost keeps a key that decodes to a wildcard, or to several sources, out of the policy.
var oneHost = regexp.MustCompile(`^https://[A-Za-z0-9.-]+(:\d+)?$`)

// consolePolicy adds, for the instance that the key names or for its proxy, what Clerk documents that its sign-in needs.
// Clerk writes its styles as it runs. A nonce would turn 'unsafe-inline' off, so that policy has none.
func consolePolicy(config clerk.Config) string {
	instance, err := clerk.IssuerOf(config.PublishableKey)
	// A proxy that is only a path is on this server's own origin, which the policy allows already.
	if proxy, badURL := url.Parse(config.ProxyURL); badURL == nil && proxy.Host != "" {
		instance = proxy.Scheme + "://" + proxy.Host
	}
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
