package devenv

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"net"
	"net/http"
	"net/mail"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/lintel-authz/lintel/internal/origins"
	"github.com/lintel-authz/lintel/internal/rights"
)

// tokenLifetime is longer than Clerk's minute, so that a token can be pasted into another tool.
const tokenLifetime = time.Hour

// routes is what `lintel dev` puts in front of the server. `lintel serve` has none of it.
type routes struct {
	issuer  *Issuer
	source  *rights.Source
	origins origins.List
}

func (d routes) wrap(server http.Handler) http.Handler {
	mux := http.NewServeMux()
	mux.Handle("/", server)
	mux.Handle("GET /{$}", http.RedirectHandler("/playground", http.StatusFound))
	mux.HandleFunc("/dev/token", d.shared(http.MethodPost, d.token))
	mux.HandleFunc("/dev/people", d.shared(http.MethodGet, d.people))

	// Anyone who can reach these routes can be anyone, so no web page from elsewhere may: not directly,
	// and not by pointing its own name at 127.0.0.1.
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if !isLoopback((&url.URL{Host: r.Host}).Hostname()) {
			http.Error(w, "lintel dev answers only to localhost.", http.StatusForbidden)
		} else if origin := r.Header.Get("Origin"); origin != "" && !d.origins.Allows(origin) {
			http.Error(w, "lintel dev refuses this origin. To allow your app's, pass --origins.", http.StatusForbidden)
		} else {
			mux.ServeHTTP(w, r)
		}
	})
}

func isLoopback(host string) bool {
	return strings.EqualFold(host, "localhost") || net.ParseIP(host).IsLoopback()
}

// shared answers in JSON, also to the apps in origins.
func (d routes) shared(method string, handle func(*http.Request) (int, any)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Cache-Control", "no-store")
		if origin := r.Header.Get("Origin"); origin != "" {
			w.Header().Set("Access-Control-Allow-Origin", origin)
			w.Header().Set("Access-Control-Allow-Headers", "Content-Type")
		}
		switch r.Method {
		case http.MethodOptions:
			w.WriteHeader(http.StatusNoContent)
		case method:
			r.Body = http.MaxBytesReader(w, r.Body, 64<<10)
			status, body := handle(r)
			writeJSON(w, status, body)
		default:
			w.Header().Set("Allow", method)
			writeJSON(w, http.StatusMethodNotAllowed, object{"error": "Use " + method + "."})
		}
	}
}

func (d routes) people(r *http.Request) (int, any) {
	rules, err := d.source.Rules(r.Context())
	if err != nil {
		return http.StatusServiceUnavailable, object{"error": err.Error()}
	}
	var people []object
	for _, p := range DemoPeople(rules.Policy) {
		people = append(people, object{"email": p.Email, "name": p.Name, "role": p.Role.Key, "label": p.Role.Label.String(), "place": p.Place()})
	}
	return http.StatusOK, people
}

type tokenRequest struct {
	Email, Name  string
	SecondFactor *bool
	Seconds      int
	// Claims are added to the token, or replace its own.
	Claims object
}

// token signs in whoever has the address, and signs up a new one.
func (d routes) token(r *http.Request) (int, any) {
	var ask tokenRequest
	err := json.NewDecoder(r.Body).Decode(&ask)
	if address, bad := mail.ParseAddress(ask.Email); err != nil || bad != nil || address.Address != ask.Email {
		return http.StatusBadRequest, object{"error": `Send JSON with an email address: {"email": "admin@example.com"}.`}
	}
	claims, err := d.claims(r.Context(), ask)
	if err != nil {
		return http.StatusServiceUnavailable, object{"error": err.Error()}
	}
	if origin := r.Header.Get("Origin"); origin != "" {
		claims["azp"] = origin
	}
	maps.Copy(claims, ask.Claims)
	token, err := d.issuer.Sign(claims)
	if err != nil {
		return http.StatusBadRequest, object{"error": fmt.Sprint("The claims cannot be signed: ", err)}
	}
	return http.StatusOK, object{"token": token}
}

func (d routes) claims(ctx context.Context, ask tokenRequest) (object, error) {
	local, _, _ := strings.Cut(ask.Email, "@")
	profile := ProfileOf(ask.Email, cmp.Or(ask.Name, local))
	reader, err := d.source.Reader(ctx, d.source.Statements)
	if err != nil {
		return nil, err
	}
	known, err := reader.UserByEmail(ctx, ask.Email)
	if err != nil {
		return nil, err
	}
	if known != nil {
		profile.ID = known.ClerkID
	}
	d.issuer.SetUser(profile)
	claims := SessionClaims(profile.ID, cmp.Or(time.Duration(ask.Seconds)*time.Second, tokenLifetime))

	rules := reader.Rules
	secondFactor := false
	for _, p := range DemoPeople(rules.Policy) {
		if claim := p.Role.Claim; claim != nil && strings.EqualFold(p.Email, ask.Email) {
			var value any = claim.Value
			for _, name := range slices.Backward(claim.Path[1:]) {
				value = object{name: value}
			}
			claims[claim.Path[0]], secondFactor = value, true
		}
	}
	if *cmp.Or(ask.SecondFactor, &secondFactor) {
		claims["fva"] = []int{0, 0}
	}
	return claims, nil
}
