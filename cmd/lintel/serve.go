package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"strings"
	"time"

	"github.com/lintel-authz/lintel/internal/clerk"
	"github.com/lintel-authz/lintel/internal/logs"
	"github.com/lintel-authz/lintel/internal/server"
	"github.com/lintel-authz/lintel/internal/store"
)

const leastSecretBytes = 32

type serveCommand struct {
	Addr             string           `env:"LINTEL_ADDR" default:":8080" help:"Where to listen."`
	Database         databaseSettings `embed:""`
	App              appSettings      `embed:""`
	Secret           string           `env:"LINTEL_SECRET" placeholder:"TEXT" help:"32 bytes or more, the same on every replica."`
	SameSite         string           `name:"cookie-same-site" env:"LINTEL_COOKIE_SAME_SITE" default:"lax" help:"SameSite of the View As cookie: lax, strict or none."`
	LogLevel         string           `env:"LINTEL_LOG_LEVEL" default:"info" help:"debug, info, warn or error."`
	MaxSockets       int              `env:"LINTEL_MAX_SOCKETS" default:"5000" help:"The most WebSockets that one replica holds."`
	BreakerThreshold uint32           `env:"LINTEL_BREAKER_THRESHOLD" default:"1" help:"How many probes of Postgres in a row must fail to open the circuit breaker."`
	BreakerCoolDown  time.Duration    `env:"LINTEL_BREAKER_COOL_DOWN" default:"1s" help:"The wait between probes while it is open."`
	Clerk            clerkSettings    `embed:"" group:"Clerk"`
}

func (s *serveCommand) config(t terminal) (server.Config, error) {
	var c complaints
	s.Database.check(&c)
	config := server.Config{DatabaseURL: s.Database.DatabaseURL, Secret: []byte(s.Secret), Clerk: s.Clerk.config(&c)}
	config.Clerk.Origins = s.App.origins(&c)
	if s.Secret == "" {
		c.add("LINTEL_SECRET is missing. Make one with `openssl rand -hex 32`.")
	} else if len(s.Secret) < leastSecretBytes {
		c.add("LINTEL_SECRET has %d bytes, and needs %d or more. Make one with `openssl rand -hex 32`.", len(s.Secret), leastSecretBytes)
	}
	modes := map[string]http.SameSite{"lax": http.SameSiteLaxMode, "strict": http.SameSiteStrictMode, "none": http.SameSiteNoneMode}
	if config.SameSite = modes[strings.ToLower(s.SameSite)]; config.SameSite == 0 {
		c.add("LINTEL_COOKIE_SAME_SITE must be lax, strict or none.")
	}
	config.MaxSockets, config.Store.Breaker = s.MaxSockets, store.BreakerOptions{Threshold: s.BreakerThreshold, CoolDown: s.BreakerCoolDown}
	if s.MaxSockets < 1 || s.BreakerThreshold < 1 || s.BreakerCoolDown <= 0 {
		c.add("LINTEL_MAX_SOCKETS, LINTEL_BREAKER_THRESHOLD and LINTEL_BREAKER_COOL_DOWN must each be more than 0.")
	}
	var level slog.Level
	if level.UnmarshalText([]byte(s.LogLevel)) != nil {
		c.add("LINTEL_LOG_LEVEL must be debug, info, warn or error.")
	}
	if _, _, err := net.SplitHostPort(s.Addr); err != nil {
		c.add("LINTEL_ADDR must be a host and port, such as :8080 or 127.0.0.1:8080.")
	}
	config.Log = logs.New(slog.NewJSONHandler(t.err, &slog.HandlerOptions{Level: level}))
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
	if len(config.Clerk.Origins) == 0 {
		config.Log.WarnContext(ctx, "LINTEL_ORIGINS is not set, so web apps cannot sign in; native apps can")
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", s.Addr)
	if err != nil {
		return fmt.Errorf("LINTEL_ADDR cannot be used: %w", err)
	}
	config.Log.InfoContext(ctx, "listening", "addr", listener.Addr().String())
	defer config.Log.InfoContext(ctx, "stopped")
	return server.Serve(ctx, listener, lintel)
}
