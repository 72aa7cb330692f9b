package consumer

import (
	"container/list"
	"slices"
	"time"

	"github.com/slidematch/slidematch/event"
)

// backlogPatience times idle-flush is how long a window id must be quiet while
// its partition has a backlog, in which its next edge may well be waiting.
const backlogPatience = 10

// quietOrder lists windows from the longest quiet to the last changed.
type quietOrder struct {
	windows list.List
	// unflushed is the first that has had no early snapshot since its last edge.
	unflushed *list.Element
}

func (q *quietOrder) touch(w *liveWindow) {
	w.heardAt, w.heardIn = w.ChangedAt, w.Changed
	switch {
	case w.place == nil:
		w.place = q.windows.PushBack(w)
	case w.place != q.windows.Back():
		q.pass(w)
		q.windows.MoveToBack(w.place)
	}
	if q.unflushed == nil {
		q.unflushed = w.place
	}
}

func (q *quietOrder) remove(w *liveWindow) {
	q.pass(w)
	q.windows.Remove(w.place)
}

func (q *quietOrder) pass(w *liveWindow) {
	if q.unflushed == w.place {
		q.flushed()
	}
}

// flushed notes that the first unflushed window has been served.
func (q *quietOrder) flushed() { q.unflushed = q.unflushed.Next() }

func windowAt(place *list.Element) *liveWindow { return place.Value.(*liveWindow) }

// progress returns a time by which all input has been taken. If that is before wanted, it may go and find out more.
type progress func(wanted time.Time) time.Time

func (m *matching) idle() time.Time {
	return m.idleUntil(func(time.Time) time.Time { return m.at.takenUntil })
}

// idleUntil moves the clocks, publishes the early snapshots and drops the window ids that are due.
func (m *matching) idleUntil(takenUntil progress) time.Time {
	next := m.advanceQuiet(takenUntil)
	if m.at.hopsDue {
		return m.at.now
	}
	return slices.MinFunc([]time.Time{next, m.flushQuiet(), m.dropQuiet(takenUntil), m.upgrade()}, time.Time.Compare)
}

func (m *matching) flushQuiet() (next time.Time) {
	patience := m.idleFlush
	if m.at.backlog() {
		patience *= backlogPatience
	}
	for began := m.at.now; patience > 0 && m.quiet.unflushed != nil; m.quiet.flushed() {
		w := windowAt(m.quiet.unflushed)
		if due := w.heardAt.Add(patience); due.After(began) || m.busySince(began) {
			return due
		}
		m.packer.used(w)
		m.solve.begin(w.ID, m.at.now)
		w.window.Early(func(s *event.Snapshot) { m.publish(w, earlySnapshot, s) })
		m.solve.end()
		m.noteHeld(w, w.window.Held())
	}
	return m.at.never()
}

// dropQuiet waits out a backlog: after downtime every window id looks idle.
func (m *matching) dropQuiet(takenUntil progress) (next time.Time) {
	for began := m.at.now; m.idleDrop > 0 && m.quiet.windows.Len() > 0; {
		w := windowAt(m.quiet.windows.Front())
		due := w.heardAt.Add(m.idleDrop)
		if due.After(began) || m.busySince(began) {
			return due
		}
		if takenUntil(due).Before(due) {
			return m.at.now.Add(surveyPause)
		}
		m.drop(w)
	}
	return m.at.never()
}

// drop tries again after another --idle-drop, if the window must be kept.
func (m *matching) drop(w *liveWindow) {
	m.packer.used(w)
	if !w.window.Droppable() {
		m.quiet.touch(w)
		m.at.now = time.Now()
		w.heardAt = m.at.now
		return
	}
	// Ticks alone publish nothing, and assignments leave no matching to take back.
	if w.window.Seq() > 0 && !m.plan.Assigns() {
		m.publish(w, lastSnapshot, w.window.Last())
	}
	m.at.open.forced = true
	m.quiet.remove(w)
	m.saved.Drop(w.Track)
	m.forget(w)
	m.at.open.dropped++
}

// busySince reports whether it is time to let commits and fetches go on.
func (m *matching) busySince(began time.Time) bool {
	const longestBusy = 20 * time.Millisecond
	return m.at.open.full() || m.at.now.Sub(began) > longestBusy
}
