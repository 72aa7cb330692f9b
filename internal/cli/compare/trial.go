package compare

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"time"

	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/churn"
	"github.com/slidematch/slidematch/internal/window"
	"github.com/slidematch/slidematch/internal/window/catalog"
)

// rowsPerLook is how often a trial looks at the clock between snapshots.
const rowsPerLook = 1024

// trial is one algorithm's run over the file.
type trial struct {
	name      string
	algorithm catalog.Algorithm
	plan      *window.Plan
	// excuse says why there is no result.
	excuse string
	// weights and bounds have an entry for each snapshot. Both speak of the
	// edges' real weights, so a bound is +Inf where the algorithm's does not.
	weights, bounds []float64
	pairs           int // in all snapshots
	mostHeld        int
	// fresh counts the pairs that the snapshot before lacked.
	fresh  int
	meters map[string]*churn.Meter
	sided  bool
	took   time.Duration
}

func (t *trial) finished() bool { return t.excuse == "" }

func (t *trial) run(ctx context.Context, all *edges, limit time.Duration, progress func(rows int)) {
	if all.hyperedges && !t.algorithm.Hyperedges {
		t.excuse = "does not support hyperedges"
	}
	if !t.finished() {
		return
	}
	runtime.GC() // the last trial's garbage is not this one's cost
	began := time.Now()
	windows := make([]*window.Window, len(all.windowIDs))
	for i, id := range all.windowIDs {
		windows[i] = t.plan.New(id)
	}
	emit := t.note
	for i := range all.rows {
		r, snapshots := &all.rows[i], len(t.weights)
		if refusal := windows[r.window].Add(&r.Edge, emit); refusal != nil {
			panic(refusal) // a gate has let the edge through
		}
		if i%rowsPerLook != 0 && len(t.weights) == snapshots {
			continue
		}
		progress(i)
		if overdue := limit > 0 && time.Since(began) > limit; ctx.Err() != nil || overdue && i < len(all.rows)-1 {
			t.excuse = fmt.Sprintf("stopped at %d%% of the file by --time-limit %v", 100*i/len(all.rows), limit)
			return
		}
	}
	for _, w := range windows {
		w.Finish(emit)
	}
	t.took = time.Since(began)
}

func (t *trial) note(s *event.Snapshot) {
	weight, bound := 0.0, math.Inf(1)
	for i := range s.Edges {
		weight += s.Edges[i].W
	}
	if s.UpperBound != nil && s.Value == nil && !t.algorithm.Unweighted {
		bound = *s.UpperBound
	}
	t.weights, t.bounds, t.mostHeld = append(t.weights, weight), append(t.bounds, bound), max(t.mostHeld, s.Held)
	if t.meters[s.WindowID] == nil {
		t.meters[s.WindowID] = new(churn.Meter)
	}
	t.pairs, t.fresh = t.pairs+s.Size, t.fresh+t.meters[s.WindowID].Note(s, t.sided)
}
