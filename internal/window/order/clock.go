package order

import (
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/slidematch/slidematch/internal/input"
)

// The reasons for which a clock refuses a record.
const (
	Late       input.Reason = "late"
	NoTime     input.Reason = "no_time"
	OutOfRange input.Reason = "out_of_range"
)

// farthestTime is some 140,000 years from the epoch. JSON readers keep every
// digit of the windows around it.
const farthestTime = 1 << 52

// eventClock is the event time of one window id.
type eventClock struct {
	rules *Rules
	past  *Past
	// now is the highest trusted time, once started.
	now     int64
	started bool
	// current is the slice that holds the watermark, now − grace.
	current slice
	// claim is the latest record's time, if that is too far ahead to be trusted alone.
	claim   int64
	claimed bool
	// stamped is set if the latest edge had only its record's timestamp. It is kept only under --removals.
	stamped bool
}

func (c *eventClock) Admit(in *input.Edge) (Timing, *input.Refusal) {
	timing, dated := Timing{At: in.Time, Dating: Dated}, c.Dates(in)
	switch {
	case !dated && in.Op.Removes():
		return c.placeUndated(), nil
	case !dated && in.Op == input.Tick:
		return Timing{}, input.Refuse(NoTime, "the tick has no time; give it one, as any other record would have")
	case !dated:
		return Timing{}, input.Refuse(NoTime, "the edge has no time, which a time window needs; name its field with --time-field, or give --window a count of edges")
	case in.Time < -farthestTime || in.Time > farthestTime:
		return Timing{}, input.Refuse(OutOfRange, "the time is %d ms from the epoch, which is no date; check --time-field and --time-format", in.Time)
	case c.started && in.Op == input.Tick && in.Time <= c.now:
		return Timing{Dating: Ignored}, nil
	case !c.started || in.Time >= c.current.start:
	case in.Op != input.Add: // a removal is never late
		timing.At = c.current.start
	default:
		if refusal := c.refuseLate(in.Time); refusal != nil {
			return Timing{}, refusal
		}
	}
	wasStarted := c.started
	c.follow(in)
	timing.Watermark = c.watermark()
	if c.started && (!wasStarted || timing.Watermark >= c.current.end) {
		c.current, timing.Advances = c.rules.sliceAt(timing.Watermark), true
	}
	return timing, nil
}

func (c *eventClock) watermark() int64 { return c.past.atLeastFloor(c.now - c.rules.Grace) }

// Dates implements [Clock]. A removal's timestamp does not count
// among edges with times of their own, which may be years from it.
func (c *eventClock) Dates(in *input.Edge) bool {
	return in.HasTime && (!in.Stamped || c.stamped || !in.Op.Removes())
}

// placeUndated puts a removal without a time at the watermark or, before there is one, with the only record so far.
func (c *eventClock) placeUndated() Timing {
	switch {
	case c.started:
		return Timing{At: c.watermark()}
	case c.claimed:
		return Timing{At: c.claim}
	}
	return Timing{At: c.claim, Dating: Unplaced}
}

func (c *eventClock) Start() int64 {
	if !c.started || c.rules.Length == 0 {
		return math.MinInt64
	}
	return c.rules.hopAt(c.current.start)*c.rules.Hop - c.rules.Length
}

// refuseLate returns nil for a late edge that is kept.
func (c *eventClock) refuseLate(at int64) *input.Refusal {
	r := c.rules
	inWindow := at >= c.Start()
	if inWindow && r.KeepsLate {
		return nil
	}
	refusal := input.Refuse(Late, "the %s is late: its time, %s, is %s behind its window id's, and --grace is only %s",
		r.Noun, time.UnixMilli(at).UTC().Format(time.RFC3339Nano), r.Spell(c.now-at), r.Spell(r.Grace))
	switch {
	case r.KeepsLate:
		refusal.Detail += "; it has left the window"
	case inWindow && r.CouldKeepLate:
		refusal.Detail += "; --late keep would count it"
	}
	return refusal
}

// follow takes a dated record's time. A tick is trusted alone. Otherwise it takes two records in a row
// to start the clock, or to move it by more than max-jump, and the clock then goes by the earlier of them.
func (c *eventClock) follow(in *input.Edge) {
	if in.Op == input.Add {
		c.stamped = in.Stamped && c.rules.Removals
	}
	switch at := in.Time; {
	case in.Op == input.Tick:
		c.now, c.started, c.claimed = at, true, c.claimed && c.claim > at
	case !c.tooFar(at):
		c.now, c.claimed = max(c.now, at), false
	case !c.claimed:
		c.claim, c.claimed = at, true
	default:
		c.now, c.started = min(c.claim, at), true
		if later := max(c.claim, at); !c.tooFar(later) {
			c.now = later
		}
		c.claim, c.claimed = at, at > c.now
	}
}

func (c *eventClock) tooFar(at int64) bool { return !c.started || at > c.now+c.rules.MaxJump }

func (c *eventClock) Leap(in *input.Edge) (Leap, bool) {
	if !c.Dates(in) {
		return Leap{}, false
	}
	leap := Leap{From: c.now, To: in.Time, Started: c.started}
	if in.Op == input.Tick {
		return leap, c.tooFar(in.Time)
	}
	leap.To = min(c.claim, in.Time)
	return leap, c.claimed && c.tooFar(in.Time)
}

func (c *eventClock) Now(plausible int64) (at int64, started bool) {
	if c.claimed && c.claim <= plausible {
		return c.claim, true
	}
	return c.now, c.started
}

// Spell writes a count of records or of milliseconds as the flags take it.
func (r *Rules) Spell(n int64) string {
	const day = 24 * 60 * 60 * 1000
	switch {
	case r.Timed && n >= day && n%day == 0:
		return fmt.Sprintf("%dd", n/day)
	case r.Timed && n >= day:
		return fmt.Sprintf("%dd%s", n/day, r.Spell(n%day))
	case r.Timed:
		return (time.Duration(n) * time.Millisecond).String()
	case n == 0:
		return "all"
	}
	return strconv.FormatInt(n, 10)
}
