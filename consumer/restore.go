package consumer

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/consumer/internal/legacy"
	"github.com/slidematch/slidematch/consumer/internal/lineage"
	"github.com/slidematch/slidematch/consumer/internal/rows"
	"github.com/slidematch/slidematch/consumer/internal/statelog"
	"github.com/slidematch/slidematch/consumer/internal/txn"
	"github.com/slidematch/slidematch/internal/window"
	"github.com/slidematch/slidematch/internal/wire"
)

// noteFormat is the metadata of the group's offset. It marks the offset as one
// that state goes with, and carries two hints that cost nothing there: which
// window ids have had their early snapshots, and the credit for checkpoints.
const noteFormat = "slidematch flushed=%d credit=%d"

// begin starts a partition without state where the group's offset says: that is the user's choice.
func (m *matching) begin(ctx context.Context, committed txn.Position) error {
	return m.restore(ctx, committed, committed.Offset, func(*wire.Reader) {})
}

// restore rebuilds the partition's windows. If it has no state, it starts at the offset first.
func (m *matching) restore(ctx context.Context, committed txn.Position, first int64, loadPlaces func(*wire.Reader)) error {
	began := time.Now()
	saved, err := m.store.readWindows(ctx)
	if err != nil {
		return err
	}
	var flushed, credit int64
	_, foreign := fmt.Sscanf(committed.Note, noteFormat, &flushed, &credit)
	ours := foreign == nil && committed.Offset >= 0
	switch {
	case saved == nil && ours:
		return m.store.missing(committed.Offset)
	case saved == nil:
		m.adoptPlan()
		m.saved, m.at.offset, m.at.open.forced = statelog.New(m.store.head, m.store.partBytes), first, true
		m.log.Info("starting a partition with no saved state")
		return m.loadBookmark(loadPlaces)
	}
	if err := checkHead(saved.Head, m.store.head); err != nil {
		return err
	}
	if err := m.choosePlan(saved.Head); err != nil {
		return err
	}
	m.adoptPlan()
	if err := m.rebuild(ctx, saved, flushed); err != nil {
		return err
	}
	if behind := (m.at.hopsDue || m.store.head.Epoch > saved.Head.Epoch) && committed.Offset == saved.Offset-1; !behind {
		if err := m.store.checkOffset(committed.Offset, saved.Offset, ours); err != nil {
			return err
		}
	}
	m.saved, saved.Log.Credit, m.at.offset = saved.Log, credit, saved.Offset
	m.store.head = keepIDs(m.store.head, saved.Head)
	m.at.open.forced = !ours || m.store.head.InputID != saved.Head.InputID || m.store.head.Revision != saved.Head.Revision || m.mayUpgrade()
	m.sealHead() // now, so that the first assignments have their ids
	m.followFormat()
	m.stateBytes.Set(int64(m.saved.Size()))
	m.heldEdges.Set(int64(m.held))
	m.census.report()
	m.metrics.Restore.Observe(time.Since(began).Seconds())
	m.log.Info("restored a partition", "window_ids", len(m.windows), "bytes", m.saved.Size(), "offset", saved.Offset,
		"took", time.Since(began).Round(time.Millisecond))
	return m.loadBookmark(loadPlaces)
}

// adoptPlan adds what is this session's own, once the settings are chosen.
func (m *matching) adoptPlan() { m.plan = m.plan.Interruptible(m.at.interrupt).Within(m.limits) }

func (m *matching) rebuild(ctx context.Context, state *statelog.State, flushed int64) error {
	saved, epochs, unfit := state.Windows, make([]int, len(state.Windows)), new(atomic.Int64)
	windows, sets := make([]*window.Window, len(saved)), make([]*rows.Set, len(saved))
	for i, s := range saved {
		var err error
		if sets[i], err = m.table.Restore(s.Track.ID, s.Checkpoint, s.Journals); err != nil {
			return m.store.unusable(fmt.Errorf("window id %q: %w", s.Track.ID, err))
		}
	}
	replays, ctx := errgroup.WithContext(ctx)
	replays.SetLimit(runtime.GOMAXPROCS(0))
	for i, s := range saved {
		replay := func() (err error) {
			if err := ctx.Err(); err != nil {
				return err
			}
			began := time.Now()
			if windows[i], err = legacy.Restore(m.plan, s.Track.ID, s.Checkpoint, s.Journals...); errors.Is(err, window.ErrFolded) {
				return refuseFolded(state.Head, s.Track.ID, err)
			} else if err != nil {
				return m.store.unusable(fmt.Errorf("window id %q: %w", s.Track.ID, err))
			}
			if len(s.Journals) > 0 {
				s.Track.ReplayCost = time.Since(began)
			}
			s.Checkpoint, s.Journals, epochs[i] = nil, nil, windows[i].OldestEpoch()
			unfit.Add(int64(windows[i].Unfit()))
			windows[i].Pack()
			return nil
		}
		replays.Go(func() error { return algo.Interruptible(replay) })
	}
	if err := replays.Wait(); err != nil {
		return err
	}
	lineage.ForgetBefore(&m.store.head, slices.Min(append(epochs, m.store.head.Epoch)))
	if count := unfit.Load(); count > 0 {
		m.log.Warn("some tickets lack a field that the rule now reads; they get no pair until they are sent again, and otherwise expire as usual", "tickets", count)
	}
	for i, s := range saved {
		w := &liveWindow{Track: s.Track, window: windows[i], rows: sets[i]}
		m.admit(w)
		m.noteHeld(w, w.window.Held())
		m.quiet.touch(w)
		m.idleClocks.restart(w, w.ChangedAt)
		m.noteHopsDue(w)
		if w.Changed < flushed {
			m.quiet.flushed()
		}
	}
	return nil
}
