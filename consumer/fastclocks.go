package consumer

import (
	"time"

	"github.com/slidematch/slidematch/internal/input"
)

// fastClocks tells a producer whose clock is fast from a stream that is ahead on purpose.
// The zero value takes every time as it comes.
type fastClocks struct {
	// hop is how far ahead of the machine's time a record may be, and maxAhead is --max-ahead. Both are in milliseconds.
	hop, maxAhead int64
}

// suspects reports whether a time is far enough ahead to be looked at.
func (f fastClocks) suspects(at int64, now time.Time) bool {
	return f.hop > 0 && at > now.UnixMilli()+f.hop
}

// date returns the time that a suspect record is to have, given the stream's own clock if that has started.
func (f fastClocks) date(at int64, now time.Time, clock int64, started bool) int64 {
	present := now.UnixMilli()
	switch far := present + max(f.maxAhead, f.hop); {
	case started && clock <= far:
		return min(at, max(present, clock)) // no earlier than the clock, or it would be late
	case !started && at <= far:
		return present
	}
	return at
}

// redate keeps a record from a fast clock from carrying its window id's clock ahead of the others' records.
func (m *matching) redate(w *liveWindow, e *input.Edge) {
	if !m.fastClocks.suspects(e.Time, m.at.now) {
		return
	}
	if clock := w.window.Gate().Clock; clock.Dates(e) {
		now, started := clock.Now(m.plausible(m.at.now))
		at := m.fastClocks.date(e.Time, m.at.now, now, started)
		e.Time, e.Ahead = at, e.Time-at
	}
}

func (m *matching) countFast(w *liveWindow, e *input.Edge) {
	m.at.open.fast++
	if m.warned.due("fast clock", m.at.now) {
		m.log.Warn("a record is dated ahead of this machine's time, and counts as dated now; set the clock of its producer, or if its time is meant, give --idle-advance 0",
			"window_id", w.ID, "its_time", spellTime(e.Time+e.Ahead), "ahead", m.plan.Spell(e.Ahead))
	}
}
