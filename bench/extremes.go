package main

import (
	"context"
	"fmt"
)

// extremes times the largest things that a tenant may have, one request at a time, and then writes under load.
func extremes(ctx context.Context, r *rig) error {
	lintel, err := r.lintel(ctx, large)
	if err != nil {
		return err
	}
	members, err := r.members(ctx, large, 0)
	if err != nil {
		return err
	}
	tokens, err := r.clerk.tokens(members[small-1].ClerkID, joiner, giantOwner, members[0].ClerkID)
	if err != nil {
		return err
	}
	ordinary, joinerToken, giantToken, ownerToken := tokens[0], tokens[1], tokens[2], tokens[3]
	const (
		page  = `query($search: String, $role: RoleKey) { orgRoles(search: $search, role: $role) { nodes { name role user { email } } pageInfo { hasNextPage } } }`
		count = `{ orgRoles(first: 0) { totalCount } }`
	)

	heading("At 1,000,000 users", "ms")
	for _, measure := range []struct {
		name string
		request
	}{
		{"`viewer`, for a user in one org", graphQL(ordinary, viewerQuery, nil, viewerAnswer("ORG_MEMBER"))},
		{"`viewer`, for a user in 500 orgs", graphQL(joinerToken, viewerQuery, nil, viewerAnswer("ORG_MEMBER"))},
		{"Their 500 `orgRoles`", graphQL(joinerToken, `{ viewer { orgRoles { role org { name } } } }`, nil, `"Org 1499"`)},
		{"A check on them, at a top folder", r.evaluation(question{joiner, "files.read", "depth-1", true}, "folder")},
		{"A check on them, at a folder 32 deep", r.evaluation(question{joiner, "files.read", "depth-32", true}, "folder")},
		{"50 members of an org of 100", graphQL(ownerToken, page, nil, fullPage)},
		{"50 members of an org of 100,000", graphQL(giantToken, page, nil, fullPage)},
		{"A search among those that finds nobody", graphQL(giantToken, page, object{"search": "Wojciechowski"}, noRows)},
		{"Those of them with a rare role", graphQL(giantToken, page, object{"role": "ORG_OWNER"}, `"ORG_OWNER"`)},
		{"`totalCount` of an org of 100", graphQL(ownerToken, count, nil, `"totalCount":100}`)},
		{"`totalCount` of an org of 100,000", graphQL(giantToken, count, nil, `"totalCount":100000}`)},
	} {
		all, err := r.inTurn(ctx, 1, 1, r.Turn/15, overHTTP(lintel, []request{measure.request}))
		if err != nil {
			return fmt.Errorf("%s: %w", measure.name, err)
		}
		row(measure.name, median(all[0].p50()))
	}
	return changeRoles(ctx, r, lintel, members)
}

func changeRoles(ctx context.Context, r *rig, lintel *server, members []member) error {
	requests, err := r.roleChanges(members)
	if err != nil {
		return err
	}
	var all series
	for range r.Rounds {
		t, err := drive(ctx, overHTTP(lintel, requests), connections, inRuns(len(requests)))
		if err != nil {
			return err
		}
		all = append(all, t)
	}
	heading("Write", "A second", "p99, ms")
	row("`changeRole`", median(all.perSecond()), median(all.p99()))
	return nil
}

// roleChanges has owners promote a member and demote them again, which leaves the grants as they were.
// Under inRuns, no two connections work in one org, and no owner comes near the limit on mutations.
func (r *rig) roleChanges(members []member) ([]request, error) {
	const (
		orgs     = 30 * connections
		mutation = `mutation($input: ChangeRoleInput!) { changeRole(input: $input) { previousRole role } }`
	)
	tokens, err := r.clerk.tokens(each(members[:orgs], func(m member) string { return m.ClerkID })...)
	if err != nil {
		return nil, err
	}
	var requests []request
	for i, target := range members[small-1000:][:orgs] { // the last member of each org, in the order of the owners
		for _, change := range [][2]string{{"ORG_MEMBER", "MANAGER"}, {"MANAGER", "ORG_MEMBER"}} {
			requests = append(requests, graphQL(tokens[i], mutation, object{"input": object{"userId": target.ID, "orgId": target.OrgID, "role": change[1]}},
				fmt.Sprintf(`{"previousRole":%q,"role":%q}`, change[0], change[1])))
		}
	}
	return requests, nil
}
