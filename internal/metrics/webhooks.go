package metrics

import (
	"time"

	"github.com/prometheus/client_golang/prometheus"
)

// Endpoint is how a webhook endpoint is doing. It comes from the database, so every replica reports the same.
type Endpoint struct {
	ID            string
	LagEvents     int64
	Lag           time.Duration
	Failures      int
	TotalFailures int64
}

// WatchEndpoints reads the endpoints at each scrape. Call it once.
func (m *Metrics) WatchEndpoints(read func() []Endpoint) {
	m.registry.MustRegister(unchecked(func(out chan<- prometheus.Metric) {
		for _, e := range read() {
			report := func(kind prometheus.ValueType, name, help string, value float64) {
				out <- prometheus.MustNewConstMetric(prometheus.NewDesc(name, help, []string{"endpoint"}, nil), kind, value, e.ID)
			}
			const gauge, counter = prometheus.GaugeValue, prometheus.CounterValue
			report(gauge, "lintel_webhook_lag_events", "Events in the feed after the endpoint's position.", float64(e.LagEvents))
			report(gauge, "lintel_webhook_lag_seconds", "The age of the first of them.", e.Lag.Seconds())
			report(gauge, "lintel_webhook_consecutive_failures", "Failed deliveries since the last that succeeded.", float64(e.Failures))
			report(counter, "lintel_webhook_failures_total", "Failed deliveries.", float64(e.TotalFailures))
		}
	}))
}

// unchecked is a collector that does not say beforehand what it reports, since there may be no endpoint yet.
type unchecked func(chan<- prometheus.Metric)

func (unchecked) Describe(chan<- *prometheus.Desc) {}

func (u unchecked) Collect(out chan<- prometheus.Metric) { u(out) }
