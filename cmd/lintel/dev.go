package main

import (
	"cmp"
	"context"
	"log/slog"
	"path/filepath"
	"strings"

	"github.com/lintel-authz/lintel/internal/devenv"
	"github.com/lintel-authz/lintel/internal/logs"
	"github.com/lintel-authz/lintel/internal/policy"
)

type devCommand struct {
	Addr string      `env:"LINTEL_ADDR" default:"127.0.0.1:8080" help:"Where to listen. Loopback only."`
	Data string      `placeholder:"DIR" help:"Where the data is kept. By default each policy has its own folder under .lintel."`
	App  appSettings `embed:""`
}

func (d *devCommand) Run(ctx context.Context, t terminal) error {
	var c complaints
	origins, keys := d.App.origins(&c), d.App.apiKeys(&c)
	if c != nil {
		return c.err()
	}
	named, err := d.App.policy()
	if err != nil {
		return err
	}
	name := filepath.Base(cmp.Or(d.App.Policy, policy.DefaultPreset))
	return devenv.Run(ctx, devenv.Config{
		Addr: d.Addr, Policy: named, Origins: origins, APIKeys: keys, Out: t.out,
		Data: cmp.Or(d.Data, filepath.Join(".lintel", strings.TrimSuffix(name, filepath.Ext(name)))),
		Log:  logs.New(slog.NewTextHandler(t.err, &slog.HandlerOptions{Level: slog.LevelWarn})),
	})
}
