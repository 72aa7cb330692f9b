package consumer

import (
	"context"
	"errors"
	"time"

	"github.com/slidematch/slidematch/event"
)

// errHopsDue puts a record off until the hops before it have closed.
var errHopsDue = errors.New("hops are due")

// closeFirstHop follows a record. Any further hops that it has made due are left to [matching.step],
// so that a long gap in the stream takes many small transactions.
func (m *matching) closeFirstHop(w *liveWindow) {
	if !m.at.open.full() {
		m.closeHop(w)
	}
	for m.layout.ImpliesHops && w.window.HopDue() {
		m.closeHop(w)
	}
	m.noteHopsDue(w)
}

func (m *matching) noteHopsDue(w *liveWindow) {
	if w.window.HopDue() {
		m.hopsDue, m.at.hopsDue = append(m.hopsDue, w), true
	}
}

func (m *matching) step(context.Context) bool {
	if !m.at.hopsDue {
		return false
	}
	w := m.hopsDue[0]
	m.closeHop(w)
	m.touch(w)
	m.at.open.forced = true // a hop that publishes nothing is progress too
	if !w.window.HopDue() {
		m.hopsDue[0], m.hopsDue = nil, m.hopsDue[1:]
		m.at.hopsDue = len(m.hopsDue) > 0
	}
	return true
}

func (m *matching) closeHop(w *liveWindow) {
	m.at.open.hops++
	m.solve.begin(w.ID, m.at.now)
	defer m.solve.end()
	if snapshot := w.window.CloseHop(); snapshot != nil {
		m.publish(w, hopSnapshot, snapshot)
	}
}

// publish adds a window's snapshot to the open transaction.
func (m *matching) publish(w *liveWindow, kind snapshotKind, snapshot *event.Snapshot) {
	// The clock was read at most a few edges ago, so nearly all of this was solving.
	solving := time.Since(m.at.now)
	m.metrics.Solve.Observe(solving.Seconds())
	pending := pendingSnapshot{Snapshot: snapshot, kind: kind, fetchedAt: m.at.fetchedAt, sided: m.plan.Bipartite()}
	if kind == hopSnapshot {
		w.ReplayCost += solving
		pending.churn = &w.churn
	}
	if count := w.window.Stranded(); count > 0 && m.warned.due("stranded", m.at.now) {
		plural := m.plan.Noun() + "s"
		m.log.Warn("some "+plural+" are far ahead of their window id's event time, and are held until it reaches them; check their timestamps, or raise --max-jump",
			"window_id", w.ID, plural, count)
	}
	m.at.open.addSnapshot(pending)
	m.at.now = time.Now()
}
