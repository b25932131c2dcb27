package devenv

// readyLine is what `lintel dev --json` prints in place of the banner. Test harnesses read it, so its names stay.
type readyLine struct {
	URL         string `json:"url"`
	PlatformKey string `json:"platformKey"`
	DatabaseURL string `json:"databaseUrl"`
	JWKSURL     string `json:"jwksUrl"`
	Issuer      string `json:"issuer"`
	// AuthZENKey is left out when the user gave the keys.
	AuthZENKey string `json:"authzenKey,omitempty"`
}
