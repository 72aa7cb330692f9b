package consumer

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/consumer/internal/clock"
	"github.com/slidematch/slidematch/consumer/internal/halt"
	"github.com/slidematch/slidematch/consumer/internal/topics"
	"github.com/slidematch/slidematch/internal/kafka/connect"
)

// solveGrace is how long a solve may go on once its partition is to be given up. The next owner repeats one that is interrupted.
const solveGrace = 500 * time.Millisecond

// tenure says how long a worker may read, solve and commit. They end in that order.
type tenure struct{ reading, solving, owning context.Context }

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

	// finish asks for a last commit. Interrupt ends a solve, and abandon everything.
	finish, interrupt, abandon context.CancelFunc
	done                       chan struct{}
}

// start begins the first session once admitted is closed.
func (w *worker) start(admitted <-chan struct{}, newSession func() *session) {
	w.done = make(chan struct{})
	var t tenure
	t.owning, w.abandon = context.WithCancel(context.Background())
	t.solving, w.interrupt = context.WithCancel(t.owning)
	t.reading, w.finish = context.WithCancel(t.solving)
	go w.status.watch(w.done)
	go func() {
		defer close(w.done)
		defer w.status.close()
		defer w.release(t.owning)
		select {
		case <-admitted:
			w.work(t, newSession)
		case <-t.reading.Done():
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
		defer time.AfterFunc(solveGrace, w.interrupt).Stop()
		defer time.AfterFunc(grace, w.abandon).Stop()
	}
	for _, w := range workers {
		<-w.done
		w.abandon()
	}
}

func (w *worker) work(t tenure, newSession func() *session) {
	var wait time.Duration
	for {
		s := newSession()
		err := s.run(t)
		switch {
		case halt.Is(err):
			w.halt(fmt.Errorf("%s: %w", w.partition, err))
			return
		case t.reading.Err() != nil:
			w.log.Info("released a partition", "offset", w.status.confirmed.Load(), "interrupted", errors.Is(err, algo.ErrInterrupted))
			return
		case s.progressed.Load():
			wait = 0
		}
		wait = longer(wait)
		w.failed()
		w.status.enter(recovering)
		w.log.Warn("going back to the last commit", "cause", connect.Explain(err), "wait", wait)
		if !clock.Sleep(t.reading, wait) {
			return
		}
	}
}
