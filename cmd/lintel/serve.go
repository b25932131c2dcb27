package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"runtime"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/lintel-authz/lintel/internal/clerk"
	"github.com/lintel-authz/lintel/internal/logs"
	"github.com/lintel-authz/lintel/internal/metrics"
	"github.com/lintel-authz/lintel/internal/server"
	"github.com/lintel-authz/lintel/internal/store"
	"github.com/lintel-authz/lintel/internal/tracing"
)

const leastSecretBytes = 32

// ballastBytes of heap are never touched, and so never resident. The collector counts them, and leaves as much more
// room for garbage. Without them a busy server with a small heap is forever collecting.
const ballastBytes = 24 << 20

type serveCommand struct {
	Addr             string           `env:"LINTEL_ADDR" default:":8080" help:"Where to listen."`
	Database         databaseSettings `embed:""`
	App              appSettings      `embed:""`
	Secret           string           `env:"LINTEL_SECRET" placeholder:"TEXT" help:"32 bytes or more, the same on every replica."`
	SpareSecret      string           `env:"LINTEL_SPARE_SECRET" placeholder:"TEXT" help:"The next or the last LINTEL_SECRET, while you rotate it."`
	PublicURL        string           `name:"public-url" env:"LINTEL_PUBLIC_URL" placeholder:"URL" help:"Where clients reach Lintel. It is the issuer of role tokens, and the base of AuthZEN metadata."`
	SameSite         string           `name:"cookie-same-site" env:"LINTEL_COOKIE_SAME_SITE" default:"lax" help:"SameSite of the View As cookie: lax, strict or none."`
	Playground       bool             `env:"LINTEL_PLAYGROUND" default:"true" negatable:"" help:"Serve /playground and answer introspection."`
	LogLevel         string           `env:"LINTEL_LOG_LEVEL" default:"info" help:"debug, info, warn or error."`
	MaxSockets       int              `env:"LINTEL_MAX_SOCKETS" default:"5000" help:"The most WebSockets that one replica holds."`
	BreakerThreshold uint32           `env:"LINTEL_BREAKER_THRESHOLD" default:"1" help:"How many probes of Postgres in a row must fail to open the circuit breaker."`
	BreakerCoolDown  time.Duration    `env:"LINTEL_BREAKER_COOL_DOWN" default:"1s" help:"The wait between probes while it is open."`
	MutationRate     float64          `env:"LINTEL_MUTATION_RATE" default:"50" help:"Mutations a second for each user, on each replica. 0 turns the limit off."`
	MutationBurst    int              `env:"LINTEL_MUTATION_BURST" default:"1000" help:"How many mutations a user may make at once, after a rest."`
	MetricsAddr      string           `env:"LINTEL_METRICS_ADDR" placeholder:"ADDR" help:"Where to serve Prometheus metrics. Off when absent."`
	Mail             mailSettings     `embed:"" group:"Mail"`
	Clerk            clerkSettings    `embed:"" group:"Clerk"`

	flushLog func()
}

func (s *serveCommand) config(t terminal) (server.Config, error) {
	var c complaints
	s.Database.check(&c)
	config := server.Config{DatabaseURL: s.Database.DatabaseURL, Secret: []byte(s.Secret), Clerk: s.Clerk.config(&c)}
	config.Clerk.Origins, config.APIKeys = s.App.origins(&c), s.App.apiKeys(&c)
	config.NoPlayground = !s.Playground
	config.Mail = s.Mail.config(&c)
	if s.Secret == "" {
		c.add("LINTEL_SECRET is missing. Make one with `openssl rand -hex 32`.")
	} else if len(s.Secret) < leastSecretBytes {
		c.add("LINTEL_SECRET has %d bytes, and needs %d or more. Make one with `openssl rand -hex 32`.", len(s.Secret), leastSecretBytes)
	}
	if config.SpareSecret = []byte(s.SpareSecret); s.SpareSecret != "" && len(s.SpareSecret) < leastSecretBytes {
		c.add("LINTEL_SPARE_SECRET has %d bytes, and needs %d or more.", len(s.SpareSecret), leastSecretBytes)
	}
	if config.PublicURL = strings.TrimSuffix(s.PublicURL, "/"); s.PublicURL != "" && (!isWebURL(s.PublicURL) || strings.ContainsAny(s.PublicURL, "?#@")) {
		c.add("LINTEL_PUBLIC_URL must be a URL with no query, such as https://lintel.example.com.")
	}
	modes := map[string]http.SameSite{"lax": http.SameSiteLaxMode, "strict": http.SameSiteStrictMode, "none": http.SameSiteNoneMode}
	if config.SameSite = modes[strings.ToLower(s.SameSite)]; config.SameSite == 0 {
		c.add("LINTEL_COOKIE_SAME_SITE must be lax, strict or none.")
	}
	config.MaxSockets, config.Store.Breaker = s.MaxSockets, store.BreakerOptions{Threshold: s.BreakerThreshold, CoolDown: s.BreakerCoolDown}
	if s.MaxSockets < 1 || s.BreakerThreshold < 1 || s.BreakerCoolDown <= 0 {
		c.add("LINTEL_MAX_SOCKETS, LINTEL_BREAKER_THRESHOLD and LINTEL_BREAKER_COOL_DOWN must each be more than 0.")
	}
	config.Mutations = server.MutationRate{PerSecond: s.MutationRate, Burst: s.MutationBurst}
	if usable := s.MutationRate == 0 || s.MutationRate >= 0.001 && s.MutationRate <= 1e6 && s.MutationBurst > 0; !usable {
		c.add("LINTEL_MUTATION_RATE must be from 0.001 to 1000000, or 0 for no limit, and LINTEL_MUTATION_BURST more than 0.")
	}
	if _, _, err := net.SplitHostPort(s.MetricsAddr); err == nil {
		config.Metrics = metrics.New()
	} else if s.MetricsAddr != "" {
		c.add("LINTEL_METRICS_ADDR must be a host and port, such as :9090 or 127.0.0.1:9090.")
	}
	if err := tracing.CheckSettings(); err != nil {
		c.add("%v.", err)
	}
	var level slog.Level
	if level.UnmarshalText([]byte(s.LogLevel)) != nil {
		c.add("LINTEL_LOG_LEVEL must be debug, info, warn or error.")
	}
	if _, _, err := net.SplitHostPort(s.Addr); err != nil {
		c.add("LINTEL_ADDR must be a host and port, such as :8080 or 127.0.0.1:8080.")
	}
	config.Log, s.flushLog = logs.NewJSON(t.err, level)
	var err error
	if config.Policy, err = s.App.policy(); err != nil {
		c.add("LINTEL_POLICY cannot be used:\n%v", err)
	}
	return config, c.err()
}

func (s *serveCommand) Run(ctx context.Context, t terminal) error {
	config, err := s.config(t)
	if err != nil {
		return err
	}
	defer s.flushLog()
	defer runtime.KeepAlive(make([]byte, ballastBytes))
	// What a library prints with the standard logger is JSON too.
	slog.SetDefault(config.Log)
	if config.Tracer, err = tracing.FromEnvironment(ctx, config.Log); err != nil {
		return err
	} else if config.Tracer != nil {
		config.Log.InfoContext(ctx, "sending traces")
		defer config.Tracer.Close()
	}
	lintel, err := server.Open(ctx, config)
	if err != nil {
		return err
	}
	defer lintel.Close()
	// Any other failure may pass, and the keys are fetched again when a request needs them.
	if err := lintel.Clerk.Warm(); errors.Is(err, clerk.ErrBadSecretKey) {
		return errSecretKeyRefused
	}
	if config.Clerk.SecretKey == "" {
		config.Log.WarnContext(ctx, "CLERK_SECRET_KEY is not set, so profiles are not fetched from Clerk and sessions are not revoked there")
	}
	if config.Clerk.WebhookSecret == "" {
		config.Log.WarnContext(ctx, "CLERK_WEBHOOK_SIGNING_SECRET is not set, so webhooks are off")
	}
	if len(config.APIKeys) == 0 {
		config.Log.InfoContext(ctx, "LINTEL_API_KEYS is not set, so AuthZEN is off but for keys from `lintel key create`")
	} else if slices.ContainsFunc(config.APIKeys, func(key string) bool { return len(key) < leastSecretBytes }) {
		config.Log.WarnContext(ctx, "LINTEL_API_KEYS has a key short enough to guess; make one with `openssl rand -hex 32`")
	}
	if config.Mail == nil {
		config.Log.InfoContext(ctx, "LINTEL_SMTP_URL is not set, so invitations are not mailed")
	}
	if len(config.Clerk.Origins) == 0 {
		config.Log.WarnContext(ctx, "LINTEL_ORIGINS is not set, so web apps cannot sign in; native apps can")
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", s.Addr)
	if err != nil {
		return fmt.Errorf("LINTEL_ADDR cannot be used: %w", err)
	}
	defer listener.Close()
	stopMetrics, err := s.serveMetrics(ctx, config)
	if err != nil {
		return err
	}
	defer stopMetrics()
	config.Log.InfoContext(ctx, "listening", "addr", listener.Addr().String())
	defer config.Log.InfoContext(ctx, "stopped")
	return server.Serve(ctx, listener, lintel, config.Log)
}

// serveMetrics goes on after ctx ends, until stop is called, so that the last requests can be watched.
func (s *serveCommand) serveMetrics(ctx context.Context, config server.Config) (stop func(), _ error) {
	if config.Metrics == nil {
		config.Log.InfoContext(ctx, "LINTEL_METRICS_ADDR is not set, so metrics are off")
		return func() {}, nil
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", s.MetricsAddr)
	if err != nil {
		return nil, fmt.Errorf("LINTEL_METRICS_ADDR cannot be used: %w", err)
	}
	config.Log.InfoContext(ctx, "serving metrics", "addr", listener.Addr().String())
	ctx, cancel := context.WithCancel(context.WithoutCancel(ctx))
	var serving sync.WaitGroup
	serving.Go(func() {
		if err := server.Serve(ctx, listener, config.Metrics.Handler(), config.Log); err != nil {
			config.Log.ErrorContext(ctx, "metrics are no longer served", "error", err)
		}
	})
	return func() {
		cancel()
		serving.Wait()
	}, nil
}
