package consumer

import (
	"context"
	"fmt"
	"log/slog"
	"time"

	"github.com/slidematch/slidematch/consumer/internal/clock"
	"github.com/slidematch/slidematch/consumer/internal/halt"
	"github.com/slidematch/slidematch/consumer/internal/topics"
	"github.com/slidematch/slidematch/internal/kafka/connect"
)

// worker owns one partition from its assignment to its revocation, through
// as many sessions as there are failures.
type worker struct {
	partition topics.Partition
	status    *status
	log       *slog.Logger
	halt      func(error)
	// failed hears of each failure that is tried again.
	failed func()
	// release gives up the partition's transactional id.
	release func(context.Context)

	// finish asks for a last commit, and abandon cuts that short.
	finish, abandon context.CancelFunc
	done            chan struct{}
}

// start begins the first session once admitted is closed.
func (w *worker) start(admitted <-chan struct{}, newSession func() *session) {
	w.done = make(chan struct{})
	var owning, reading context.Context
	owning, w.abandon = context.WithCancel(context.Background())
	reading, w.finish = context.WithCancel(owning)
	go func() {
		defer close(w.done)
		defer w.status.close()
		defer w.release(owning)
		select {
		case <-admitted:
			w.work(owning, reading, newSession)
		case <-reading.Done():
		}
	}()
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
func (w *worker) work(owning, reading context.Context, newSession func() *session) {
	var wait time.Duration
	for {
		s := newSession()
		err := s.run(owning, reading)
		switch {
		case halt.Is(err):
			w.halt(fmt.Errorf("%s: %w", w.partition, err))
			return
		case reading.Err() != nil:
			w.log.Info("released a partition", "offset", w.status.confirmed.Load())
			return
		case s.progressed.Load():
			wait = 0
		}
		wait = longer(wait)
		w.failed()
		w.status.enter(recovering)
		w.log.Warn("going back to the last commit", "cause", connect.Explain(err), "wait", wait)
		if !clock.Sleep(reading, wait) {
			return
		}
	}
}
