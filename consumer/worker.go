package consumer

import (
	"context"
	"fmt"
	"log/slog"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/slidematch/slidematch/consumer/internal/halt"
	"github.com/slidematch/slidematch/consumer/internal/topics"
	"github.com/slidematch/slidematch/internal/kafka/connect"
)

// workerState is a value of the partitions metric's label.
type workerState string

const (
	restoring  workerState = "restoring"
	running    workerState = "running"
	recovering workerState = "recovering"
)

// worker owns one partition from its assignment to its revocation, through
// as many sessions as there are failures.
type worker struct {
	*service
	log       *slog.Logger
	topic     topics.Topic
	partition int32
	member    func() (string, int32)
	state     atomic.Value
	lag       lag

	// finish asks for a last commit, and abandon cuts that short.
	finish, abandon context.CancelFunc
	done            chan struct{}
}

func startWorker(s *service, a assignment, member func() (string, int32)) *worker {
	w := &worker{
		service:   s,
		log:       s.log.With("topic", a.topic, "partition", a.partition),
		topic:     s.layout.Input,
		partition: a.partition,
		member:    member,
		done:      make(chan struct{}),
	}
	if a.topic == s.layout.Repartition.Name {
		w.topic = s.layout.Repartition
	}
	labels := []string{a.topic, strconv.Itoa(int(a.partition))}
	w.lag.gauge = s.metrics.Lag.WithLabelValues(labels...)
	w.enter(restoring)
	var owning, reading context.Context
	owning, w.abandon = context.WithCancel(context.Background())
	reading, w.finish = context.WithCancel(owning)
	go func() {
		defer close(w.done)
		w.work(owning, reading)
		s.metrics.Lag.DeleteLabelValues(labels...)
		w.enter("")
	}()
	return w
}

// stopWorkers gives the workers that long to commit, and waits for their end.
func stopWorkers(workers []*worker, grace time.Duration) {
	for _, w := range workers {
		if grace == 0 {
			w.abandon()
		}
		w.finish()
		defer time.AfterFunc(grace, w.abandon).Stop()
	}
	for _, w := range workers {
		<-w.done
		w.abandon()
	}
}

// work reads for as long as reading lasts, and commits for as long as owning does.
func (w *worker) work(owning, reading context.Context) {
	var wait time.Duration
	for {
		s := &session{worker: w, owning: owning, reading: reading}
		err := s.run()
		switch {
		case halt.Is(err):
			w.halt(fmt.Errorf("topic %s, partition %d: %w", w.topic.Name, w.partition, err))
			return
		case reading.Err() != nil:
			w.log.Info("released a partition", "offset", w.lag.position())
			return
		case s.progressed.Load():
			wait = 0
		}
		wait = longer(wait)
		w.enter(recovering)
		w.log.Warn("going back to the last commit", "cause", connect.Explain(err), "wait", wait)
		if !sleep(reading, wait) {
			return
		}
	}
}

func (w *worker) enter(state workerState) {
	if before, _ := w.state.Swap(state).(workerState); before != "" {
		w.metrics.Partitions.WithLabelValues(string(before)).Dec()
	}
	if state != "" {
		w.metrics.Partitions.WithLabelValues(string(state)).Inc()
	}
}

// forwards reports whether the worker repartitions its records, in place of matching them.
func (w *worker) forwards() bool { return w.topic != w.layout.Keyed() }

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
