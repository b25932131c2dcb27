package main

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"strings"

	"github.com/lintel-authz/lintel/graph"
	"github.com/lintel-authz/lintel/internal/clerk"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/origins"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/rights"
	"github.com/lintel-authz/lintel/internal/store"
)

// complaints collects what is wrong with the settings, so that one run names all of it.
type complaints []string

func (c *complaints) add(format string, args ...any) { *c = append(*c, fmt.Sprintf(format, args...)) }

func (c *complaints) err() error {
	if len(*c) == 0 {
		return nil
	}
	return errors.New("the settings are not complete:\n  " + strings.Join(*c, "\n  "))
}

// explain words an error for an operator, who may see the cause that a client may not.
func explain(err error) string {
	f := fault.From(err)
	switch {
	case f.Code == fault.Unavailable && store.IsUnreachable(f.Cause):
		return fmt.Sprintf("Postgres cannot be reached. Check DATABASE_URL, and that the server is up.\n  %v", f.Cause)
	case f.Code == fault.Unavailable:
		return f.Cause.Error()
	}
	return err.Error()
}

type databaseSettings struct {
	DatabaseURL string `name:"database-url" env:"DATABASE_URL" placeholder:"URL" help:"Postgres 15 or later."`
}

func (s databaseSettings) check(c *complaints) {
	const example = "Set it to a URL such as postgres://user@host:5432/database."
	if s.DatabaseURL == "" {
		c.add("DATABASE_URL is missing. " + example)
	} else if !store.ValidURL(s.DatabaseURL) {
		c.add("DATABASE_URL is not a Postgres URL. " + example)
	}
}

func (s databaseSettings) open(ctx context.Context) (*store.Store, error) {
	var c complaints
	if s.check(&c); c != nil {
		return nil, c.err()
	}
	return store.Open(ctx, s.DatabaseURL, store.Options{})
}

// What withLedger does about migrations. A command that must change nothing takes the database as it is.
const (
	migrated = true
	asItIs   = false
)

// withLedger runs a command on the database.
func (s databaseSettings) withLedger(ctx context.Context, migrate bool, work func(*ledger.Ledger) error) error {
	st, err := s.open(ctx)
	if err != nil {
		return err
	}
	defer st.Close()
	if migrate {
		if _, err := st.Migrate(ctx); err != nil {
			return err
		}
	}
	err = work(ledger.New(st, rights.NewSource(st, graph.Bind)))
	if !migrate && store.IsUnmigrated(err) {
		return errors.New("the database lacks this version's tables, and this command changes nothing. Run `lintel migrate` first")
	}
	return err
}

// appSettings are shared by dev and serve.
type appSettings struct {
	Policy  string   `env:"LINTEL_POLICY" placeholder:"PRESET|FILE" help:"The policy to apply. With none the stored one runs, or default the first time."`
	Origins []string `env:"LINTEL_ORIGINS" placeholder:"ORIGIN" help:"The web apps that may call, comma-separated. https://*.example.com is each subdomain."`
	APIKeys []string `name:"api-keys" env:"LINTEL_API_KEYS" placeholder:"KEY" help:"The keys with which back ends call AuthZEN, comma-separated."`
}

// policy is nil when none is named. It is checked here, before anything is started for it.
func (s appSettings) policy() (*policy.Policy, error) {
	if s.Policy == "" {
		return nil, nil
	}
	rules, err := openPolicy(s.Policy)
	if err != nil {
		return nil, err
	}
	return rules.Policy, nil
}

// origins are written as a browser sends them.
func (s appSettings) origins(c *complaints) origins.List {
	var list origins.List
	for _, text := range s.Origins {
		if text = strings.TrimSpace(text); text == "" {
			continue
		}
		entry, err := origins.Parse(text)
		if err != nil {
			c.add("LINTEL_ORIGINS has %q, but %v.", text, err)
			continue
		}
		list = append(list, entry)
	}
	return list
}

// apiKeys never quotes a key in a complaint.
func (s appSettings) apiKeys(c *complaints) []string {
	var keys []string
	for i, key := range s.APIKeys {
		if key = strings.TrimSpace(key); strings.ContainsFunc(key, func(r rune) bool { return r <= ' ' || r > '~' }) {
			c.add("Key %d of LINTEL_API_KEYS has a space, or a character that is not printable ASCII. Put commas between keys.", i+1)
		} else if key != "" {
			keys = append(keys, key)
		}
	}
	return keys
}

// clerkAPISettings are what the Backend API needs.
type clerkAPISettings struct {
	SecretKey string `name:"clerk-secret-key" env:"CLERK_SECRET_KEY" placeholder:"KEY" help:"For signing keys, names and emails."`
	APIURL    string `name:"clerk-api-url" env:"CLERK_API_URL" placeholder:"URL" help:"The Backend API, with /v1."`
}

func (s clerkAPISettings) config(c *complaints) clerk.Config {
	if s.SecretKey != "" && !strings.HasPrefix(s.SecretKey, "sk_") {
		c.add("CLERK_SECRET_KEY does not start with sk_. Copy it from API keys in the Clerk dashboard.")
	}
	if s.APIURL != "" && (!isWebURL(s.APIURL) || !strings.HasSuffix(strings.TrimSuffix(s.APIURL, "/"), "/v1")) {
		c.add("CLERK_API_URL must be a URL that ends in /v1, such as https://api.clerk.com/v1.")
	}
	return clerk.Config{SecretKey: s.SecretKey, APIURL: s.APIURL}
}

type clerkSettings struct {
	API            clerkAPISettings `embed:""`
	PublishableKey string           `name:"clerk-publishable-key" env:"CLERK_PUBLISHABLE_KEY" placeholder:"KEY" help:"Names the Clerk instance."`
	Issuer         string           `name:"clerk-issuer" env:"CLERK_ISSUER" placeholder:"URL" help:"Each iss that session tokens may have, comma-separated, in place of the publishable key's."`
	ProxyURL       string           `name:"clerk-proxy-url" env:"CLERK_PROXY_URL" placeholder:"URL" help:"Your proxy of Clerk's Frontend API. The console uses it, and it is an issuer too."`
	JWTKey         string           `name:"clerk-jwt-key" env:"CLERK_JWT_KEY" placeholder:"PEM" help:"Verifies tokens with no key fetch."`
	WebhookSecret  string           `name:"clerk-webhook-signing-secret" env:"CLERK_WEBHOOK_SIGNING_SECRET" placeholder:"SECRET" help:"Turns /webhooks/clerk on."`
}

func (s clerkSettings) config(c *complaints) clerk.Config {
	config := s.API.config(c)
	config.PublishableKey, config.WebhookSecret = s.PublishableKey, s.WebhookSecret
	if s.WebhookSecret != "" && clerk.CheckWebhookSecret(s.WebhookSecret) != nil {
		c.add("CLERK_WEBHOOK_SIGNING_SECRET is not a signing secret. Copy the one that starts with whsec_ from the webhook in the Clerk dashboard.")
	}
	config.Issuers, config.ProxyURL = s.issuers(c), s.proxyURL(c)
	if isWebURL(config.ProxyURL) {
		config.Issuers = append(config.Issuers, config.ProxyURL)
	}
	var err error
	if s.JWTKey != "" {
		if config.Key, err = clerk.ParseKey(s.JWTKey); err != nil {
			c.add("CLERK_JWT_KEY is not an RSA public key in PEM. Copy the whole JWKS public key, with its BEGIN and END lines.")
		}
	} else if s.API.SecretKey == "" {
		c.add("CLERK_SECRET_KEY is missing. Copy it from API keys in the Clerk dashboard, or set CLERK_JWT_KEY.")
	}
	return config
}

// issuers are those of CLERK_ISSUER, or else the publishable key's.
func (s clerkSettings) issuers(c *complaints) []string {
	ofKey, err := clerk.IssuerOf(s.PublishableKey)
	switch {
	case s.PublishableKey != "" && err != nil:
		c.add("CLERK_PUBLISHABLE_KEY is not a publishable key. Copy the one that starts with pk_ from API keys in the Clerk dashboard.")
	case s.PublishableKey == "" && s.Issuer == "":
		c.add("CLERK_PUBLISHABLE_KEY is missing. Copy it from API keys in the Clerk dashboard, or set CLERK_ISSUER.")
	}
	if s.Issuer == "" {
		return []string{ofKey}
	}
	var issuers []string
	for text := range strings.SplitSeq(s.Issuer, ",") {
		issuer := strings.TrimSuffix(strings.TrimSpace(text), "/")
		if !isWebURL(issuer) {
			c.add("CLERK_ISSUER must be a URL, such as https://clerk.example.com, or several with commas between.")
			return nil
		}
		issuers = append(issuers, issuer)
	}
	return issuers
}

// proxyAddress is an https URL or, as Clerk's own SDKs allow, a path on the page's origin.
var proxyAddress = regexp.MustCompile(`^(https://[A-Za-z0-9.-]+(:\d+)?)?(/[\w.~-]+)*$`)

func (s clerkSettings) proxyURL(c *complaints) string {
	address := strings.TrimSuffix(s.ProxyURL, "/")
	if !proxyAddress.MatchString(address) {
		c.add("CLERK_PROXY_URL must be an https URL with no query, such as https://example.com/__clerk.")
	}
	return address
}

func isWebURL(text string) bool {
	u, err := url.Parse(text)
	return err == nil && u.Host != "" && (u.Scheme == "https" || u.Scheme == "http")
}
