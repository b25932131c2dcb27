package main

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/casbin/casbin/v2"
	casbinmodel "github.com/casbin/casbin/v2/model"
	"github.com/cedar-policy/cedar-go"
	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/policy"
)

// A decider answers the nth question in this process. Its request was put in the library's own types beforehand.
type decider func(n int) bool

// decisions sets Subject.Can beside Casbin and cedar-go, each holding all the members in memory.
func decisions(ctx context.Context, r *rig) error {
	members, err := r.members(ctx, small, 0)
	if err != nil {
		return err
	}
	heading("Decision", "Users", "ns", "Allocations", "Over Lintel's time")
	// Among all the users, most of a decision is the wait for memory. Those of ten orgs stay in the processor's cache.
	tenOrgs := each(members[:10], func(owner member) uuid.UUID { return owner.OrgID })
	few := slices.DeleteFunc(slices.Clone(members), func(m member) bool { return !slices.Contains(tenOrgs, m.OrgID) })
	return errors.Join(r.decide(few), r.decide(members), ctx.Err())
}

// decide loads each library with the members alone, and times the questions about them.
func (r *rig) decide(members []member) (err error) {
	questions := questionsOf(members)
	names := []string{"Lintel", "Casbin", "cedar-go"}
	deciders := make([]decider, len(names))
	for i, load := range []func([]member, []question) (decider, error){loadLintel, loadCasbin, loadCedar} {
		if deciders[i], err = load(members, questions); err != nil {
			return err
		}
	}
	times, allocations := make([][]float64, len(names)), make([][]float64, len(names))
	for range r.Rounds {
		for i, decide := range deciders {
			nanoseconds, allocated, err := timeDecisions(decide, questions, r.Turn/6)
			if err != nil {
				return fmt.Errorf("%s: %w", names[i], err)
			}
			times[i], allocations[i] = append(times[i], nanoseconds), append(allocations[i], allocated)
		}
	}
	for i, name := range names {
		row(name, fmt.Sprint(len(members)), median(times[i]), fmt.Sprintf("%.0f", quantile(allocations[i], 0.5)), ratio(times[i], times[0]))
	}
	return nil
}

func timeDecisions(decide decider, questions []question, length time.Duration) (nanoseconds, allocations float64, _ error) {
	var before, after runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&before)
	made, start := 0, time.Now()
	for n := 0; made%1024 != 0 || time.Since(start) < length; made++ {
		if decide(n) != questions[n].allowed {
			return 0, 0, fmt.Errorf("it disagrees on %+v", questions[n])
		}
		if n++; n == len(questions) {
			n = 0
		}
	}
	elapsed := time.Since(start)
	runtime.ReadMemStats(&after)
	return float64(elapsed) / float64(made), float64(after.Mallocs-before.Mallocs) / float64(made), nil
}

// loadLintel has the subject in hand for each question, as a request has once it has read its caller.
func loadLintel(members []member, questions []question) (decider, error) {
	rules, err := policy.Open("default")
	if err != nil {
		return nil, err
	}
	subjects := map[string]*authz.Subject{staff: authz.Holder(authz.Grant{Role: rules.Role("ADMIN")})}
	for _, m := range members {
		subjects[m.ClerkID] = authz.Holder(authz.Grant{Role: rules.DefaultRole}, authz.Grant{Role: rules.Role(m.Role), Org: m.OrgID})
	}
	type request struct {
		subject    *authz.Subject
		permission policy.Permission
		org        uuid.UUID
	}
	requests := each(questions, func(q question) request {
		permission, _ := rules.Permission(q.permission) // an unknown one would be refused, and so disagree
		return request{subjects[q.user], permission, uuid.MustParse(q.org)}
	})
	return func(n int) bool { return requests[n].subject.Can(requests[n].permission, authz.InOrg(requests[n].org)) }, nil
}

// loadCasbin uses RBAC with domains. The rules are shared by all orgs, and the matcher makes its cheap test first.
func loadCasbin(members []member, questions []question) (decider, error) {
	model, err := casbinmodel.NewModelFromString(`
[request_definition]
r = sub, dom, act
[policy_definition]
p = sub, act
[role_definition]
g = _, _, _
[policy_effect]
e = some(where (p.eft == allow))
[matchers]
m = r.act == p.act && (p.sub == "ADMIN" ? g(r.sub, p.sub, "platform") : g(r.sub, p.sub, r.dom))`)
	if err != nil {
		return nil, err
	}
	enforcer, err := casbin.NewEnforcer(model)
	if err != nil {
		return nil, err
	}
	var rules [][]string
	for _, permission := range permissions {
		for _, role := range slices.Backward(holders[permission]) {
			rules = append(rules, []string{role, permission})
		}
	}
	for _, permission := range staffPermissions {
		rules = append(rules, []string{"ADMIN", permission})
	}
	if _, err := enforcer.AddPolicies(rules); err != nil {
		return nil, err
	}
	grants := each(members, func(m member) []string { return []string{m.ClerkID, m.Role, m.OrgID.String()} })
	_, err = enforcer.AddGroupingPolicies(append(grants, []string{staff, "ADMIN", "platform"}))
	return func(n int) bool {
		allowed, err := enforcer.Enforce(questions[n].user, questions[n].org, questions[n].permission)
		return err == nil && allowed
	}, err
}

// loadCedar has one policy for each permission and one for staff. A user is in the group of their role in their org,
// and an org's attributes name the groups that have each permission.
func loadCedar(members []member, questions []question) (decider, error) {
	uid := func(kind cedar.EntityType, id string) cedar.EntityUID {
		return cedar.NewEntityUID(kind, cedar.String(id))
	}
	text := fmt.Sprintf(`permit (principal in Group::"staff", action in [Action::"%s"], resource);`, strings.Join(staffPermissions, `", Action::"`))
	for _, permission := range permissions {
		text += fmt.Sprintf(`permit (principal, action == Action::%q, resource) when { principal in resource[%[1]q] };`, permission)
	}
	policies, err := cedar.NewPolicySetFromBytes("bench.cedar", []byte(text))
	if err != nil {
		return nil, err
	}
	entities := cedar.EntityMap{}
	join := func(user, group string) {
		entities[uid("User", user)] = cedar.Entity{UID: uid("User", user), Parents: cedar.NewEntityUIDSet(uid("Group", group))}
	}
	join(staff, "staff")
	for _, m := range members {
		org := m.OrgID.String()
		if join(m.ClerkID, org+m.Role); m.Role == "ORG_OWNER" {
			groups := cedar.RecordMap{}
			for permission, roles := range holders {
				groups[cedar.String(permission)] = cedar.NewSet(each(roles, func(role string) cedar.Value { return uid("Group", org+role) })...)
			}
			entities[uid("Org", org)] = cedar.Entity{UID: uid("Org", org), Attributes: cedar.NewRecord(groups)}
		}
	}
	requests := each(questions, func(q question) cedar.Request {
		return cedar.Request{Principal: uid("User", q.user), Action: uid("Action", q.permission), Resource: uid("Org", q.org)}
	})
	return func(n int) bool {
		decision, _ := cedar.Authorize(policies, entities, requests[n]) // the second result is the reasons
		return decision == cedar.Allow
	}, nil
}
