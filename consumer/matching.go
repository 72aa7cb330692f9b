package consumer

import (
	"bytes"
	"container/list"
	"context"
	"fmt"
	"log/slog"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/consumer/internal/metrics"
	"github.com/slidematch/slidematch/consumer/internal/repartition"
	"github.com/slidematch/slidematch/consumer/internal/statelog"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/decode"
	"github.com/slidematch/slidematch/internal/window"
)

// defaultKey stands in for a missing one, on a topic of one partition.
var defaultKey = []byte("default")

// matching is the stage that feeds edges to their windows and publishes snapshots.
type matching struct {
	at        *cursor
	partition partition
	decoder   *decode.Decoder
	// integerKeys is set if this stage must read the keys. A forwarder has read any others.
	integerKeys bool
	plan        *window.Plan
	store       *stateStore
	peers       *peers
	// merging is nil unless the partition is one of the repartition topic.
	merging             *merging
	router              router
	maxAhead            time.Duration
	windowIDs           *windowIDs
	idleFlush, idleDrop time.Duration
	metrics             *metrics.Metrics
	warned              warnings
	log                 *slog.Logger

	// edge is the record being decoded.
	edge     input.Edge
	windows  map[string]*liveWindow
	quiet    quietOrder
	coasting coasting
	packer   packer
	batch    window.Batch
	// changed has the windows that the open transaction has changed.
	changed []*liveWindow
	saved   *statelog.Log

	// current is the window that emit speaks for, and kind is what it emits.
	current *liveWindow
	kind    snapshotKind
	emit    func(*event.Snapshot)

	held                  int
	heldEdges, stateBytes metrics.Share
	census                census
}

// liveWindow is a window id of this partition.
type liveWindow struct {
	*statelog.Track
	window *window.Window
	place  *list.Element
	// held and census are as they were last added to the partition's, and stale is set if they may have changed since.
	held   int
	census window.Census
	stale  bool
	// heardAt and heardIn are the track's ChangedAt and Changed, leaving out ticks.
	heardAt time.Time
	heardIn int64
	coast
	// cramped is set for a window id beyond [roomyWindowIDs], and recent while the packer spares it.
	cramped, recent bool
}

func (m *matching) take(ctx context.Context, record *kgo.Record) error {
	key, timestamp := record.Key, record.Timestamp.UnixMilli()
	if m.partition.repartitioned {
		origin := repartition.OriginOf(record)
		key, timestamp = origin.Key, origin.Timestamp
	}
	if err := m.decoder.Decode(ctx, key, record.Value, record.Headers, &m.edge); err != nil {
		return err
	}
	if key = record.Key; m.integerKeys {
		var err error
		if key, err = m.decoder.WindowKey(ctx, key); err != nil {
			return err
		}
	}
	var refusal *input.Refusal
	switch prior := m.decoder.Prior(); {
	case m.edge.Op == input.Tick && !m.plan.Timed:
		m.at.open.skipped++
	case m.edge.Op == input.Truncate:
		refusal = m.truncate(timestamp)
	case prior != nil:
		refusal = m.update(key, prior, timestamp)
	default:
		refusal = m.offer(key, &m.edge, timestamp)
	}
	if refusal != nil {
		return refusal
	}
	return nil
}

func (*matching) blocked() bool { return false }

// offer gives a record to the window of a key.
func (m *matching) offer(key []byte, e *input.Edge, timestamp int64) *input.Refusal {
	w, refusal := m.windowOf(key)
	if refusal != nil {
		return refusal
	}
	return m.feed(w, e, timestamp)
}

func (m *matching) feed(w *liveWindow, e *input.Edge, timestamp int64) *input.Refusal {
	if !e.HasTime {
		e.Time, e.HasTime, e.Stamped = timestamp, timestamp >= 0, true
	}
	m.packer.used(w)
	if refusal := m.checkLeap(w, e, timestamp); refusal != nil {
		return refusal
	}
	if refusal := m.change(w, e); refusal != nil {
		return m.explainLate(w, refusal)
	}
	switch e.Op {
	case input.Add:
		m.at.open.edges++
		m.countUnmatchable(w, e)
	case input.Tick:
		m.at.open.ticks++
	}
	// A tick brings nothing for an early snapshot, and keeps no window id from being dropped.
	if e.Op != input.Tick || w.place == nil {
		m.quiet.touch(w)
	}
	m.coasting.restart(w, m.at.now)
	return nil
}

func (m *matching) countUnmatchable(w *liveWindow, e *input.Edge) {
	flaw := m.plan.Unmatchable(e)
	switch flaw {
	case input.SelfLoop:
		m.at.open.selfLoops++
	case input.NotPositive:
		m.at.open.notPositive++
	default:
		return
	}
	if m.warned.dueEvery(string(flaw), m.at.now, time.Hour) {
		m.log.Warn("an edge can never be matched; "+flaw.Advice(), "reason", flaw, "window_id", w.ID)
	}
}

// change is the one way to change a window.
func (m *matching) change(w *liveWindow, e *input.Edge) *input.Refusal {
	m.current, m.kind = w, hopSnapshot
	w.window.KeepFirstFormat(m.saved.Version() == statelog.FirstVersion && m.version() == statelog.FirstVersion)
	if refusal := m.batch.Add(w.window, e, m.emit); refusal != nil {
		return refusal
	}
	if w.place == nil {
		m.admit(w)
	}
	m.saved.Touch(w.Track, m.at.now)
	if !w.stale {
		w.stale, m.changed = true, append(m.changed, w)
	}
	return nil
}

// account adds what a window's records have done to the metrics.
func (m *matching) account(w *liveWindow) {
	if !w.stale {
		return
	}
	m.at.open.tally.Add(w.window.TakeTally())
	m.noteHeld(w, w.window.Held())
	before := w.census
	w.census, w.stale = w.window.Census(), false
	m.census.note(before, w.census)
}

// windowOf returns a key's window. A new one is kept only once it has taken an edge.
func (m *matching) windowOf(key []byte) (*liveWindow, *input.Refusal) {
	if len(key) == 0 {
		if m.partition.Topic.Partitions > 1 {
			return nil, refuseKeyless(m.partition.Topic.Partitions)
		}
		key = defaultKey
	}
	// Most keys are their own window ids, and are found without a copy.
	if w := m.windows[string(key)]; w != nil && !bytes.HasPrefix(key, []byte("hex:")) {
		return w, nil
	}
	if refusal := m.decoder.CheckKey(key); refusal != nil {
		return nil, refusal
	}
	id := decode.WindowID(key)
	if w := m.windows[id]; w != nil {
		return w, nil
	}
	if m.windowIDs.full() {
		return nil, input.Refuse(reasonTooManyWindowIDs,
			"the instance already holds %d window ids; raise --max-window-ids, add instances or set --idle-drop, and if the key is not the window id, give --window-id-field",
			m.windowIDs.limit)
	}
	return &liveWindow{Track: &statelog.Track{ID: id}, window: m.plan.New(id)}, nil
}

func refuseKeyless(partitions int) *input.Refusal {
	return input.Refuse(reasonNoWindowID,
		"the record has no key, and the topic has %d partitions; key the records by window id, give --window-id-field or --fixed-window-id, or use a topic of one partition", partitions)
}

func (m *matching) admit(w *liveWindow) {
	w.Window, m.windows[w.ID] = w.window, w
	w.cramped = m.windowIDs.add(w.ID, m.partition.Number) > roomyWindowIDs
	m.packer.used(w)
	w.census = w.window.Census()
	m.census.Add(w.census, 1)
}

func (m *matching) forget(w *liveWindow) {
	m.account(w)
	m.census.Add(w.census, -1)
	delete(m.windows, w.ID)
	m.coasting.stop(w)
	m.windowIDs.remove(w.ID)
	m.noteHeld(w, 0)
}

func (m *matching) noteHeld(w *liveWindow, held int) {
	m.held += held - w.held
	w.held = held
}

// publish adds a snapshot of the current window to the open transaction.
func (m *matching) publish(snapshot *event.Snapshot) {
	// The clock was read at most a few edges ago, so nearly all of this was solving.
	solving := time.Since(m.at.now)
	m.metrics.Solve.Observe(solving.Seconds())
	if m.kind == hopSnapshot {
		m.current.ReplayCost += solving
	}
	m.warnOfStranded()
	m.at.open.addSnapshot(pendingSnapshot{Snapshot: snapshot, kind: m.kind, fetchedAt: m.at.fetchedAt})
	m.at.now = time.Now()
}

func (m *matching) warnOfStranded() {
	if count := m.current.window.Stranded(); count > 0 && m.warned.due("stranded", m.at.now) {
		m.log.Warn("some edges are far ahead of their window id's event time, and are held until it reaches them; check their timestamps, or raise --max-jump",
			"window_id", m.current.ID, "edges", count)
	}
}

func (m *matching) seal() {
	m.batch.Finish()
	for _, w := range m.changed {
		m.account(w)
	}
	m.changed = slices.Delete(m.changed, 0, len(m.changed))
	if version := m.version(); version != m.store.head.Version || m.at.open.forced {
		m.store.head.Version = version
		m.saved.SetHead(m.store.head)
	}
	m.saved.SetBookmark(m.bookmark())
	sealed := m.saved.Seal(m.at.offset, m.at.open.inputBytes, m.at.now)
	for _, r := range sealed.Records {
		m.at.open.add(m.store.record(r))
	}
	m.at.open.stateBytes, m.at.open.checkpoints = sealed.Bytes, sealed.Checkpoints
	flushed := m.saved.Next()
	if m.quiet.unflushed != nil {
		flushed = windowAt(m.quiet.unflushed).heardIn
	}
	m.at.open.note = fmt.Sprintf(noteFormat, flushed, m.saved.Credit)
	m.heldEdges.Set(int64(m.held))
	m.census.report()
	m.stateBytes.Set(int64(m.saved.Size()))
}

func (m *matching) release() {
	m.batch.Finish()
	for _, w := range m.windows {
		m.forget(w)
	}
	m.heldEdges.Set(0)
	m.census.report()
	m.stateBytes.Set(0)
	if m.merging != nil {
		m.merging.waiting.Set(0)
	}
}
