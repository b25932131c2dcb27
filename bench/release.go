package main

import (
	"context"
	"os"
	"path/filepath"

	"github.com/jackc/pgx/v5"

	"github.com/lintel-authz/lintel/internal/compat"
)

// builds are the released Lintel and this checkout's, each on its own copy of the same data.
type builds struct{ released, current *server }

func (b builds) connectors(requests []request) []connector {
	return []connector{overHTTP(b.released, requests), overHTTP(b.current, requests)}
}

// release sets this build beside the released one.
func release(ctx context.Context, r *rig) error {
	both, members, err := r.bothBuilds(ctx)
	if err != nil {
		return err
	}
	heading("A second", "Released", "This build", "Over the release", "Released: p99, ms", "This build: p99, ms")
	for _, measure := range []struct {
		name string
		run  func(context.Context, builds, []member) ([]series, error)
	}{
		{"`viewer`", r.viewerInTurn},
		{"AuthZEN checks", r.checksInTurn},
		{"`changeRole`", r.changeRoleInTurn},
	} {
		all, err := measure.run(ctx, both, members)
		if err != nil {
			return err
		}
		was, now := all[0], all[1]
		row(measure.name, median(was.perSecond()), median(now.perSecond()), ratio(now.perSecond(), was.perSecond()),
			median(was.p99()), median(now.p99()))
	}
	return nil
}

func (r *rig) bothBuilds(ctx context.Context) (both builds, _ []member, _ error) {
	released, err := compat.Binary(ctx)
	if err != nil {
		return both, nil, err
	}
	current, err := r.build(ctx, "..", "./cmd/lintel")
	if err != nil {
		return both, nil, err
	}
	releasedURL, err := r.seededByRelease(ctx, "released", released, released)
	if err != nil {
		return both, nil, err
	}
	upgradedURL, err := r.seededByRelease(ctx, "upgraded", released, current)
	if err != nil {
		return both, nil, err
	}
	if both.released, err = r.serve(ctx, "released", released, releasedURL); err != nil {
		return both, nil, err
	}
	if both.current, err = r.serve(ctx, "upgraded", current, upgradedURL); err != nil {
		return both, nil, err
	}
	members, err := membersIn(ctx, releasedURL, 0)
	return both, members, err
}

// seededByRelease returns the URL of the release's own smaller database, after a build has migrated it.
func (r *rig) seededByRelease(ctx context.Context, name, released, migrator string) (string, error) {
	return r.database(ctx, name, func(url string, conn *pgx.Conn) error {
		source, err := compat.Source(ctx)
		if err != nil {
			return err
		}
		if err := seedFrom(ctx, conn, url, released, source); err != nil {
			return err
		}
		// A database in use has statistics, and a migration's plans depend on them.
		if err := execAll(ctx, conn, "ANALYZE"); err != nil {
			return err
		}
		return runToEnd(ctx, migrator, "migrate", "--database-url", url)
	})
}

// seedFrom fills the smaller database of an older build, with the seed.sql in that build's source.
func seedFrom(ctx context.Context, conn *pgx.Conn, url, program, source string) error {
	script, err := os.ReadFile(filepath.Join(source, "bench", "seed.sql")) //nolint:gosec // that build's own file
	if err != nil {
		return err
	}
	return seed(ctx, conn, url, program, string(script), small)
}

func (r *rig) viewerInTurn(ctx context.Context, both builds, members []member) ([]series, error) {
	tokens, err := r.everyonesTokens(members)
	if err != nil {
		return nil, err
	}
	requests := make([]request, len(members))
	for i, m := range members {
		requests[i] = graphQL(tokens[i], viewerQuery, nil, viewerAnswer(m.Role))
	}
	return r.inTurnOnceSeen(ctx, len(requests), both.connectors(requests)...)
}

func (r *rig) checksInTurn(ctx context.Context, both builds, members []member) ([]series, error) {
	requests := each(questionsOf(members), func(q question) request { return r.evaluation(q, "org") })
	return r.inTurn(ctx, connections, len(requests), r.Turn, both.connectors(requests)...)
}

func (r *rig) changeRoleInTurn(ctx context.Context, both builds, members []member) ([]series, error) {
	requests, err := r.roleChanges(members)
	if err != nil {
		return nil, err
	}
	return r.takeTurns(ctx, connections, func() script { return inRuns(len(requests)) }, both.connectors(requests))
}
