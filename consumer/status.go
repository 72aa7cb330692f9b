package consumer

import (
	"log/slog"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/slidematch/slidematch/consumer/internal/metrics"
	"github.com/slidematch/slidematch/consumer/internal/topics"
)

// workerState is a value of the partitions metric's label.
type workerState string

const (
	restoring  workerState = "restoring"
	running    workerState = "running"
	recovering workerState = "recovering"
)

// status is what a worker shows to the probes, the metrics and the trimmer.
type status struct {
	state atomic.Value
	lag   lag
	// confirmed is an offset that the saved state has reached, whatever the group's offset says.
	confirmed atomic.Int64

	solve solveWatch

	metrics *metrics.Metrics
	labels  []string
}

func newStatus(m *metrics.Metrics, p topics.Partition, log *slog.Logger) *status {
	s := &status{metrics: m, labels: []string{p.Topic.Name, strconv.Itoa(int(p.Number))}}
	s.solve.gauge, s.solve.log = m.Solving.WithLabelValues(s.labels...), log
	s.lag.gauge, s.lag.stalled = m.Lag.WithLabelValues(s.labels...), m.Stalled.WithLabelValues(s.labels...)
	s.lag.movedAt = time.Now()
	s.enter(restoring)
	return s
}

func (s *status) enter(state workerState) {
	if before, _ := s.state.Swap(state).(workerState); before != "" {
		s.metrics.Partitions.WithLabelValues(string(before)).Dec()
	}
	if state != "" {
		s.metrics.Partitions.WithLabelValues(string(state)).Inc()
	}
}

// watch keeps up the gauges that follow the clock, until done is closed. It waits for neither the worker nor the brokers.
func (s *status) watch(done <-chan struct{}) {
	for seconds := time.Tick(time.Second); ; {
		select {
		case <-seconds:
			s.lag.update(func() {})
			s.solve.look()
		case <-done:
			return
		}
	}
}

// close takes the partition out of the metrics.
func (s *status) close() {
	s.metrics.Lag.DeleteLabelValues(s.labels...)
	s.metrics.Stalled.DeleteLabelValues(s.labels...)
	s.metrics.Solving.DeleteLabelValues(s.labels...)
	s.enter("")
}

// lag is the distance from a partition's committed offset to its end.
type lag struct {
	mu             sync.Mutex
	committed, end int64
	known          bool
	// movedAt is when the partition last made progress, or had none to make.
	movedAt time.Time
	// blockedAt is zero unless an open transaction has hidden the records after end since then.
	blockedAt      time.Time
	gauge, stalled prometheus.Gauge
}

func (l *lag) sawEnd(end int64) {
	l.update(func() {
		if end > l.end {
			l.end, l.blockedAt = end, time.Time{}
		}
	})
}

// sawStable takes the last stable offset, and returns how long an open transaction has kept it there.
func (l *lag) sawStable(end int64, open bool) (blocked time.Duration) {
	l.update(func() {
		switch {
		case !open || end != l.end:
			l.blockedAt = time.Time{}
		case l.blockedAt.IsZero():
			l.blockedAt = time.Now()
		default:
			blocked = time.Since(l.blockedAt)
		}
		l.end = max(l.end, end)
	})
	return blocked
}

// forgetEnd is for a partition that has become shorter.
func (l *lag) forgetEnd() { l.update(func() { l.end = 0 }) }

func (l *lag) sawCommit(offset int64) { l.update(func() { l.committed, l.known = offset, true }) }

// moved notes progress, or a wait that another partition is to blame for.
func (l *lag) moved() { l.update(func() { l.movedAt = time.Now() }) }

func (l *lag) update(change func()) {
	l.mu.Lock()
	defer l.mu.Unlock()
	change()
	if l.known {
		l.gauge.Set(float64(max(l.end-l.committed, 0)))
	}
	if l.known && l.committed >= l.end && l.blockedAt.IsZero() {
		l.movedAt = time.Now()
	}
	l.stalled.Set(time.Since(l.movedAt).Truncate(time.Second).Seconds())
}
