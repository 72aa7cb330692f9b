package match

import (
	"cmp"
	"context"
	"sync"
	"sync/atomic"

	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/window"
)

const (
	// roundsAhead lets the reader go on while a worker is busy with a large hop.
	roundsAhead = 32
	// snapshotsAhead bounds the memory that a slow printer costs.
	snapshotsAhead = 16
)

// pool works batches in parallel, and puts their snapshots back in the file's order.
type pool struct {
	ctx     context.Context
	workers []worker
	// rounds tells the printer which workers have a part in each round.
	rounds   chan []*worker
	running  sync.WaitGroup
	stranded atomic.Int64

	mu    sync.Mutex // guards tally
	tally window.Tally
}

type worker struct {
	batches chan *batch
	results chan result
	// next is the printer's: the result that it has received but not printed.
	next result
}

// result is a snapshot and the row that completed it. The zero value ends a batch.
type result struct {
	snapshot *event.Snapshot
	place    uint16
}

func newPool(ctx context.Context, size int) *pool {
	p := &pool{ctx: ctx, workers: make([]worker, size), rounds: make(chan []*worker, roundsAhead)}
	for i := range p.workers {
		w := &p.workers[i]
		w.batches, w.results = make(chan *batch, roundsAhead), make(chan result, snapshotsAhead)
		p.running.Go(func() { p.work(w) })
	}
	return p
}

func (p *pool) size() int { return len(p.workers) }

func (p *pool) start(r round) {
	var involved []*worker
	for i, b := range r.batches {
		if b != nil {
			involved = append(involved, &p.workers[i])
			send(p.ctx, p.workers[i].batches, b)
		}
	}
	send(p.ctx, p.rounds, involved)
}

func (p *pool) close() {
	close(p.rounds)
	for i := range p.workers {
		close(p.workers[i].batches)
	}
}

func (p *pool) wait() { p.running.Wait() }

func send[T any](ctx context.Context, to chan<- T, item T) {
	select {
	case to <- item:
	case <-ctx.Done():
	}
}

func (p *pool) work(w *worker) {
	stopped, ids := false, [][]byte(nil)
	deliver := func(r result) {
		send(p.ctx, w.results, r)
		stopped = p.ctx.Err() != nil
	}
	for b := range w.batches {
		edges := unpacker{batch: b}
		for i := 0; i < len(b.rows) && !stopped; i++ {
			r := &b.rows[i]
			to := edges.window(r)
			if i%window.PrefetchedIDs == 0 && to.IDsAreCold() {
				ids = edges.appendIDs(ids[:0], b.rows[i:min(i+window.PrefetchedIDs, len(b.rows))])
				to.PrefetchIDs(ids)
			}
			if r.ends {
				p.stranded.Add(int64(to.Stranded()))
				to.End()
			} else {
				_ = to.Take(edges.next(r), r.timing) // the tally counts a refusal
			}
			for to.HopDue() && !stopped {
				if s := to.CloseHop(); s != nil {
					deliver(result{s, r.place})
				}
			}
			if r.ends {
				p.mu.Lock()
				p.tally.Add(to.TakeTally())
				p.mu.Unlock()
			}
		}
		b.release()
		deliver(result{})
	}
}

// print returns when the pool is closed and all is printed, or the context ends.
func (p *pool) print(printer printer) error {
	for involved := range p.rounds {
		// A round that is cut short still ends in a whole line.
		if err := cmp.Or(p.printRound(involved, printer), printer.Flush()); err != nil {
			return err
		}
	}
	return p.ctx.Err()
}

func (p *pool) printRound(involved []*worker, printer printer) error {
	for _, w := range involved {
		p.receive(w)
	}
	// Once the context has ended, a result may be missing, and nothing after it may be printed.
	for p.ctx.Err() == nil {
		var first *worker
		for _, w := range involved {
			if w.next.snapshot != nil && (first == nil || w.next.place < first.next.place) {
				first = w
			}
		}
		if first == nil {
			return nil
		}
		if err := printer.Print(first.next.snapshot); err != nil {
			return err
		}
		p.receive(first)
	}
	return p.ctx.Err()
}

func (p *pool) receive(w *worker) {
	select {
	case w.next = <-w.results:
	case <-p.ctx.Done():
	}
}
