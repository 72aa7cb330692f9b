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
	// FirstFormat refuses a tick during an upgrade.
	FirstFormat input.Reason = "first_format"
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
		g.clock.take(in, g.plan)
	}
	return refusal
}

func (p *Plan) admit(in *input.Edge, c *clock) *input.Refusal {
	switch {
	case in.Op.Removes() && !p.settings.Removes(), in.Op == input.Release && !p.Assigns():
		return input.RefuseRemoval(in.Op)
	case len(in.More) > 0 && !p.algorithm.Hyperedges:
		return input.Refuse(Hyperedge, "%s", p.cannotTake("hyperedges", func(a catalog.Algorithm) bool { return a.Hyperedges }))
	case in.W > math.MaxFloat64 && !p.params.Goal.Minimizes():
		return input.RefuseInfinite()
	case !(math.Abs(in.W) <= algo.MaxWeight) && !math.IsInf(in.W, 1):
		return input.Refuse(Overflow, "the weight is %g; give a finite one within ±%g", in.W, algo.MaxWeight)
	case !p.Timed || in.Op.Removes() && !c.dates(in):
		return nil
	case !in.HasTime && in.Op == input.Tick:
		return input.Refuse(NoTime, "the tick has no time; give it one, as an edge would have")
	case !in.HasTime:
		return input.Refuse(NoTime, "the edge has no time, which a time window needs; name its field with --time-field, or give --window a count of edges")
	case in.Time < -farthestTime || in.Time > farthestTime:
		return input.Refuse(Overflow, "the time is %d ms from the epoch, which is no date; check --time-field and --time-format", in.Time)
	case c.started && in.Time < c.current && in.Op == input.Add:
		return p.admitLate(in, c)
	}
	return nil
}

func (p *Plan) admitLate(in *input.Edge, c *clock) *input.Refusal {
	inWindow := in.Time >= p.snapshotAt(c.current)*p.Hop-p.Length
	if inWindow && p.KeepsLate {
		return nil
	}
	refusal := input.Refuse(Late, "the edge is late: its time, %s, is %s behind its window id's, and --grace is only %s",
		time.UnixMilli(in.Time).UTC().Format(time.RFC3339Nano), p.spell(c.now-in.Time), p.spell(p.Grace))
	switch {
	case p.KeepsLate:
		refusal.Detail += "; it has left the window"
	case inWindow && p.algorithm.Editable:
		refusal.Detail += "; --late keep would count it"
	}
	return refusal
}

// Leap is a move of a window id's clock that takes a tick, or two records in a row.
type Leap struct {
	// From means nothing unless the clock has Started.
	From, To int64
	Started  bool
}

// Leap reports whether a record would make one.
func (w *Window) Leap(in *input.Edge) (Leap, bool) {
	if w.ready(); w.time == nil || !w.time.dates(in) {
		return Leap{}, false
	}
	c := &w.time.clock
	leap, far := Leap{From: c.now, To: in.Time, Started: c.started}, !c.started || in.Time > c.now+w.plan.MaxJump
	if in.Op == input.Tick {
		return leap, far
	}
	leap.To = min(c.claim, in.Time)
	return leap, far && c.claimed
}

// Time returns the window id's event time, if it has one.
func (w *Window) Time() (at int64, started bool) {
	if w.ready(); w.time == nil {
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
	// stamped is set if the latest edge had only its record's timestamp. It is kept only under --removals.
	stamped bool
}

// dates reports whether a record has a time that counts. A removal's timestamp
// does not among edges with times of their own, which may be years from it.
func (c *clock) dates(in *input.Edge) bool {
	return in.HasTime && (!in.Stamped || c.stamped || !in.Op.Removes())
}

// take follows an accepted record, and reports whether the watermark has entered another slice.
func (c *clock) take(in *input.Edge, p *Plan) bool {
	now, started, current := c.now, c.started, c.current
	switch {
	case in.Op == input.Add:
		c.stamped = in.Stamped && p.settings.Removes()
		c.observe(in.Time, p)
	case in.Op == input.Tick && (!started || in.Time > now):
		c.now, c.started, c.claimed = in.Time, true, c.claimed && c.claim > in.Time
	case in.Op != input.Tick && c.dates(in):
		c.observe(in.Time, p)
	}
	if c.started == started && c.now == now {
		return false
	}
	c.current = p.sliceAt(c.now - p.Grace)
	return !started || c.current != current
}

// observe takes a record's time. It takes two in a row to set the clock, or to
// move it by more than max-jump, and then it goes by the earlier of them.
func (c *clock) observe(at int64, p *Plan) {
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
}
