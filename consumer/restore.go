package consumer

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/consumer/internal/merge"
	"github.com/slidematch/slidematch/consumer/internal/statelog"
	"github.com/slidematch/slidematch/consumer/internal/txn"
	"github.com/slidematch/slidematch/internal/window"
	"github.com/slidematch/slidematch/internal/wire"
)

// noteFormat is the metadata of the group's offset. It marks the offset as one
// that state goes with, and carries two hints that cost nothing there: which
// window ids have had their early snapshots, and the credit for checkpoints.
const noteFormat = "slidematch flushed=%d credit=%d"

// begin restores the partition's windows.
func (m *matching) begin(ctx context.Context, committed txn.Position) error {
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
		m.saved, m.at.open.forced = statelog.New(m.store.head, m.store.partBytes), true
		// Where to begin the input is the user's choice. All of the repartition topic is to be matched.
		if m.at.offset = committed.Offset; m.partition.repartitioned {
			m.at.offset = -1
		}
		m.log.Info("starting a partition with no saved state")
		return m.loadBookmark()
	}
	if err := cmp.Or(checkHead(saved.Head, m.store.head), m.store.checkOffset(committed.Offset, saved.Offset, ours)); err != nil {
		return err
	}
	if err := m.rebuild(ctx, saved.Windows, flushed); err != nil {
		return err
	}
	m.saved, saved.Log.Credit, m.at.offset = saved.Log, credit, saved.Offset
	m.store.head = keepIDs(m.store.head, saved.Head)
	m.at.open.forced = !ours || m.store.head.InputID != saved.Head.InputID
	m.stateBytes.Set(int64(m.saved.Size()))
	m.census.report()
	m.metrics.Restore.Observe(time.Since(began).Seconds())
	m.log.Info("restored a partition", "window_ids", len(m.windows), "bytes", m.saved.Size(), "offset", saved.Offset,
		"took", time.Since(began).Round(time.Millisecond))
	return m.loadBookmark()
}

// bookmark holds the trail, and how far each input partition has been merged.
func (m *matching) bookmark() []byte {
	b := m.at.trail.append(nil)
	if m.merging != nil {
		b = m.merging.queue.AppendPlaces(b)
	}
	return b
}

func (m *matching) loadBookmark() error {
	in := wire.NewReader(m.saved.Bookmark())
	if in.More() {
		m.at.trail = readTrail(in)
	}
	if m.merging != nil {
		m.merging.queue = merge.NewQueue[*kgo.Record](in)
	}
	if err := in.Close(); err != nil {
		return m.store.unusable(err)
	}
	return nil
}

// version returns the format to write: the first, for as long as another member could not read a later one.
func (m *matching) version() int {
	if m.peers.firstFormat() && (m.merging == nil || !m.merging.stamped) {
		return statelog.FirstVersion
	}
	return statelog.Version
}

// upgrade commits the present format as soon as it may, and returns when to look again.
func (m *matching) upgrade() time.Time {
	if m.saved.Version() == statelog.Version {
		return m.at.never()
	}
	m.at.open.forced = m.at.open.forced || m.version() == statelog.Version
	return m.at.now.Add(upgradePause)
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
		m.coasting.restart(w, w.ChangedAt)
		if w.Changed < flushed {
			m.quiet.flushed()
		}
	}
	return nil
}
