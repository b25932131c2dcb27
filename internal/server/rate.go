package server

import (
	"math"
	"time"

	"github.com/99designs/gqlgen/graphql"
	"github.com/maypok86/otter/v2"
	"github.com/vektah/gqlparser/v2/ast"
	"golang.org/x/time/rate"

	"github.com/lintel-authz/lintel/graph/limits"
	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
)

// limitedUsers is how many users' allowances are kept. One who is forgotten starts again with a full one.
const limitedUsers = 100_000

// MutationRate is how many mutation fields each user may run on one replica. A PerSecond of 0 is no limit.
type MutationRate struct {
	PerSecond float64
	Burst     int
}

type mutationLimiter struct {
	MutationRate
	users *otter.Cache[string, *rate.Limiter]
}

func newMutationLimiter(r MutationRate) *mutationLimiter {
	return &mutationLimiter{r, otter.Must(&otter.Options[string, *rate.Limiter]{MaximumSize: limitedUsers})}
}

// allowanceOf names the allowance that a service account draws on. An org's accounts share one, or making more
// would get round the limit. The platform's have none, since they are the operator's own back end.
func allowanceOf(account *authz.Subject) string {
	if !account.IsService() || account.IsServiceOf(authz.NoOrg) {
		return ""
	}
	return account.Home.Org.String()
}

// admit takes from an allowance all of an operation's mutations, or none. With an error it returns the seconds
// until they would fit, or 0 for never. A person's allowance has their Clerk id for a name, and no name is no limit.
func (l *mutationLimiter) admit(name string, operation *graphql.OperationContext, now time.Time) (wait int, _ error) {
	if l.PerSecond == 0 || name == "" || operation.Operation.Operation != ast.Mutation {
		return 0, nil
	}
	n := len(graphql.CollectFields(operation, operation.Operation.SelectionSet, []string{"Mutation"}))
	if n > l.Burst {
		return 0, fault.Because(fault.BadInput, limits.Mutations, "The request has %d mutations, and the limit is %d at once.", n, l.Burst)
	}
	allowance, _ := l.users.ComputeIfAbsent(name, func() (*rate.Limiter, bool) {
		return rate.NewLimiter(rate.Limit(l.PerSecond), l.Burst), false
	})
	if allowance.AllowN(now, n) {
		return 0, nil
	}
	wait = max(1, int(math.Ceil((float64(n)-allowance.TokensAt(now))/l.PerSecond)))
	return wait, &fault.Error{Code: fault.RateLimited, Details: map[string]any{"retryAfter": wait},
		Message: "You are making changes too quickly, so none of these was made. Try again shortly."}
}
