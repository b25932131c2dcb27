// Package server is the HTTP side: routes, sign-in, cookies, origins and limits.
package server

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"net"
	"net/http"
	"time"

	"github.com/go-chi/chi/v5"
	"github.com/go-chi/cors"

	"github.com/lintel-authz/lintel/graph"
	"github.com/lintel-authz/lintel/internal/clerk"
	"github.com/lintel-authz/lintel/internal/decide"
	"github.com/lintel-authz/lintel/internal/directory"
	"github.com/lintel-authz/lintel/internal/feed"
	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/mail"
	"github.com/lintel-authz/lintel/internal/metrics"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/provision"
	"github.com/lintel-authz/lintel/internal/rights"
	"github.com/lintel-authz/lintel/internal/rightsapi"
	"github.com/lintel-authz/lintel/internal/roletoken"
	"github.com/lintel-authz/lintel/internal/rollout"
	"github.com/lintel-authz/lintel/internal/store"
	"github.com/lintel-authz/lintel/internal/tracing"
	"github.com/lintel-authz/lintel/web"
)

const (
	requestTimeout = 10 * time.Second
	// shutdownGrace is longer than requestTimeout, so that every request in hand can finish.
	shutdownGrace = 20 * time.Second
)

// Config is a server's checked settings.
type Config struct {
	DatabaseURL string
	Store       store.Options
	// Policy is applied at start-up. With nil, the stored one runs.
	Policy *policy.Policy
	// APIKeys let back ends call AuthZEN, which is off with none.
	APIKeys []string
	// Clerk.Origins also says which origins may call from a browser.
	Clerk clerk.Config
	// PublicURL is where clients reach Lintel, with no slash at the end. It may be empty.
	PublicURL string
	// Secret signs the View As cookie and role tokens. The key of SpareSecret is published too, and signs nothing.
	Secret, SpareSecret []byte
	SameSite            http.SameSite
	// Dev leaves Secure off the cookie, for http://localhost, and has the pages offer the demo people.
	// It adds no way to sign in: those routes are devenv's own.
	Dev bool
	// Bundles has the built pages. It is nil for those in the binary.
	Bundles fs.FS
	// NoPlayground turns off the playground, introspection and the hints that name parts of the schema.
	NoPlayground bool
	// MaxSockets is 0 for the default.
	MaxSockets int
	// Mutations is off when it is zero.
	Mutations MutationRate
	Feed      feed.Options
	// Mail, Metrics and Tracer are nil when off.
	Mail    *mail.Config
	Metrics *metrics.Metrics
	Tracer  *tracing.Tracer
	Log     *slog.Logger

	// pingEvery is 0 but in a test.
	pingEvery time.Duration
}

// Server is one replica.
type Server struct {
	http.Handler
	Ledger      *ledger.Ledger
	Directory   *directory.Directory
	Decider     *decide.Decider
	Feed        *feed.Feed
	Provisioner *provision.Provisioner
	Clerk       *clerk.Client

	config      Config
	log         *slog.Logger
	store       *store.Store
	watcher     *rights.Watcher
	executor    *graph.Executor
	mutations   *mutationLimiter
	crossOrigin *http.CrossOriginProtection
	sockets     *sockets
	stopJobs    func()
}

// Open checks the schema, migrates the database, and puts the policy in force.
func Open(ctx context.Context, config Config) (_ *Server, err error) {
	if config.Bundles == nil {
		config.Bundles = web.Bundles()
	}
	config.Clerk.Log, config.Store.Log = config.Log, config.Log
	s := &Server{config: config, log: config.Log, Clerk: clerk.New(config.Clerk), crossOrigin: http.NewCrossOriginProtection(),
		sockets: newSockets(config.MaxSockets), mutations: newMutationLimiter(config.Mutations), stopJobs: func() {}}
	if s.executor, err = graph.NewExecutor(s.log); err != nil {
		return nil, err
	}
	if config.NoPlayground {
		s.executor.HideSchema()
	}
	if config.Metrics != nil {
		s.executor.CountAnswers()
	}
	if config.Tracer != nil {
		config.Store.Tracer = config.Tracer.Statements(config.Store.Tracer)
	}
	roleTokens, err := roletoken.NewSigner(config.PublicURL, config.Secret, config.SpareSecret)
	if err != nil {
		return nil, err
	}
	// A policy that is refused here has not been put in force for the other replicas.
	if err := s.checkMailLink(config.Policy); err != nil {
		return nil, err
	}
	if s.store, err = store.Open(ctx, config.DatabaseURL, config.Store); err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			s.Close()
		}
	}()
	if _, err := s.store.Migrate(ctx); err != nil {
		return nil, fmt.Errorf("migrating the database: %w", err)
	}
	source := rights.NewSource(s.store, graph.Bind)
	s.Ledger = ledger.New(s.store, source)
	if config.Mail != nil {
		s.Ledger.EnableMail(config.Mail.Limits, config.Secret)
	}
	s.Feed = feed.New(s.Ledger)
	s.Decider = decide.New(source)
	s.Provisioner = &provision.Provisioner{Ledger: s.Ledger, Clerk: s.Clerk, Log: s.log}
	s.Directory = &directory.Directory{Ledger: s.Ledger, Provisioner: s.Provisioner, RoleTokens: roleTokens, Log: s.log}
	s.watcher = &rights.Watcher{Queries: source.Queries, Log: s.log}
	rules, err := rollout.Start(ctx, s.Ledger, config.Policy, s.log)
	if err != nil {
		return nil, err
	}
	if err := s.checkMailLink(rules.Policy); err != nil {
		return nil, err
	}
	s.log.InfoContext(ctx, "policy in force", "policy", rules.Name, "roles", len(rules.Roles))
	stop, err := s.startBackground(ctx)
	if err != nil {
		return nil, fmt.Errorf("starting background jobs: %w", err)
	}
	s.stopJobs = stop
	if config.Metrics != nil {
		config.Metrics.Watch(s.vitals)
		config.Metrics.WatchEndpoints(s.endpointMetrics)
	}
	s.Handler = s.routes()
	return s, nil
}

// checkMailLink refuses a policy under which mail would have nothing to link to. p may be nil.
func (s *Server) checkMailLink(p *policy.Policy) error {
	if s.config.Mail == nil || p == nil {
		return nil
	}
	return mail.CheckLink(p, s.config.PublicURL)
}

// Close ends the sockets and the jobs, and lets go of the database.
func (s *Server) Close() {
	s.sockets.closeAll()
	s.stopJobs()
	s.store.Close()
}

func (s *Server) routes() http.Handler {
	r := chi.NewRouter()
	r.Use(s.observe)
	r.Get("/healthz", func(w http.ResponseWriter, _ *http.Request) { writeText(w, http.StatusOK, "ok") })
	r.Get("/readyz", s.ready)
	s.mount(r, s.console())
	if !s.config.NoPlayground {
		s.mount(r, s.playground())
	}
	r.Group(s.authZENRoutes)
	r.With(s.requireKey).Post(rightsapi.Path, s.serviceRights)
	r.Post("/webhooks/clerk", s.webhook)
	r.Get("/.well-known/jwks.json", s.jwks)
	r.HandleFunc("/forward-auth", s.forwardAuth)
	fromBrowser := s.cors()(http.HandlerFunc(s.graphQL))
	r.HandleFunc("/graphql", func(w http.ResponseWriter, r *http.Request) {
		// No answer may be cached, so one to a request with no origin needs no Vary either.
		if r.Header["Origin"] == nil {
			s.graphQL(w, r)
		} else {
			fromBrowser.ServeHTTP(w, r)
		}
	})
	return r
}

func (s *Server) cors() func(http.Handler) http.Handler {
	return cors.Handler(cors.Options{
		// A function, because the library reads an empty list as "every origin".
		AllowOriginFunc:  func(_ *http.Request, origin string) bool { return s.config.Clerk.Origins.Allows(origin) },
		AllowedMethods:   []string{http.MethodGet, http.MethodPost},
		AllowedHeaders:   []string{"*"},
		ExposedHeaders:   []string{requestIDHeader, "Retry-After"},
		AllowCredentials: true,
		MaxAge:           600,
	})
}

// ready says whether this replica can answer: the database is there, and its policy is one that this build can run.
func (s *Server) ready(w http.ResponseWriter, r *http.Request) {
	ctx, cancel := context.WithTimeout(r.Context(), 2*time.Second)
	defer cancel()
	if _, err := s.Ledger.Rights.Rules(ctx); err != nil {
		s.log.WarnContext(ctx, "not ready", "error", err)
		w.Header().Set("Retry-After", retryAfter)
		writeText(w, http.StatusServiceUnavailable, "not ready")
		return
	}
	writeText(w, http.StatusOK, "ready")
}

// Serve answers on the listener until ctx ends, and then lets the requests in hand finish.
func Serve(ctx context.Context, listener net.Listener, handler http.Handler, log *slog.Logger) error {
	server := &http.Server{
		Handler:           handler,
		ErrorLog:          slog.NewLogLogger(log.Handler(), slog.LevelError),
		ReadHeaderTimeout: 5 * time.Second,
		ReadTimeout:       requestTimeout,
		WriteTimeout:      2 * requestTimeout,
		IdleTimeout:       2 * time.Minute,
		MaxHeaderBytes:    64 << 10,
	}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), shutdownGrace)
	defer cancel()
	if err := server.Shutdown(grace); err != nil {
		return errors.Join(fmt.Errorf("requests were still running after %s: %w", shutdownGrace, err), server.Close())
	}
	return nil
}
