package metrics

import (
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/prometheus/client_golang/prometheus"
)

// Vitals is the state of a replica at one moment.
type Vitals struct {
	Pool                *pgxpool.Stat
	BreakerOpen         bool
	Sockets, MaxSockets int
}

// Watch reads the vitals at each scrape, so that they cost a request nothing. Call it once.
func (m *Metrics) Watch(read func() Vitals) {
	m.registry.MustRegister(prometheus.CollectorFunc(func(out chan<- prometheus.Metric) {
		report := func(kind prometheus.ValueType, name, help string, value float64) {
			out <- prometheus.MustNewConstMetric(prometheus.NewDesc(name, help, nil, nil), kind, value)
		}
		const gauge, counter = prometheus.GaugeValue, prometheus.CounterValue
		v, open := read(), 0.0
		if v.BreakerOpen {
			open = 1
		}
		report(gauge, "lintel_breaker_open", "1 while statements are refused because Postgres does not answer.", open)
		report(gauge, "lintel_sockets", "Open WebSockets.", float64(v.Sockets))
		report(gauge, "lintel_sockets_max", "The most WebSockets that may be open.", float64(v.MaxSockets))
		report(gauge, "lintel_pool_connections_busy", "Connections in use.", float64(v.Pool.AcquiredConns()))
		report(gauge, "lintel_pool_connections_idle", "Connections open and free.", float64(v.Pool.IdleConns()))
		report(gauge, "lintel_pool_connections_max", "The size of the pool.", float64(v.Pool.MaxConns()))
		report(counter, "lintel_pool_acquires_total", "Times that a connection was taken.", float64(v.Pool.AcquireCount()))
		report(counter, "lintel_pool_waits_total", "Times that none was free.", float64(v.Pool.EmptyAcquireCount()))
		report(counter, "lintel_pool_wait_seconds_total", "Time spent waiting for one.", v.Pool.EmptyAcquireWaitTime().Seconds())
	}))
}
