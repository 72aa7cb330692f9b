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
	"github.com/slidematch/slidematch/consumer/internal/topics"
	"github.com/slidematch/slidematch/consumer/internal/txn"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/decode"
)

// forwarding is the stage that keys records by the window id in their values.
// Its only state is the group's offset.
type forwarding struct {
	at      *cursor
	decoder *decode.Decoder
	// field holds the window id.
	field string
	to    topics.Topic
	// edge is the record being decoded.
	edge input.Edge
}

func (f *forwarding) begin(_ context.Context, committed txn.Position) (int64, error) {
	return committed.Offset, nil
}

func (f *forwarding) take(ctx context.Context, record *kgo.Record) error {
	if err := f.decoder.Decode(ctx, record.Value, &f.edge); err != nil {
		return err
	}
	if len(f.edge.WindowID) == 0 {
		return input.Refuse(reasonNoWindowID, "the field %s, which --window-id-field names, is missing or empty", f.field)
	}
	wrapped := repartition.Wrap(record, f.to.Name, string(f.edge.WindowID))
	if size := sizeOf(wrapped); size > f.to.Room() {
		return input.Refuse(input.RecordTooLarge, "the record takes %d bytes, too many for topic %s; raise its max.message.bytes", size, f.to.Name)
	}
	f.at.open.add(wrapped)
	f.at.open.forwarded++
	return nil
}

func (f *forwarding) idle() time.Time { return f.at.never() }

func (f *forwarding) seal() {}

func (f *forwarding) release() {}

// checkForwardedOffsets refuses to forward the input a second time. Forwarding
// commits an offset before its first record, so records without one mean that
// the offsets have gone.
func checkForwardedOffsets(ctx context.Context, admin *kadm.Client, group string, layout *topics.Layout) error {
	ends, err := admin.ListEndOffsets(ctx, layout.Repartition.Name)
	if err = errors.Join(err, ends.Error()); err != nil {
		return fmt.Errorf("listing the offsets of topic %s: %w", layout.Repartition.Name, err)
	}
	used := false
	ends.Each(func(end kadm.ListedOffset) { used = used || end.Offset > 0 })
	committed, err := admin.FetchOffsets(ctx, group)
	if err != nil && !errors.Is(err, kerr.GroupIDNotFound) {
		return fmt.Errorf("reading the offsets of group %s: %w", group, err)
	}
	if used && len(committed[layout.Input.Name]) == 0 {
		return halt.Errorf("group %s has repartitioned records before, but has no offsets for topic %s: they expired, or the topic was recreated; set the group's offsets to where it stopped, or %s",
			group, layout.Input.Name, halt.ResetAdvice)
	}
	return nil
}
