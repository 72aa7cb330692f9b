package consumer

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/consumer/internal/halt"
	"github.com/slidematch/slidematch/consumer/internal/repartition"
	"github.com/slidematch/slidematch/consumer/internal/txn"
	"github.com/slidematch/slidematch/internal/input"
)

// forwarding is the stage that keys records by the window id in their values.
// Its only state is the group's offset.
type forwarding struct{ *session }

func (f *forwarding) begin(committed txn.Position) (int64, error) { return committed.Offset, nil }

func (f *forwarding) take(record *kgo.Record) error {
	if err := f.decoder.Decode(f.reading, record.Value, &f.edge); err != nil {
		return err
	}
	if len(f.edge.WindowID) == 0 {
		return input.Refuse(reasonNoWindowID, "the field %s, which --window-id-field names, is missing or empty", f.settings.WindowIDField)
	}
	topic := f.layout.Repartition
	wrapped := repartition.Wrap(record, topic.Name, string(f.edge.WindowID))
	if size := sizeOf(wrapped); size > topic.Room() {
		return input.Refuse(input.RecordTooLarge, "the record takes %d bytes, too many for topic %s; raise its max.message.bytes", size, topic.Name)
	}
	f.open.add(wrapped)
	f.open.forwarded++
	return nil
}

func (f *forwarding) idle() time.Time { return f.never() }

func (f *forwarding) seal() {}

func (f *forwarding) release() {}

// checkForwardedOffsets refuses to forward the input a second time. Forwarding
// commits an offset before its first record, so records without one mean that
// the offsets have gone.
func (s *service) checkForwardedOffsets(ctx context.Context, admin *kadm.Client) error {
	ends, err := admin.ListEndOffsets(ctx, s.layout.Repartition.Name)
	if err = errors.Join(err, ends.Error()); err != nil {
		return fmt.Errorf("listing the offsets of topic %s: %w", s.layout.Repartition.Name, err)
	}
	used := false
	ends.Each(func(end kadm.ListedOffset) { used = used || end.Offset > 0 })
	committed, err := admin.FetchOffsets(ctx, s.settings.Group)
	if err != nil && !errors.Is(err, kerr.GroupIDNotFound) {
		return fmt.Errorf("reading the offsets of group %s: %w", s.settings.Group, err)
	}
	if used && len(committed[s.layout.Input.Name]) == 0 {
		return halt.Errorf("group %s has repartitioned records before, but has no offsets for topic %s: they expired, or the topic was recreated; set the group's offsets to where it stopped, or %s",
			s.settings.Group, s.layout.Input.Name, halt.ResetAdvice)
	}
	return nil
}

const trimInterval = 30 * time.Second

// trimmer deletes the records of the repartition topic that have been matched.
type trimmer struct {
	*service
	admin  *kadm.Client
	last   time.Time
	warned bool
}

func (t *trimmer) trim(ctx context.Context) {
	var matched kadm.Offsets
	t.group.each(func(w *worker) {
		if offset := w.lag.position(); w.topic == t.layout.Repartition && offset > 0 {
			matched.AddOffset(w.topic.Name, w.partition, offset, -1)
		}
	})
	if len(matched) == 0 || time.Since(t.last) < trimInterval {
		return
	}
	t.last = time.Now()
	ctx, cancel := context.WithTimeout(ctx, checkTimeout)
	defer cancel()
	deleted, err := t.admin.DeleteRecords(ctx, matched)
	if err = errors.Join(err, deleted.Error()); err != nil && !t.warned && ctx.Err() == nil {
		t.log.Warn("could not delete matched records, so the repartition topic grows; the service needs the Delete ACL on it",
			"topic", t.layout.Repartition.Name, "cause", err)
	}
	t.warned = err != nil
}
