package window

import (
	"math"
	"time"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/window/catalog"
)

// The reasons for which a window refuses an edge.
const (
	Late      input.Reason = "late"
	NoTime    input.Reason = "no_time"
	Hyperedge input.Reason = "hyperedge"
	Overflow  input.Reason = "out_of_range"
)

// farthestTime is some 140,000 years from the epoch. JSON readers keep every
// digit of the windows around it.
const farthestTime = 1 << 52

// Gate refuses the edges that a window would, without doing any of its work.
type Gate struct {
	plan  *Plan
	clock clock
}

// NewGate returns the gate of an empty window.
func (p *Plan) NewGate() Gate { return Gate{plan: p} }

// Admit takes the next edge, and returns what [Window.Add] would.
func (g *Gate) Admit(in *input.Edge) *input.Refusal {
	refusal := g.plan.admit(in, &g.clock)
	if refusal == nil && g.plan.Timed {
		g.clock.observe(in.Time, g.plan)
	}
	return refusal
}

func (p *Plan) admit(in *input.Edge, c *clock) *input.Refusal {
	switch {
	case len(in.More) > 0 && !p.algorithm.Hyperedges:
		return input.Refuse(Hyperedge, "%s", p.cannotTake("hyperedges", func(a catalog.Algorithm) bool { return a.Hyperedges }))
	case in.W > math.MaxFloat64 && !p.params.Goal.Minimizes():
		return input.RefuseInfinite()
	case !(math.Abs(in.W) <= algo.MaxWeight) && !math.IsInf(in.W, 1):
		return input.Refuse(Overflow, "the weight is %g; give a finite one within ±%g", in.W, algo.MaxWeight)
	case !p.Timed:
		return nil
	case !in.HasTime:
		return input.Refuse(NoTime, "the edge has no time, which a time window needs; name its field with --time-field, or give --window a count of edges")
	case in.Time < -farthestTime || in.Time > farthestTime:
		return input.Refuse(Overflow, "the time is %d ms from the epoch, which is no date; check --time-field and --time-format", in.Time)
	case c.started && in.Time < c.current:
		return input.Refuse(Late, "the edge is late: its time, %s, is %s behind its window id's, and --grace is only %s",
			time.UnixMilli(in.Time).UTC().Format(time.RFC3339Nano), p.spell(c.now-in.Time), p.spell(p.Grace))
	}
	return nil
}

// Leap is a move of a window id's clock that takes two edges in a row.
type Leap struct {
	// From means nothing unless the clock has Started.
	From, To int64
	Started  bool
}

// Leap reports whether an edge at that time would be the second of those two.
func (w *Window) Leap(at int64) (Leap, bool) {
	if w.unpack(); w.time == nil {
		return Leap{}, false
	}
	c := &w.time.clock
	return Leap{From: c.now, To: min(c.claim, at), Started: c.started}, c.claimed && (!c.started || at > c.now+w.plan.MaxJump)
}

// Time returns the window id's event time, if it has one.
func (w *Window) Time() (at int64, started bool) {
	if w.unpack(); w.time == nil {
		return 0, false
	}
	return w.time.now, w.time.started
}

// clock is the event time of one window id.
type clock struct {
	// now is the highest trusted time, once started.
	now     int64
	started bool
	// current is the start of the slice that holds the watermark, now − grace.
	current int64
	// claim is the latest edge's time, if that is too far ahead to be trusted alone.
	claim   int64
	claimed bool
}

// observe takes an accepted edge's time, and reports whether the watermark has
// entered another slice. It takes two edges in a row to set the clock, or to
// move it by more than max-jump, and then it goes by the earlier of them.
func (c *clock) observe(at int64, p *Plan) bool {
	before := *c
	switch {
	case c.started && at <= c.now+p.MaxJump:
		c.now, c.claimed = max(c.now, at), false
	case !c.claimed:
		c.claim, c.claimed = at, true
	default:
		c.now, c.started = min(c.claim, at), true
		if later := max(c.claim, at); later <= c.now+p.MaxJump {
			c.now = later
		}
		c.claim, c.claimed = at, at > c.now
	}
	if c.started == before.started && c.now == before.now {
		return false
	}
	c.current = p.sliceAt(c.now - p.Grace)
	return !before.started || c.current != before.current
}
