package main

import (
	"context"
	_ "embed"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/jackc/pgx/v5"
)

// groupCallers is how many people of each sort ask: two in each org. Few tokens keep the set-up short.
const groupCallers = 2000

//go:embed groups.sql
var groupsSQL string

// groups sets callers in ten groups beside callers in none and, with --against, those beside another commit's build.
// All are managers, the first through a group and the others directly, so every answer is the same.
func groups(ctx context.Context, r *rig) error {
	var other *server
	if r.Against != "" {
		var err error
		if other, err = r.lintelAt(ctx, r.Against); err != nil {
			return err
		}
	}
	lintel, members, err := r.lintelWithGroups(ctx)
	if err != nil {
		return err
	}
	inNone, err := r.asManagers(oldestWith("MANAGER", members))
	if err != nil {
		return err
	}
	inTen, err := r.asManagers(oldestWith("ORG_MEMBER", members))
	if err != nil {
		return err
	}

	columns := []string{"A second", "In no group", "In 10 groups", "In 10, over in none"}
	if other != nil {
		columns = append(columns, "At "+r.Against, "In none, over "+r.Against)
	}
	heading(columns...)
	for _, measure := range []struct {
		name          string
		inNone, inTen []request
	}{
		{"`viewer`", inNone.viewer, inTen.viewer},
		{"AuthZEN checks", inNone.checks, inTen.checks},
	} {
		systems := []connector{overHTTP(lintel, measure.inNone), overHTTP(lintel, measure.inTen)}
		if other != nil {
			systems = append(systems, overHTTP(other, measure.inNone))
		}
		all, err := r.inTurnOnceSeen(ctx, len(measure.inNone), systems...)
		if err != nil {
			return fmt.Errorf("%s: %w", measure.name, err)
		}
		none, ten := all[0].perSecond(), all[1].perSecond()
		cells := []string{measure.name, median(none), median(ten), ratio(ten, none)}
		if other != nil {
			cells = append(cells, median(all[2].perSecond()), ratio(none, all[2].perSecond()))
		}
		row(cells...)
	}
	return nil
}

// oldestWith picks the callers among those who hold a role directly.
func oldestWith(role string, members []member) []member {
	first := slices.IndexFunc(members, func(m member) bool { return m.Role == role })
	return members[first:][:groupCallers]
}

// managerRequests must each get the answer that a manager gets.
type managerRequests struct{ viewer, checks []request }

func (r *rig) asManagers(callers []member) (requests managerRequests, _ error) {
	tokens, err := r.clerk.tokens(each(callers, func(m member) string { return m.ClerkID })...)
	if err != nil {
		return requests, err
	}
	for i, m := range callers {
		requests.viewer = append(requests.viewer, graphQL(tokens[i], viewerQuery, nil, viewerAnswer("MANAGER")))
		for _, permission := range permissions {
			q := question{m.ClerkID, permission, m.OrgID.String(), slices.Contains(holders[permission], "MANAGER")}
			requests.checks = append(requests.checks, r.evaluation(q, "org"))
		}
	}
	return requests, nil
}

// lintelWithGroups starts this build on the smaller database with groups.sql added, under the default policy with groups on.
func (r *rig) lintelWithGroups(ctx context.Context) (*server, []member, error) {
	program, err := r.build(ctx, "..", "./cmd/lintel")
	if err != nil {
		return nil, nil, err
	}
	url, err := r.database(ctx, "with_groups", func(url string, conn *pgx.Conn) error {
		if err := seed(ctx, conn, url, program, seedSQL, small); err != nil {
			return err
		}
		if err := r.turnGroupsOn(ctx, program, url); err != nil {
			return err
		}
		return execAll(ctx, conn, groupsSQL)
	})
	if err != nil {
		return nil, nil, err
	}
	members, err := membersIn(ctx, url, 0)
	if err != nil {
		return nil, nil, err
	}
	lintel, err := r.serve(ctx, "with-groups", program, url)
	return lintel, members, err
}

func (r *rig) turnGroupsOn(ctx context.Context, program, url string) error {
	preset, err := os.ReadFile("../internal/policy/presets/default.yaml")
	if err != nil {
		return err
	}
	path := filepath.Join(r.dir, "with-groups.yaml")
	if err := os.WriteFile(path, append(preset, "\ngroups: true\n"...), 0o600); err != nil { //nolint:gosec // the rig's own folder
		return err
	}
	return runToEnd(ctx, program, "policy", "apply", path, "--database-url", url)
}
