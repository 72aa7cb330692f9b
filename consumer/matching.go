package consumer

import (
	"bytes"
	"cmp"
	"container/list"
	"context"
	"fmt"
	"log/slog"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/consumer/internal/legacy"
	"github.com/slidematch/slidematch/consumer/internal/metrics"
	"github.com/slidematch/slidematch/consumer/internal/rows"
	"github.com/slidematch/slidematch/consumer/internal/statelog"
	"github.com/slidematch/slidematch/consumer/internal/topics"
	"github.com/slidematch/slidematch/internal/churn"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/decode"
	"github.com/slidematch/slidematch/internal/window"
)

// defaultKey stands in for a missing one, on a topic of one partition.
var defaultKey = []byte("default")

// matching is the stage that feeds edges to their windows and publishes snapshots.
type matching struct {
	at        *cursor
	outcomes  *outcomes
	partition topics.Partition
	decoder   *decode.Decoder
	// integerKeys is set if the keys are not yet window ids.
	integerKeys bool
	// sources counts the input partitions whose records come here together. It is 0 unless they are repartitioned.
	sources             int
	plan                *window.Plan
	limits              window.Limits
	store               *stateStore
	peers               *peers
	router              router
	maxAhead            time.Duration
	fastClocks          fastClocks
	windowIDs           *windowIDs
	idleFlush, idleDrop time.Duration
	metrics             *metrics.Metrics
	solve               *solveWatch
	warned              warnings
	log                 *slog.Logger

	// edge is the record being decoded.
	edge    input.Edge
	windows map[string]*liveWindow
	// latest was last found by its key, or is nil.
	latest     *liveWindow
	quiet      quietOrder
	idleClocks idleClocks
	packer     packer
	batch      window.Batch
	// changed has the windows that the open transaction has changed.
	changed []*liveWindow
	saved   *statelog.Log
	// layout is how windows are saved in the format of that log.
	layout *window.Layout
	// hopsDue has the windows that must close hops before the next record.
	hopsDue []*liveWindow
	// halfTaken has the offsets of the updates that have removed their old edge, and not yet added the new one.
	halfTaken []int64
	// revisionWaits is set while a member's release keeps the state from being carried over.
	revisionWaits bool
	table         table

	held                  int
	heldEdges, stateBytes metrics.PartitionGauge
	census                census
}

// liveWindow is a window id of this partition.
type liveWindow struct {
	*statelog.Track
	window *window.Window
	// rows is nil unless the window id has had a table's rows.
	rows  *rows.Set
	place *list.Element
	// held and census are as they were last added to the partition's, and stale is set if they may have changed since.
	held   int
	census window.Census
	stale  bool
	// heardAt and heardIn are the track's ChangedAt and Changed, leaving out ticks.
	heardAt time.Time
	heardIn int64
	idleClock
	// churn belongs to whichever goroutine sends the partition's contribution.
	churn churn.Meter
	// cramped is set for a window id beyond [roomyWindowIDs], and recent while the packer spares it.
	cramped, recent bool
}

// TakeJournal implements [statelog.Window].
func (w *liveWindow) TakeJournal() []byte { return w.rows.TakeJournal(w.window.TakeJournal()) }

// AppendCheckpoint implements [statelog.Window].
func (w *liveWindow) AppendCheckpoint(b []byte) []byte {
	return w.window.AppendCheckpoint(w.rows.AppendCheckpoint(b))
}

func (m *matching) take(ctx context.Context, record *kgo.Record) bool {
	done := !m.at.hopsDue && m.takeFrom(ctx, record, record.Key, record.Timestamp.UnixMilli())
	if done {
		record.Recycle()
	}
	return done
}

// takeFrom takes a record to which its producer gave this key and timestamp. No hop may be due.
func (m *matching) takeFrom(ctx context.Context, record *kgo.Record, key []byte, timestamp int64) bool {
	return m.outcomes.settle(ctx, record, m.match(ctx, record, key, timestamp))
}

func (m *matching) match(ctx context.Context, record *kgo.Record, writtenKey []byte, timestamp int64) error {
	err := m.decoder.DecodeRecord(ctx, writtenKey, record, &m.edge)
	key := record.Key
	if err == nil && m.integerKeys {
		key, err = m.decoder.WindowKey(ctx, key)
	}
	if err != nil {
		return err
	}
	var refusal *input.Refusal
	switch change := m.decoder.Change(); {
	case m.edge.Op == input.Tick && !m.plan.Timed:
		m.at.open.skipped++
	case m.edge.Op == input.Truncate:
		return m.truncate(change.Place, timestamp)
	case change.OldRow != nil:
		return m.changeRow(rowChange{change, key, record.Offset, timestamp})
	default:
		refusal = m.offer(key, &m.edge, timestamp)
	}
	return asError(refusal)
}

// asError keeps a nil pointer from becoming an error that is not nil.
func asError(refusal *input.Refusal) error {
	if refusal == nil {
		return nil
	}
	return refusal
}

func (m *matching) reads() *decode.Decoder { return m.decoder }
func (*matching) oldest(read int64) int64  { return read }
func (*matching) poll() <-chan struct{}    { return nil }
func (*matching) blocked() <-chan struct{} { return nil }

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
	m.redate(w, e, timestamp)
	if refusal := cmp.Or(legacy.Adapt(m.layout, e), m.checkLeap(w, e, timestamp)); refusal != nil {
		return refusal
	}
	seq, hops := w.window.Seq(), m.at.open.hops
	refusal := m.change(w, e)
	if !changes(refusal) {
		return m.explainLate(w, refusal)
	}
	if e.Op != input.Tick && w.window.Seq() == seq { // a repeat
		return nil
	}
	if e.Ahead > 0 {
		m.countFast(w, e)
	}
	switch {
	case e.Op == input.Add && refusal == nil:
		m.at.open.edges++
		m.countUnmatchable(w, e)
		m.checkTicketKey(w, e)
	case e.Op == input.Tick:
		m.at.open.ticks++
	}
	// A tick brings nothing for an early snapshot, and keeps no window id from being dropped.
	if e.Op != input.Tick || w.place == nil {
		m.quiet.touch(w)
	}
	m.followRecord(w, m.at.open.hops > hops || w.window.HopDue())
	return refusal
}

// changes reports whether a record has changed its window.
func changes(refusal *input.Refusal) bool {
	return refusal == nil || window.LackedRoom(refusal)
}

func (m *matching) checkTicketKey(w *liveWindow, e *input.Edge) {
	if m.plan.Tickets() != nil && w.ID == string(e.U) && m.warned.dueEvery("ticket key", m.at.now, time.Hour) {
		m.log.Warn("a ticket's key is its own id, so it is alone in its window id and will never be matched; "+
			"key the tickets by their queue, or give --fixed-window-id for one queue or --window-id-field for several", "window_id", w.ID)
	}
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

// change is the one way to give a window a record.
func (m *matching) change(w *liveWindow, e *input.Edge) *input.Refusal {
	refusal := m.batch.Offer(w.window, e)
	if !changes(refusal) {
		return refusal
	}
	if w.window.HopDue() {
		m.closeFirstHop(w)
	}
	if w.place == nil {
		m.admit(w)
	}
	m.touch(w)
	return refusal
}

// touch has the open transaction save a window.
func (m *matching) touch(w *liveWindow) {
	m.saved.Touch(w.Track, m.at.now)
	if !w.stale {
		w.stale, m.changed = true, append(m.changed, w)
	}
}

// account adds what a window's records have done to the metrics.
func (m *matching) account(w *liveWindow) {
	if !w.stale {
		return
	}
	tally := w.window.TakeTally()
	m.at.open.tally.Add(tally)
	for side, waits := range w.window.TakeLeftWaits() {
		m.at.open.leftWaits[side] = append(m.at.open.leftWaits[side], waits...)
	}
	if tally.Failed > 0 && m.warned.dueEvery("failed pairs", m.at.now, time.Hour) {
		m.log.Warn("the rule failed or gave NaN for a pair of tickets, which is then not allowed", "window_id", w.ID)
	}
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
	if m.latest != nil && m.latest.ID == string(key) {
		return m.latest, nil
	}
	if w := m.windows[string(key)]; w != nil && !bytes.HasPrefix(key, []byte("hex:")) {
		m.latest = w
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
	fresh := m.plan.New(id)
	fresh.SaveAs(m.layout)
	return &liveWindow{Track: &statelog.Track{ID: id}, window: fresh}, nil
}

func refuseKeyless(partitions int) *input.Refusal {
	return input.Refuse(reasonNoWindowID,
		"the record has no key, and the topic has %d partitions; key the records by window id, give --window-id-field or --fixed-window-id, or use a topic of one partition", partitions)
}

func (m *matching) admit(w *liveWindow) {
	w.Window, m.windows[w.ID] = w, w
	w.cramped = m.windowIDs.add(w.ID, m.partition.Number) > roomyWindowIDs
	m.packer.used(w)
	w.census = w.window.Census()
	m.census.Add(w.census, 1)
}

func (m *matching) forget(w *liveWindow) {
	m.account(w)
	m.census.Add(w.census, -1)
	delete(m.windows, w.ID)
	m.latest = nil
	w.rows.Release()
	m.idleClocks.stop(w)
	m.windowIDs.remove(w.ID)
	m.noteHeld(w, 0)
}

func (m *matching) noteHeld(w *liveWindow, held int) {
	m.held += held - w.held
	w.held = held
}

func (m *matching) seal() { m.save(nil) }

// save completes the open transaction. Places says how far each input partition has been merged.
func (m *matching) save(places []byte) {
	m.batch.Finish()
	for _, w := range m.changed {
		m.account(w)
	}
	m.changed = slices.Delete(m.changed, 0, len(m.changed))
	m.sealHead()
	m.saved.SetBookmark(m.bookmark(places))
	sealed := m.saved.Seal(m.at.offset, m.at.open.inputBytes, m.at.now)
	for _, r := range sealed.Records {
		m.at.open.add(m.store.record(r))
	}
	m.at.open.stateBytes, m.at.open.checkpoints, m.at.open.matchedBytes = sealed.Bytes, sealed.Checkpoints, m.at.open.inputBytes
	flushed := m.saved.Next()
	if m.quiet.unflushed != nil {
		flushed = windowAt(m.quiet.unflushed).heardIn
	}
	m.at.open.note = fmt.Sprintf(noteFormat, flushed, m.saved.Credit)
	m.heldEdges.Set(int64(m.held))
	m.census.report()
	m.stateBytes.Set(int64(m.saved.Size()))
}

// release asks nothing of the windows, since one may have been interrupted.
func (m *matching) release() {
	for _, w := range m.windows {
		w.stale = false
		m.forget(w)
	}
	m.heldEdges.Set(0)
	m.census.report()
	m.stateBytes.Set(0)
}
