// Package devenv is all that `lintel dev` adds to the server: embedded Postgres, a local issuer and demo people.
package devenv

import (
	"context"
	"crypto/x509"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/lintel-authz/lintel/internal/clerk"
	"github.com/lintel-authz/lintel/internal/mail"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/server"
	"github.com/lintel-authz/lintel/internal/store"
)

// Config is the settings of `lintel dev`.
type Config struct {
	Addr string
	// Data is the folder that keeps the data. Ephemeral puts a temporary one in its place, and removes that at the end.
	Data      string
	Ephemeral bool
	// Empty leaves out the demo people, orgs and resources.
	Empty bool
	// JSON prints one line of JSON in place of the banner.
	JSON bool
	// Policy is nil to run the stored one.
	Policy *policy.Policy
	// Origins are the apps that may call, beside the server's own pages.
	Origins []string
	// APIKeys are for AuthZEN. With none, one is made, kept in the data folder, and printed.
	APIKeys []string
	// MailTemplate words the mail that /dev/mail shows.
	MailTemplate *mail.Template
	Out          io.Writer
	Log          *slog.Logger
}

// Run serves until ctx ends, and leaves nothing running.
func Run(ctx context.Context, c Config) (err error) {
	listener, err := listenOnLoopback(ctx, c.Addr)
	if err != nil {
		return err
	}
	defer listener.Close()
	if c.Ephemeral {
		if c.Data, err = makeTempFolder(); err != nil {
			return err
		}
		// Deferred before Postgres starts, so it runs after Postgres has stopped.
		defer func() { err = errors.Join(err, removeTempFolder(c.Data)) }()
	}
	data, err := openDataDir(c.Data)
	if err != nil {
		return err
	}
	defer data.lock.Close()

	password, passwordErr := data.keep("password", randomText)
	secret, secretErr := data.keep("secret", randomText)
	der, keyErr := data.keep("issuer.key", NewKey)
	apiKeys, shownKey, apiKeyErr := data.apiKeys(c.APIKeys)
	cluster, clusterErr := data.cluster()
	if err := errors.Join(passwordErr, secretErr, keyErr, apiKeyErr, clusterErr); err != nil {
		return fmt.Errorf("preparing the data folder: %w", err)
	}
	key, err := x509.ParsePKCS1PrivateKey(der)
	if err != nil {
		return fmt.Errorf("%s is damaged. Delete it, and a new one is made: %w", filepath.Join(data.path, "issuer.key"), err)
	}

	postgres, err := StartPostgres(ctx, PostgresConfig{DataDir: cluster, Password: string(password)})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, postgres.Close()) }()
	urlFile := filepath.Join(data.path, "database-url")
	if err := os.WriteFile(urlFile, []byte(postgres.ConnectionURL()+"\n"), 0o600); err != nil {
		return err
	}

	issuer := NewIssuer(key)
	// Nobody is signed out under dev, so that a pasted token goes on working.
	issuer.API("GET /v1/sessions", func(*http.Request) (int, any) { return http.StatusOK, object{"data": []object{}, "total_count": 0} })
	issuerListener, err := listenOnLoopback(ctx, "127.0.0.1:0")
	if err != nil {
		return err
	}
	defer issuerListener.Close()

	_, port, _ := net.SplitHostPort(listener.Addr().String())
	base := "http://" + listener.Addr().String()
	origins := slices.Concat(c.Origins, []string{base, "http://localhost:" + port})
	sent := &outbox{}
	lintel, err := server.Open(ctx, server.Config{
		DatabaseURL: postgres.ConnectionURL(), Policy: c.Policy, Secret: secret, SameSite: http.SameSiteLaxMode, Dev: true, PublicURL: base, APIKeys: apiKeys, Log: c.Log,
		Mail:  &mail.Config{Transport: sent, Template: c.MailTemplate},
		Store: store.Options{Breaker: store.BreakerOptions{Threshold: 1, CoolDown: time.Second}},
		Clerk: clerk.Config{Issuers: []string{IssuerName}, SecretKey: issuer.SecretKey, APIURL: "http://" + issuerListener.Addr().String() + "/v1", Origins: origins},
	})
	if err != nil {
		return err
	}
	defer lintel.Close()
	if !c.Empty {
		if err := Seed(ctx, lintel.Ledger); err != nil {
			return err
		}
	}
	rules, err := lintel.Ledger.Rights.Rules(ctx)
	if err != nil {
		return err
	}

	platformKey, err := data.platformKey(ctx, lintel.Ledger, rules)
	if err != nil {
		return err
	}
	dev := routes{
		issuer:  issuer,
		source:  lintel.Ledger.Rights,
		users:   &userRegistry{issuer: issuer, ledger: lintel.Ledger},
		outbox:  sent,
		origins: origins,
		empty:   c.Empty,
	}
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { return server.Serve(ctx, issuerListener, issuer, c.Log) })
	group.Go(func() error { return server.Serve(ctx, listener, dev.wrap(lintel), c.Log) })
	group.Go(func() error {
		if c.JSON {
			return json.NewEncoder(c.Out).Encode(readyLine{
				URL:         base,
				PlatformKey: platformKey,
				DatabaseURL: postgres.ConnectionURL(),
				JWKSURL:     base + jwksPath,
				Issuer:      IssuerName,
				AuthZENKey:  shownKey,
			})
		}
		return banner{
			rules: rules, people: dev.demoPeople(rules.Policy), base: base,
			data: data.path, ephemeral: c.Ephemeral, cluster: cluster, urlFile: urlFile,
			apiKey: shownKey, platformKey: platformKey,
		}.write(c.Out)
	})
	return group.Wait()
}

func listenOnLoopback(ctx context.Context, addr string) (net.Listener, error) {
	host, _, err := net.SplitHostPort(addr)
	if err != nil || !isLoopback(host) {
		return nil, fmt.Errorf("--addr %q is not a loopback address such as 127.0.0.1:8080. `lintel dev` signs anyone in as anyone, so it listens on no other", addr)
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", addr)
	if err != nil {
		return nil, fmt.Errorf("%w. Choose another port with --addr", err)
	}
	return listener, nil
}
