package server

import (
	"context"
	"time"

	"github.com/riverqueue/river"

	"github.com/lintel-authz/lintel/internal/feed"
	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/mail"
	"github.com/lintel-authz/lintel/internal/metrics"
)

const signOutJobs = 4

// startBackground starts the jobs and the feed.
func (s *Server) startBackground(ctx context.Context) (stop func(), _ error) {
	jobs, err := s.store.OpenJobs(ctx)
	if err != nil {
		return nil, err
	}
	background := feed.NewOn(jobs.Conn(), s.Ledger)
	// River discards a stuck job of a kind that it has no worker for, so a replica has them all, whatever queues it works on.
	workers := s.Provisioner.Workers()
	background.AddWorker(workers, s.log)
	river.AddWorker(workers, &mail.Worker{
		Config: s.config.Mail, PublicURL: s.config.PublicURL, Rights: s.Ledger.Rights, Metrics: s.config.Metrics, Log: s.log,
	})
	queues := map[string]river.QueueConfig{feed.Queue: {MaxWorkers: feed.MaxJobs}}
	if s.Clerk.HasAPI() {
		queues[river.QueueDefault] = river.QueueConfig{MaxWorkers: signOutJobs}
	}
	if s.config.Mail != nil {
		queues[ledger.MailQueue] = river.QueueConfig{MaxWorkers: mail.MaxJobs}
	}
	if err := jobs.Start(ctx, workers, queues); err != nil {
		jobs.Stop()
		return nil, err
	}
	stopFeed := background.Start(ctx, jobs, s.config.Feed, s.log)
	stopUpkeep := mail.StartUpkeep(ctx, jobs, s.log)
	return func() {
		stopUpkeep()
		stopFeed()
		jobs.Stop()
	}, nil
}

// endpointMetrics reports no endpoint while Postgres does not answer, so that the other metrics are still served.
func (s *Server) endpointMetrics() []metrics.Endpoint {
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	endpoints, err := s.Feed.Endpoints(ctx)
	if err != nil {
		return nil
	}
	return lists.Map(endpoints, func(e feed.Endpoint) metrics.Endpoint {
		return metrics.Endpoint{ID: e.ID.String(), LagEvents: e.LagEvents, Lag: e.Lag, Failures: e.Failures, TotalFailures: e.TotalFailures}
	})
}
