package main

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"path/filepath"
	"strings"

	"github.com/lintel-authz/lintel/internal/devenv"
	"github.com/lintel-authz/lintel/internal/logs"
	"github.com/lintel-authz/lintel/internal/policy"
)

type devCommand struct {
	Addr      string              `env:"LINTEL_ADDR" default:"127.0.0.1:8080" help:"Where to listen. Loopback only."`
	Data      string              `placeholder:"DIR" help:"Where the data is kept. By default each policy has its own folder under .lintel."`
	Empty     bool                `help:"Add no demo people, orgs or resources."`
	Ephemeral bool                `help:"Keep the data in a temporary folder, and remove it on exit. Not with --data."`
	JSON      bool                `name:"json" help:"Once ready, print one line of JSON in place of the banner."`
	App       appSettings         `embed:""`
	Template  mailTemplateSetting `embed:""`
}

func (d *devCommand) Run(ctx context.Context, t terminal) error {
	if d.Ephemeral && d.Data != "" {
		return errors.New("--ephemeral throws the data away, and --data keeps it. Pass only one of them")
	}
	var c complaints
	origins, keys := d.App.origins(&c), d.App.apiKeys(&c)
	template := d.Template.load(&c)
	if c != nil {
		return c.err()
	}
	named, err := d.App.policy()
	if err != nil {
		return err
	}
	return devenv.Run(ctx, devenv.Config{
		Addr: d.Addr, Policy: named, Origins: origins, APIKeys: keys, MailTemplate: template, Out: t.out,
		Data: cmp.Or(d.Data, d.defaultFolder()), Ephemeral: d.Ephemeral, Empty: d.Empty, JSON: d.JSON,
		Log: logs.New(slog.NewTextHandler(t.err, &slog.HandlerOptions{Level: slog.LevelWarn})),
	})
}

// defaultFolder is named after the policy. --empty has its own, so that it never finds an earlier run's demo people.
func (d *devCommand) defaultFolder() string {
	name := filepath.Base(cmp.Or(d.App.Policy, policy.DefaultPreset))
	name = strings.TrimSuffix(name, filepath.Ext(name))
	if d.Empty {
		name += "-empty"
	}
	return filepath.Join(".lintel", name)
}
