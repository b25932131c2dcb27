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

// rateLimitTransport catches a 429 before the SDK does, which loses the status of a body that is not in Clerk's shape.
type rateLimitTransport struct{}

func (rateLimitTransport) RoundTrip(r *http.Request) (*http.Response, error) {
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

// Retry calls the Backend API for a command that can wait: as long as each 429 asks,
// and through a few passing failures. It tells onPause of each pause.
func Retry(ctx context.Context, onPause func(time.Duration, error), call func() error) error {
	const maxFailures, maxRateLimits = 3, 30
	for failures, limited := 0, 0; ; {
		err := call()
		status := statusOf(err)
		var pause time.Duration
		limit, isLimited := errors.AsType[RateLimited](err)
		switch {
		case err == nil || errors.Is(err, ErrNoSuchUser) || ctx.Err() != nil:
			return err
		case status == http.StatusUnauthorized:
			return ErrBadSecretKey
		case isLimited && limited < maxRateLimits:
			pause = limit.RetryAfter
			limited++
		case isLimited || failures == maxFailures || status/100 == 4:
			return err
		default:
			pause = 250 * time.Millisecond << failures
			failures++
		}
		onPause(pause, err)
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}
