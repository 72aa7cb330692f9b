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
	// written is the partition's latest Kafka timestamp that was not ahead, as of the fetch at fetchedAt.
	written   int64
	fetchedAt time.Time
}

// with returns the same for another hop.
func (f *fastClocks) with(hop int64) fastClocks {
	if f.hop == 0 {
		return *f
	}
	return fastClocks{hop: hop, maxAhead: f.maxAhead}
}

// suspects follows a record with a time and a Kafka timestamp, and reports whether the time is ahead of the machine's.
func (f *fastClocks) suspects(at, timestamp int64, c *cursor) bool {
	if f.hop == 0 {
		return false
	}
	limit := c.now.UnixMilli() + f.hop
	if timestamp > 0 && timestamp <= limit {
		f.written, f.fetchedAt = max(f.written, timestamp), c.fetchedAt
	}
	return at > limit
}

// date returns the time that a suspect record is to have, given the stream's own clock if that has started.
func (f *fastClocks) date(at int64, c *cursor, clock int64, started bool) int64 {
	present := c.now.UnixMilli()
	far := present + max(f.maxAhead, f.hop)
	if f.fetchedAt.Equal(c.fetchedAt) { // in a backlog it was written well before now, as were the records beside it
		present = min(present, f.written)
	}
	switch {
	case started && clock <= far:
		return min(at, max(present, clock)) // no earlier than the clock, or it would be late
	case !started && at <= far:
		return present
	}
	return at
}

// redate keeps a record from a fast clock from carrying its window id's clock ahead of the others' records.
func (m *matching) redate(w *liveWindow, e *input.Edge, timestamp int64) {
	if !m.fastClocks.suspects(e.Time, timestamp, m.at) {
		return
	}
	if clock := w.window.Gate().Clock; clock.Dates(e) {
		now, started := clock.Now(m.plausible(m.at.now))
		at := m.fastClocks.date(e.Time, m.at, now, started)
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
