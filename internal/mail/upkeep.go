package mail

import (
	"context"
	"errors"
	"log/slog"
	"sync"
	"time"

	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/store"
)

const (
	upkeepGap     = 10 * time.Minute
	upkeepTimeout = 30 * time.Second
)

// StartUpkeep tidies up after mail, now and then every few minutes, until stop is called.
// It is for a replica without mail too, since mail may have been on before.
func StartUpkeep(ctx context.Context, jobs *store.Jobs, log *slog.Logger) (stop func()) {
	ctx, cancel := context.WithCancel(context.WithoutCancel(ctx))
	var running sync.WaitGroup
	running.Go(func() {
		for {
			if err := upkeep(ctx, jobs); err != nil && ctx.Err() == nil {
				log.WarnContext(ctx, "the upkeep of mail failed", "error", err)
			}
			select {
			case <-ctx.Done():
				return
			case <-time.After(upkeepGap):
			}
		}
	})
	return func() {
		cancel()
		running.Wait()
	}
}

func upkeep(ctx context.Context, jobs *store.Jobs) error {
	ctx, cancel := context.WithTimeout(ctx, upkeepTimeout)
	defer cancel()
	return errors.Join(
		ledger.ForgetOldMail(ctx, jobs.Conn()),
		// If a replica dies in a job while one of the first release leads River, that one discards the job as of an unknown kind.
		jobs.RetryDiscarded(ctx, ledger.MailJob{}.Kind()),
	)
}
