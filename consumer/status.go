package consumer

import (
	"strconv"
	"sync"
	"sync/atomic"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/slidematch/slidematch/consumer/internal/metrics"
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

	metrics *metrics.Metrics
	labels  []string
}

func newStatus(m *metrics.Metrics, p partition) *status {
	s := &status{metrics: m, labels: []string{p.topic.Name, strconv.Itoa(int(p.number))}}
	s.lag.gauge = m.Lag.WithLabelValues(s.labels...)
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

// close takes the partition out of the metrics.
func (s *status) close() {
	s.metrics.Lag.DeleteLabelValues(s.labels...)
	s.enter("")
}

// lag is the distance from a partition's committed offset to its end.
type lag struct {
	mu             sync.Mutex
	committed, end int64
	known          bool
	gauge          prometheus.Gauge
}

func (l *lag) sawEnd(end int64) { l.update(func() { l.end = max(l.end, end) }) }

func (l *lag) sawCommit(offset int64) { l.update(func() { l.committed, l.known = offset, true }) }

func (l *lag) update(change func()) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if change(); l.known {
		l.gauge.Set(float64(max(l.end-l.committed, 0)))
	}
}

func (l *lag) position() int64 {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.committed
}
