package clerk

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"time"
)

// RateLimited is Clerk's 429.
type RateLimited struct{ RetryAfter time.Duration }

func (r RateLimited) Error() string {
	return fmt.Sprint("Clerk's rate limit was reached; it asks to wait ", r.RetryAfter)
}

// rateLimits catches a 429 before the SDK does, which loses the status of a body that is not in Clerk's shape.
type rateLimits struct{}

func (rateLimits) RoundTrip(r *http.Request) (*http.Response, error) {
	response, err := http.DefaultTransport.RoundTrip(r)
	if err != nil || response.StatusCode != http.StatusTooManyRequests {
		return response, err
	}
	defer response.Body.Close()
	wait, header := 10*time.Second, response.Header.Get("Retry-After") // Clerk counts requests over ten seconds
	if seconds, err := strconv.Atoi(header); err == nil {
		wait = time.Duration(seconds) * time.Second
	} else if at, err := http.ParseTime(header); err == nil {
		wait = time.Until(at)
	}
	return nil, RateLimited{max(wait, time.Second)}
}

// Patiently calls the Backend API for a command that can wait: as long as each 429 asks,
// and through a few passing failures. It tells waiting of each pause.
func Patiently(ctx context.Context, waiting func(time.Duration, error), call func() error) error {
	const mostFailures, mostLimited = 3, 30
	for failures, limited := 0, 0; ; {
		err := call()
		status := statusOf(err)
		var pause time.Duration
		switch limit, isLimited := errors.AsType[RateLimited](err); {
		case err == nil || errors.Is(err, ErrNoSuchUser) || ctx.Err() != nil:
			return err
		case status == http.StatusUnauthorized:
			return ErrBadSecretKey
		case isLimited && limited < mostLimited:
			pause, limited = limit.RetryAfter, limited+1
		case isLimited || failures == mostFailures || status/100 == 4:
			return err
		default:
			pause, failures = 250*time.Millisecond<<failures, failures+1
		}
		waiting(pause, err)
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}
