package main

import (
	"context"
	"encoding/json"
	"fmt"
	"strings"
)

const (
	usersQuery = `query($after: String, $search: String, $role: RoleKey) { users(first: 50, after: $after, search: $search, role: $role) {
		nodes { id name email role orgRoles { role org { id name } } } pageInfo { hasNextPage endCursor } } }`
	auditQuery = `query($org: ID, $actor: ID, $action: String) { auditLog(first: 50, orgId: $org, actorId: $actor, action: $action) {
		nodes { id at action role actor { name } target { name } } pageInfo { hasNextPage } } }`

	fullPage = `"hasNextPage":true`
	noRows   = `"nodes":[]`

	// samples is how many different people each list is asked about.
	samples = 200
)

// sample is a member from the last tenth of a database, and the cursor that follows them.
type sample struct {
	member
	cursor string
}

// lists times staff's lists at both sizes, one request at a time.
func lists(ctx context.Context, r *rig) error {
	servers, err := r.bothSizes(ctx)
	if err != nil {
		return err
	}
	tokens, err := r.clerk.tokens(staff)
	if err != nil {
		return err
	}
	var picked, owners [2][]sample
	for i, users := range []int{small, large} {
		members, err := r.members(ctx, users, users-small)
		if err != nil {
			return err
		}
		if picked[i], err = samplesOf(ctx, servers[i], tokens[0], members[small*9/10:]); err != nil {
			return err
		}
		owners[i] = each(members[:samples], func(m member) sample { return sample{member: m} })
	}

	heading("List", "100,000 users, ms", "1,000,000 users, ms", "Ratio")
	for _, list := range []struct {
		name, query string
		of          [2][]sample
		ask         func(sample) (variables object, want string)
	}{
		{"50 users with their `orgRoles`", usersQuery, picked, func(sample) (object, string) { return nil, fullPage }},
		{"A page in the last tenth", usersQuery, picked, func(s sample) (object, string) { return object{"after": s.cursor}, fullPage }},
		{"Search for one address", usersQuery, picked, func(s sample) (object, string) { return object{"search": s.Email}, s.ID.String() }},
		{"Search for a full name", usersQuery, picked, func(s sample) (object, string) { return object{"search": s.Name}, s.Name }},
		{"Search for a given name", usersQuery, picked, func(s sample) (object, string) {
			return object{"search": strings.Fields(s.Name)[0]}, fullPage
		}},
		{"Search for two letters", usersQuery, picked, func(s sample) (object, string) { return object{"search": s.Name[:2]}, fullPage }},
		{"Search that finds nobody", usersQuery, picked, func(sample) (object, string) { return object{"search": "Wojciechowski"}, noRows }},
		{"Search for two letters that nobody has", usersQuery, picked, func(sample) (object, string) { return object{"search": "zq"}, noRows }},
		{"The users with a rare role", usersQuery, picked, func(sample) (object, string) { return object{"role": "ADMIN"}, `"role":"ADMIN"` }},
		{"The audit log", auditQuery, picked, func(sample) (object, string) { return nil, fullPage }},
		{"The audit log of an org", auditQuery, picked, func(s sample) (object, string) { return object{"org": s.OrgID}, fullPage }},
		{"The audit log of an actor", auditQuery, owners, func(s sample) (object, string) { return object{"actor": s.ID}, fullPage }},
		{"The audit log of a rare action", auditQuery, picked, func(sample) (object, string) { return object{"action": "org.deleted"}, noRows }},
		{"`totalCount` of all users", `{ users(first: 0) { totalCount } }`, picked, func(sample) (object, string) { return nil, `"totalCount":10000` }},
	} {
		var systems [2]connector
		for i := range systems {
			systems[i] = overHTTP(servers[i], each(list.of[i], func(s sample) request {
				variables, want := list.ask(s)
				return graphQL(tokens[0], list.query, variables, want)
			}))
		}
		all, err := r.inTurn(ctx, 1, samples, r.Turn/15, systems[:]...)
		if err != nil {
			return fmt.Errorf("%s: %w", list.name, err)
		}
		row(list.name, median(all[0].p50()), median(all[1].p50()), ratio(all[1].p50(), all[0].p50()))
	}
	return nil
}

// samplesOf picks members at even steps. A cursor is opaque, so it finds each one's by searching for them.
func samplesOf(ctx context.Context, s *server, token string, members []member) ([]sample, error) {
	c, err := dial(ctx, s.addr)
	if err != nil {
		return nil, err
	}
	defer c.Close() //nolint:errcheck // every answer has been read
	picked := make([]sample, samples)
	for i := range picked {
		m := members[i*(len(members)-100)/samples]
		err := c.send(graphQL(token, `query($search: String) { users(search: $search) { nodes { id } pageInfo { endCursor } } }`, object{"search": m.Email}, m.ID.String()))
		if err != nil {
			return nil, err
		}
		var answer struct {
			Data struct {
				Users struct{ PageInfo struct{ EndCursor string } }
			}
		}
		if err := json.Unmarshal(c.answer.Bytes(), &answer); err != nil {
			return nil, err
		}
		picked[i] = sample{m, answer.Data.Users.PageInfo.EndCursor}
	}
	return picked, nil
}
