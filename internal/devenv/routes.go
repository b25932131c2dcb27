package devenv

import (
	"crypto/x509"
	"encoding/pem"
	"net"
	"net/http"
	"net/url"
	"strings"

	"github.com/lintel-authz/lintel/internal/origins"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/rights"
)

// jwksPath has the keys of session tokens. They stay out of /.well-known/jwks.json, so that
// whoever verifies role tokens never accepts a session token.
const jwksPath = "/dev/jwks.json"

// routes is what `lintel dev` puts in front of the server. `lintel serve` has none of it.
type routes struct {
	issuer  *Issuer
	source  *rights.Source
	users   *userRegistry
	outbox  *outbox
	origins origins.List
	// empty means that there are no demo people.
	empty bool
}

func (d routes) wrap(server http.Handler) http.Handler {
	mux := http.NewServeMux()
	mux.Handle("/", server)
	mux.Handle("GET /{$}", http.RedirectHandler("/playground", http.StatusFound))
	mux.HandleFunc("/dev/token", d.shared(http.MethodPost, d.token))
	mux.HandleFunc("/dev/people", d.shared(http.MethodGet, d.people))
	mux.HandleFunc("GET "+mailPath, d.outbox.servePage)
	mux.HandleFunc(mailPath+".json", d.shared(http.MethodGet, d.outbox.serveJSON))
	mux.HandleFunc(jwksPath, d.shared(http.MethodGet, d.issuer.serveKeys))
	// Clerk's SDKs take no URL of keys. They take the Backend API's URL, or one key in PEM.
	mux.HandleFunc("/dev/clerk/v1/jwks", d.shared(http.MethodGet, d.issuer.serveKeys))
	mux.HandleFunc("GET /dev/jwt-key.pem", d.publicKeyPEM)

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
	people := []object{}
	for _, p := range d.demoPeople(rules.Policy) {
		people = append(people, object{"email": p.Email, "name": p.Name, "role": p.Role.Key, "label": p.Role.Label.String(), "place": p.Place()})
	}
	return http.StatusOK, people
}

// demoPeople are those whom this server has made.
func (d routes) demoPeople(p *policy.Policy) []DemoPerson {
	if d.empty {
		return nil
	}
	return DemoPeople(p)
}

// publicKeyPEM answers with the signing key's public half, in the form of Clerk's JWT public key.
func (d routes) publicKeyPEM(w http.ResponseWriter, _ *http.Request) {
	der, err := x509.MarshalPKIXPublicKey(&d.issuer.signingKey().PublicKey)
	if err != nil {
		http.Error(w, "The public key cannot be encoded: "+err.Error(), http.StatusInternalServerError)
		return
	}
	w.Header().Set("Cache-Control", "no-store")
	w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	_ = pem.Encode(w, &pem.Block{Type: "PUBLIC KEY", Bytes: der}) // a client that has gone needs no answer
}
