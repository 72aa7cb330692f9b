package consumer

import (
	"container/heap"
	"math"
	"time"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/window"
)

// longestIdleWait keeps the wait for an edge from the far future within a Duration.
const longestIdleWait = 365 * 24 * time.Hour

// idleClock is how a window id's clock runs on while it has no input.
type idleClock struct {
	// since is the machine's time from which the clock runs on: from the time from if that is pinned, or else from its present value.
	since  time.Time
	from   int64
	pinned bool
	// steady is set while offers may be waiting for the open hop to close.
	steady bool
	// due is no later than its next step. Putting it off is left until it comes, so a busy window id costs nothing.
	due time.Time
	// rank is its index in the heap plus one, or 0 if it is not there.
	rank int
}

// idleClocks holds the window ids whose clocks may have to run on, the first due on top.
type idleClocks struct {
	// after is --idle-advance.
	after   time.Duration
	windows []*liveWindow
}

func (c *idleClocks) Len() int           { return len(c.windows) }
func (c *idleClocks) Less(i, j int) bool { return c.windows[i].due.Before(c.windows[j].due) }

func (c *idleClocks) Swap(i, j int) {
	c.windows[i], c.windows[j] = c.windows[j], c.windows[i]
	c.windows[i].rank, c.windows[j].rank = i+1, j+1
}

func (c *idleClocks) Push(w any) {
	c.windows = append(c.windows, w.(*liveWindow))
	w.(*liveWindow).rank = len(c.windows)
}

func (c *idleClocks) Pop() any {
	last := len(c.windows) - 1
	w := c.windows[last]
	c.windows[last], c.windows, w.rank = nil, c.windows[:last], 0
	return w
}

// restart has a clock run on from its present value, once --idle-advance has passed after a time.
func (c *idleClocks) restart(w *liveWindow, at time.Time) {
	if c.after > 0 {
		w.since, w.pinned, w.steady = at.Add(c.after), false, false
		c.scheduleBy(w, w.since)
	}
}

// followRecord restarts a window id's idle clock. Under --assign, offers wait for the open hop to close,
// so a record that neither closes it nor is ahead of the idle clock leaves that running.
func (m *matching) followRecord(w *liveWindow, closedHop bool) {
	c := &m.idleClocks
	if c.after == 0 || !m.plan.Assigns() {
		c.restart(w, m.at.now)
		return
	}
	from, started := w.window.Gate().Clock.Now(m.plausible(m.at.now))
	if since := m.at.now.Add(c.after); w.steady && !closedHop && from-w.from < since.Sub(w.since).Milliseconds() {
		c.scheduleBy(w, since)
		return
	}
	c.restart(w, m.at.now)
	w.from, w.pinned, w.steady = from, started, started
}

func (c *idleClocks) scheduleBy(w *liveWindow, due time.Time) {
	if w.rank == 0 || due.Before(w.due) {
		c.schedule(w, due)
	}
}

func (c *idleClocks) schedule(w *liveWindow, due time.Time) {
	w.due = due
	if w.rank == 0 {
		heap.Push(c, w)
	} else {
		heap.Fix(c, w.rank-1)
	}
}

func (c *idleClocks) stop(w *liveWindow) {
	w.steady = false
	if w.rank > 0 {
		heap.Remove(c, w.rank-1)
	}
}

// advanceQuiet moves the clocks that are due. They run only up to a time by which all input is known to have been taken.
func (m *matching) advanceQuiet(takenUntil progress) (next time.Time) {
	for began := m.at.now; m.idleClocks.Len() > 0 && !m.at.hopsDue; m.at.now = time.Now() {
		w := m.idleClocks.windows[0]
		switch {
		case w.due.After(began) || m.busySince(began):
			return w.due
		case w.since.After(w.due):
			m.idleClocks.schedule(w, w.since)
		case takenUntil(w.due).Before(w.due):
			return m.at.now.Add(surveyPause)
		default:
			m.advance(w, takenUntil(w.due))
		}
	}
	return m.at.never()
}

// plausible returns the latest time at which an idle clock believes a lone record.
func (m *matching) plausible(now time.Time) int64 {
	if m.maxAhead == 0 {
		return math.MaxInt64
	}
	return now.Add(m.maxAhead).UnixMilli()
}

func (m *matching) advance(w *liveWindow, until time.Time) {
	m.packer.used(w)
	from, started := w.from, true
	if !w.pinned {
		from, started = w.window.Gate().Clock.Now(m.plausible(until))
	}
	next := w.window.NextWork()
	elapsed := until.Sub(w.since).Milliseconds()
	switch {
	case !started || next == window.Never:
		m.idleClocks.stop(w)
		w.window.Pack()
	case from+elapsed < next:
		// If no offer waits, a stream that has paused may go on where it was.
		w.steady = w.steady && next-from-elapsed <= m.plan.Hop+m.plan.Grace
		m.idleClocks.schedule(w, w.since.Add(time.Duration(min(next-from, elapsed+longestIdleWait.Milliseconds()))*time.Millisecond))
	default:
		m.at.fetchedAt = m.at.now
		if refusal := m.change(w, &input.Edge{Op: input.Tick, Time: from + elapsed, HasTime: true}); refusal != nil {
			m.idleClocks.stop(w) // it has reached the end of time
			return
		}
		w.since, w.from = w.since.Add(time.Duration(elapsed)*time.Millisecond), from+elapsed
		m.at.open.idleTicks++
		m.at.open.forced = true
	}
}
