// Command bench measures Lintel beside its peers, on the same data in one run, and prints tables in Markdown.
// It runs on Linux, from its own folder. docs/performance.md has the method and the figures.
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"os/signal"
	"strings"
	"syscall"
	"time"

	"github.com/alecthomas/kong"
)

type options struct {
	Parts   []string      `arg:"" optional:"" enum:"${parts}" help:"Any of: ${enum}. All by default."`
	Rounds  int           `default:"5" help:"How many turns each system gets."`
	Turn    time.Duration `default:"3s" help:"How long a turn under load lasts."`
	Keep    string        `type:"path" placeholder:"DIR" help:"Keep the databases, tokens and logs here, and use those already there."`
	Against string        `placeholder:"COMMIT" help:"In the part groups, also measure the build of this commit, such as one from before groups."`
}

const everyPart = "checks,viewer,decisions,lists,extremes,groups,release"

var parts = map[string]func(context.Context, *rig) error{
	"checks": checks, "viewer": viewer, "decisions": decisions, "lists": lists, "extremes": extremes, "groups": groups, "release": release,
}

// Validate is called by kong.
func (o options) Validate() error {
	if o.Rounds < 1 || o.Turn <= 0 {
		return fmt.Errorf("--rounds and --turn must be more than 0, not %d and %s", o.Rounds, o.Turn)
	}
	return nil
}

func main() {
	var o options
	kong.Parse(&o, kong.Name("bench"), kong.Description("Measure Lintel beside its peers."), kong.Vars{"parts": everyPart})
	if len(o.Parts) == 0 {
		o.Parts = strings.Split(everyPart, ",")
	}
	log.SetFlags(log.Ltime)
	if err := run(o); err != nil {
		log.Fatal(err)
	}
}

func run(o options) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	r, err := newRig(ctx, o)
	if err != nil {
		return err
	}
	defer r.close()
	for _, name := range o.Parts {
		log.Println("measuring", name)
		err := parts[name](ctx, r)
		if r.stopServers(); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}
