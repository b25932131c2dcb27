package main

import (
	"context"
	"fmt"
)

// checks sets AuthZEN beside OpenFGA's check.
func checks(ctx context.Context, r *rig) error {
	members, err := r.members(ctx, small, 0)
	if err != nil {
		return err
	}
	lintel, err := r.lintel(ctx, small)
	if err != nil {
		return err
	}
	shipped, err := r.openFGA(ctx, members, false)
	if err != nil {
		return err
	}
	cached, err := r.openFGA(ctx, members, true)
	if err != nil {
		return err
	}
	questions := questionsOf(members)
	evaluations := each(questions, func(q question) request { return r.evaluation(q, "org") })
	all, err := r.inTurn(ctx, connections, len(questions), r.Turn,
		overHTTP(lintel, evaluations), shipped.overGRPC(questions), shipped.overHTTP(questions), cached.overGRPC(questions))
	if err != nil {
		return err
	}
	heading("Check", "A second", "p99, ms", "Lintel's rate over it")
	row("Lintel, AuthZEN", median(all[0].perSecond()), median(all[0].p99()), "")
	for i, name := range []string{"OpenFGA, gRPC, cache off", "OpenFGA, HTTP, cache off", "OpenFGA, gRPC, cache on"} {
		row(name, median(all[1+i].perSecond()), median(all[1+i].p99()), ratio(all[0].perSecond(), all[1+i].perSecond()))
	}
	return nil
}

// evaluation puts a question to AuthZEN. For another kind than org, q.org is the id of the resource.
func (r *rig) evaluation(q question, kind string) request {
	return post("/access/v1/evaluation", r.apiKey, object{
		"subject": object{"type": "user", "id": q.user}, "action": object{"name": q.permission}, "resource": object{"type": kind, "id": q.org},
	}, fmt.Sprintf(`{"decision":%t}`, q.allowed))
}
