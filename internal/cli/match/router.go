package match

import (
	"sync"
	"time"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/edgefile"
	"github.com/slidematch/slidematch/internal/window"
)

const (
	// A round ends when it has so many rows or bytes of text.
	roundRows  = 4096
	roundBytes = 256 << 10
	// patience is the longest that a row from a slow pipe waits for its round to fill.
	patience = 100 * time.Millisecond
)

// router sends each edge to the worker of its window id. It asks the window's
// gate first, while the file still knows the row's line.
type router struct {
	plan     *window.Plan
	workers  *pool
	usualID  []byte
	byID     map[string]*route
	routes   []*route // in order of appearance
	previous *route

	late, accepted int64

	// mu guards round if the file is live, and rounds are sent when it falls quiet.
	mu    sync.Mutex
	live  bool
	round round
}

type route struct {
	id     string
	gate   *window.Gate
	window *window.Window
	worker int
}

func newRouter(plan *window.Plan, usualID string, workers *pool) *router {
	return &router{plan: plan, workers: workers, usualID: []byte(usualID), byID: map[string]*route{}}
}

// readAll closes the pool when it is done.
func (r *router) readAll(file *edgefile.Reader) error {
	stop := func() {}
	r.live = file.Live()
	if r.live {
		stop = r.sendWhenIdle()
	}
	err := eachEdge(file, r.take)
	stop()
	if err == nil {
		for _, to := range r.routes {
			r.add(to, nil, window.Timing{})
		}
	}
	r.send()
	r.workers.close()
	return err
}

func (r *router) sendWhenIdle() (stop func()) {
	done := make(chan struct{})
	go func() {
		for tick := time.Tick(patience); ; {
			select {
			case <-tick:
				r.mu.Lock()
				r.send()
				r.mu.Unlock()
			case <-done:
				return
			}
		}
	}()
	return func() { done <- struct{}{} }
}

func (r *router) take(e *input.Edge) *input.Refusal {
	to := r.routeOf(e.WindowID)
	timing, refusal := to.gate.Admit(e)
	if refusal != nil {
		if refusal.Reason == window.Late {
			r.late++
		}
		return refusal
	}
	r.accepted++
	if r.live {
		r.mu.Lock()
		defer r.mu.Unlock()
	}
	r.add(to, e, timing)
	return nil
}

func (r *router) routeOf(id []byte) *route {
	if id == nil {
		id = r.usualID
	}
	if r.previous != nil && r.previous.id == string(id) {
		return r.previous
	}
	to := r.byID[string(id)]
	if to == nil {
		to = &route{id: string(id), worker: len(r.routes) % r.workers.size()}
		to.window = r.plan.New(to.id)
		to.gate = to.window.Gate()
		r.byID[to.id], r.routes = to, append(r.routes, to)
	}
	r.previous = to
	return to
}

// add puts an edge in the round, or the end of the file if e is nil.
func (r *router) add(to *route, e *input.Edge, timing window.Timing) {
	if r.round.batches == nil {
		r.round.batches = make([]*batch, r.workers.size())
	}
	b := r.round.batches[to.worker]
	if b == nil {
		b = newBatch()
		r.round.batches[to.worker] = b
	}
	r.round.bytes += b.add(to.window, r.round.rows, e, timing)
	r.round.rows++
	if r.round.rows == roundRows || r.round.bytes >= roundBytes {
		r.send()
	}
}

func (r *router) send() {
	if r.round.rows > 0 {
		r.workers.start(r.round)
		r.round = round{}
	}
}
