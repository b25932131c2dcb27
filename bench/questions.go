package main

import (
	"math/rand/v2"
	"slices"
)

// holders lists the org roles that have each permission asked about, as the default policy says. The peers' models are
// written from it, flat, with no inheritance to follow. Staff have staffPermissions in every org.
var (
	holders = map[string][]string{
		"org.manage":       {"ORG_OWNER", "ORG_ADMIN"},
		"reports.read":     {"ORG_OWNER", "ORG_ADMIN", "MANAGER"},
		"resources.create": {"ORG_OWNER", "ORG_ADMIN", "MANAGER", "ORG_MEMBER"},
	}
	permissions      = []string{"org.manage", "reports.read", "resources.create"}
	staffPermissions = []string{"reports.read", "resources.create"}
)

// question asks whether a user has a permission in an org. Every system must give the answer in allowed.
type question struct {
	user, permission, org string
	allowed               bool
}

// questionsOf asks about every member and permission. One question in ten is about another org, and one in a hundred about staff.
func questionsOf(members []member) []question {
	dice := rand.New(rand.NewPCG(1, 1)) //nolint:gosec // the same questions in every run
	var questions []question
	for _, m := range members {
		for _, permission := range permissions {
			org := m.OrgID
			if dice.IntN(10) == 0 {
				org = members[dice.IntN(len(members))].OrgID
			}
			q := question{m.ClerkID, permission, org.String(), org == m.OrgID && slices.Contains(holders[permission], m.Role)}
			if dice.IntN(100) == 0 {
				q.user, q.allowed = staff, slices.Contains(staffPermissions, permission)
			}
			questions = append(questions, q)
		}
	}
	dice.Shuffle(len(questions), func(i, j int) { questions[i], questions[j] = questions[j], questions[i] })
	return questions
}
