package consumer

import (
	"context"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/consumer/internal/fetch"
	"github.com/slidematch/slidematch/consumer/internal/halt"
	"github.com/slidematch/slidematch/internal/wire"
)

// trail is what shows a truncation after the log has grown again. A new leader has a
// new epoch, but a broker that loses its last writes in a crash may come back with the same.
type trail struct {
	// epoch is the leader epoch of the last record read.
	epoch int32
	// offset and timestamp are those of the last data record, and latest is the highest timestamp so far.
	offset, timestamp, latest int64
}

var noTrail = trail{epoch: -1, offset: -1}

func (t *trail) follow(record *kgo.Record) {
	t.epoch = record.LeaderEpoch
	if !record.Attrs.IsControl() {
		t.offset, t.timestamp = record.Offset, record.Timestamp.UnixMilli()
		t.latest = max(t.latest, t.timestamp)
	}
}

func (t trail) append(b []byte) []byte {
	b = wire.AppendInt(wire.AppendInt(b, t.epoch), t.offset)
	return wire.AppendInt(wire.AppendInt(b, t.timestamp), t.latest-t.timestamp)
}

func readTrail(in *wire.Reader) trail {
	t := trail{epoch: int32(in.Int()), offset: in.Int(), timestamp: in.Int()}
	t.latest = t.timestamp + in.Int()
	return t
}

func (s *session) checkTruncation(span fetch.Span) error {
	cut, err := s.conn.findCut(s.reading, s.at, span)
	if err != nil || cut >= s.at.offset {
		return err
	}
	if !s.skipLostInput {
		return halt.Errorf("the partition was truncated to offset %d, as after an unclean leader election, but %d was reached before; "+
			"start with --skip-lost-input to keep the windows and read on from there, or %s", cut, s.at.offset, halt.ResetAdvice)
	}
	s.log.Warn("continuing from where the partition was truncated; the windows keep the records that it lost", "from", cut, "reached", s.at.offset)
	s.status.lag.forgetEnd()
	s.at.open.lost += s.at.offset - cut
	s.at.offset, s.at.trail = cut, noTrail
	s.at.cuts++
	return nil
}

// findCut returns the offset up to which the partition is what it was when it was read.
func (c *connection) findCut(ctx context.Context, at *cursor, span fetch.Span) (int64, error) {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	p, last := c.partition, at.trail
	if last.epoch >= 0 {
		epochEnd, err := c.reader.EpochEnd(ctx, p, last.epoch)
		if err != nil || epochEnd >= 0 && epochEnd < min(span.End, at.offset) {
			return epochEnd, err
		}
	}
	if last.offset < span.Start {
		return span.End, nil
	}
	if last.offset < span.End {
		record, err := c.reader.RecordAt(ctx, p, last.offset)
		if record == nil || record.Timestamp.UnixMilli() == last.timestamp {
			return span.End, err
		}
	}
	cut := min(span.End, last.offset)
	newer, err := c.reader.FirstAfter(ctx, p, last.latest)
	if newer >= 0 {
		cut = min(cut, newer)
	}
	return cut, err
}
