package consumer

import (
	"fmt"
	"math"
	"time"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/window"
)

// wildlyAhead is too far past both the present and a window id's time for any stream to mean it.
const wildlyAhead = 365 * 24 * time.Hour

// mostAhead is how many records of one window id may wait for a time that is more than --max-jump away.
const mostAhead = 100_000

// witness returns the latest time at which a record can have been written.
func witness(timestamp int64, now time.Time) int64 {
	if timestamp <= 0 {
		return now.UnixMilli()
	}
	return min(timestamp, now.UnixMilli())
}

// checkLeap refuses the edge that would carry a window id's clock into the future,
// after which every true edge would be late. A stream that runs ahead steadily may go on.
func (m *matching) checkLeap(w *liveWindow, e *input.Edge, timestamp int64) *input.Refusal {
	if !m.plan.Timed || m.maxAhead == 0 {
		return nil
	}
	written := witness(timestamp, m.at.now)
	limit := written + m.maxAhead.Milliseconds()
	if e.Time <= limit {
		return nil
	}
	leap, leaps := w.window.Gate().Clock.Leap(e)
	if !leap.Started || leap.From > limit {
		limit = max(leap.From, m.at.now.UnixMilli()) + max(m.maxAhead, wildlyAhead).Milliseconds()
	}
	if !leaps || leap.To <= limit {
		return nil
	}
	return input.Refuse(reasonFuture, "the %[1]s is dated %[2]s but was written by %[3]s, and would make the %[1]ss after it late; if its time is right, raise --max-ahead",
		m.plan.Noun(), spellTime(e.Time), spellTime(written))
}

// explainLate adds the way back, if an edge is late because its window id's clock is in the future.
func (m *matching) explainLate(w *liveWindow, refusal *input.Refusal) *input.Refusal {
	if now, started := w.window.Gate().Clock.Now(math.MinInt64); refusal.Reason == window.Late && started && now > m.at.now.Add(max(m.maxAhead, time.Minute)).UnixMilli() {
		refusal.Detail += fmt.Sprintf("; the window id's time is in the future, at %s: to start it over, stop every instance and run 'slidematch reset --only-window-id' with %s",
			spellTime(now), input.Quote(w.ID))
	}
	return refusal
}

func spellTime(milliseconds int64) string {
	return time.UnixMilli(milliseconds).UTC().Format(time.RFC3339)
}
