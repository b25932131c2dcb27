package main

import (
	"context"
	"fmt"
	"math/rand/v2"
)

const viewerQuery = `{ viewer { effectiveRole nav { label href } } }`

func viewerAnswer(role string) string {
	nav := `{"label":"Home","href":"/home"}`
	if role != "ORG_MEMBER" {
		nav += `,{"label":"Team","href":"/team"},{"label":"Reports","href":"/reports"}`
	}
	return fmt.Sprintf(`{"data":{"viewer":{"effectiveRole":%q,"nav":[%s]}}}`, role, nav)
}

// viewer sets the query that an app makes on every page beside bare gqlgen, and measures its latency and memory at both sizes.
func viewer(ctx context.Context, r *rig) error {
	members, err := r.members(ctx, small, 0)
	if err != nil {
		return err
	}
	tokens, err := r.everyonesTokens(members)
	if err != nil {
		return err
	}
	var requests, bareRequests []request
	for _, i := range rand.Perm(len(members)) { //nolint:gosec // no secret
		answer := viewerAnswer(members[i].Role)
		requests = append(requests, graphQL(tokens[i], viewerQuery, nil, answer))
		bareRequests = append(bareRequests, post("/"+members[i].Role, tokens[i], object{"query": viewerQuery}, answer))
	}
	bare, err := r.bare(ctx)
	if err != nil {
		return err
	}
	servers, err := r.bothSizes(ctx)
	if err != nil {
		return err
	}
	systems := []connector{overHTTP(servers[0], requests), overHTTP(servers[1], requests), overHTTP(bare, bareRequests)}

	// Each round shows a server tokens that it has not seen. After the last it knows them all.
	var firstSight [2]series
	for round := range r.Rounds {
		for i := range servers {
			t, err := drive(ctx, systems[i], connections, onceEach(len(requests)*round/r.Rounds, len(requests)*(round+1)/r.Rounds))
			if err != nil {
				return err
			}
			firstSight[i] = append(firstSight[i], t)
		}
	}
	known, err := r.inTurn(ctx, connections, len(requests), r.Turn, systems...)
	if err != nil {
		return err
	}

	heading("`viewer`", "A second", "Over bare gqlgen", "p99, ms", "First sight: a second", "First sight: p99, ms", "Peak memory, MB")
	for i, name := range []string{"Lintel, 100,000 users", "Lintel, 1,000,000 users"} {
		memory, err := servers[i].peakMegabytes()
		if err != nil {
			return err
		}
		row(name, median(known[i].perSecond()), ratio(known[i].perSecond(), known[2].perSecond()), median(known[i].p99()),
			median(firstSight[i].perSecond()), median(firstSight[i].p99()), figure(memory))
	}
	memory, err := bare.peakMegabytes()
	row("Bare gqlgen", median(known[2].perSecond()), "", median(known[2].p99()), "", "", figure(memory))
	return err
}

func (r *rig) bare(ctx context.Context) (*server, error) {
	program, err := r.build(ctx, ".", "./bare")
	if err != nil {
		return nil, err
	}
	addr, err := freeAddr(ctx)
	if err != nil {
		return nil, err
	}
	return r.start(ctx, "bare", addr, program, addr)
}

func (r *rig) bothSizes(ctx context.Context) (servers [2]*server, err error) {
	if servers[0], err = r.lintel(ctx, small); err == nil {
		servers[1], err = r.lintel(ctx, large)
	}
	return servers, err
}
