package view

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math/bits"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/subscriber"
)

// Feed says where a board's snapshots come from.
type Feed struct {
	Kafka   config.Kafka
	Topic   string
	FromEnd bool
	Log     *slog.Logger
	// Tap, if set, sees each snapshot once the board has it.
	Tap func(*event.Snapshot)
}

// Follow adds a topic's snapshots to the board until ctx ends. It fails if the
// cluster is unreachable at first, or refuses it. Later outages show on the page.
func (b *Board) Follow(ctx context.Context, feed Feed) error {
	snapshots, err := subscriber.New(feed.Kafka, feed.Topic, subscriber.Options{
		FromEnd: feed.FromEnd,
		Logger:  slog.New(slog.NewMultiHandler(feed.Log.Handler(), problemHandler{b})),
	})
	if err != nil {
		return err
	}
	defer snapshots.Close()
	for ctx.Err() == nil {
		snapshot, err := snapshots.Next(ctx)
		if _, badRecord := errors.AsType[*subscriber.RecordError](err); badRecord {
			// On the wrong topic every record is bad, so the log thins out.
			if skipped := b.countSkipped(); bits.OnesCount64(uint64(skipped)) == 1 {
				feed.Log.Warn("skipping a record", "error", err, "skipped", skipped)
			}
			continue
		}
		if err != nil && ctx.Err() == nil {
			return err
		}
		if err != nil {
			break
		}
		b.Add(&snapshot)
		if feed.Tap != nil {
			feed.Tap(&snapshot)
		}
	}
	return nil
}

func (b *Board) countSkipped() int64 {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.skipped++
	return b.skipped
}

// problemHandler shows the subscriber's warning on the page until its next line,
// which says that the trouble is over.
type problemHandler struct{ board *Board }

func (h problemHandler) Enabled(context.Context, slog.Level) bool { return true }
func (h problemHandler) WithAttrs([]slog.Attr) slog.Handler       { return h }
func (h problemHandler) WithGroup(string) slog.Handler            { return h }

func (h problemHandler) Handle(_ context.Context, record slog.Record) error {
	problem := ""
	if record.Level >= slog.LevelWarn {
		problem = "Kafka: " + record.Message
		record.Attrs(func(attr slog.Attr) bool {
			problem += fmt.Sprintf(" (%s)", attr.Value)
			return true
		})
	}
	h.board.report(problem)
	return nil
}
