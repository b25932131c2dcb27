package origins_test

import (
	"strings"
	"testing"

	"github.com/lintel-authz/lintel/internal/origins"
)

func TestAnEntryIsWrittenAsABrowserWould(t *testing.T) {
	for text, want := range map[string]string{
		"https://App.Example.com:443/": "https://app.example.com",
		"https://*.Example.com:443/":   "https://*.example.com",
		"https://*.example.co.uk:8443": "https://*.example.co.uk:8443",
		"http://*.localhost:5173":      "http://*.localhost:5173",
		"capacitor://localhost":        "capacitor://localhost",
	} {
		if got, err := origins.Parse(text); got != want {
			t.Errorf("%s is %q, want %q: %v", text, got, want, err)
		}
	}
}

func TestAWildcardMustBeUnderOneOwnersDomain(t *testing.T) {
	for want, entries := range map[string][]string{
		"not an origin": {"*", "*.example.com", "*://example.com", "https://*.example.com/app", "https://example.com:*"},
		"whole first label": {"https://*", "https://*example.com", "https://app-*.example.com", "https://app.*.com",
			"https://*.*.example.com", "https://*.example.com.", "http://*.0.0.1"},
		"anyone can get": {"https://*.com", "https://*.co.uk", "https://*.vercel.app", "https://*.github.io"},
	} {
		for _, entry := range entries {
			if _, err := origins.Parse(entry); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s: got %v, want %q", entry, err, want)
			}
		}
	}
}
