package consumer

import (
	"context"
	"fmt"
	"runtime"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/slidematch/slidematch/consumer/internal/halt"
	"github.com/slidematch/slidematch/consumer/internal/statelog"
	"github.com/slidematch/slidematch/consumer/internal/txn"
	"github.com/slidematch/slidematch/internal/window"
)

// noteFormat is the metadata of the group's offset. It marks the offset as one
// that state goes with, and carries two hints that cost nothing there: which
// window ids have had their early snapshots, and the credit for checkpoints.
const noteFormat = "slidematch flushed=%d credit=%d"

// begin restores the partition's windows.
func (m *matching) begin(ctx context.Context, committed txn.Position) (int64, error) {
	began := time.Now()
	saved, err := m.store.read(ctx)
	if err != nil {
		return 0, err
	}
	var flushed, credit int64
	_, foreign := fmt.Sscanf(committed.Note, noteFormat, &flushed, &credit)
	ours := foreign == nil && committed.Offset >= 0
	switch {
	case saved == nil && ours:
		return 0, halt.Errorf("the saved state is missing: group %s has reached offset %d, but topic %s holds nothing for the partition; name the right --state-topic, or %s",
			m.store.head.Group, committed.Offset, m.store.topic.Name, halt.ResetAdvice)
	case saved == nil:
		m.saved, m.at.open.forced = statelog.New(m.store.head, m.store.partBytes), true
		m.log.Info("starting a partition with no saved state")
		return committed.Offset, nil
	}
	if err := checkHead(saved.Head, m.store.head); err != nil {
		return 0, err
	}
	if ours && committed.Offset > saved.Offset {
		return 0, m.store.unusable(&statelog.CorruptError{Problem: fmt.Sprintf(
			"it ends at input offset %d, but the group has committed %d", saved.Offset, committed.Offset)})
	}
	if committed.Offset >= 0 && committed.Offset != saved.Offset {
		m.log.Warn("ignoring an offset that another tool set, because the saved windows would not match it; use 'slidematch reset' to move",
			"group_offset", committed.Offset, "state_offset", saved.Offset)
	}
	if err := m.rebuild(ctx, saved.Windows, flushed); err != nil {
		return 0, err
	}
	m.saved, saved.Log.Credit = saved.Log, credit
	m.at.open.forced = !ours
	m.stateBytes.Set(int64(m.saved.Size()))
	m.metrics.Restore.Observe(time.Since(began).Seconds())
	m.log.Info("restored a partition", "window_ids", len(m.windows), "bytes", m.saved.Size(), "offset", saved.Offset,
		"took", time.Since(began).Round(time.Millisecond))
	return saved.Offset, nil
}

func (m *matching) rebuild(ctx context.Context, saved []*statelog.Saved, flushed int64) error {
	windows := make([]*window.Window, len(saved))
	replays, ctx := errgroup.WithContext(ctx)
	replays.SetLimit(runtime.GOMAXPROCS(0))
	for i, s := range saved {
		replays.Go(func() (err error) {
			if err := ctx.Err(); err != nil {
				return err
			}
			began := time.Now()
			if windows[i], err = m.plan.Restore(s.Track.ID, s.Checkpoint, s.Journals...); err != nil {
				return m.store.unusable(fmt.Errorf("window id %q: %w", s.Track.ID, err))
			}
			if len(s.Journals) > 0 {
				s.Track.ReplayCost = time.Since(began)
			}
			s.Checkpoint, s.Journals = nil, nil
			windows[i].Pack()
			return nil
		})
	}
	if err := replays.Wait(); err != nil {
		return err
	}
	for i, s := range saved {
		w := &liveWindow{Track: s.Track, window: windows[i]}
		m.admit(w)
		m.noteHeld(w, w.window.Held())
		m.quiet.touch(w)
		if w.Changed < flushed {
			m.quiet.flushed()
		}
	}
	return nil
}
