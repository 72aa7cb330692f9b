package repartition

import (
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/consumer/internal/rows"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/decode"
	"github.com/slidematch/slidematch/internal/wire"
)

// withdrawalHeader is the first header of a withdrawal, which has no key.
const withdrawalHeader = "withdraws"

// Withdrawal returns the short record that has a partition remove a row, if one of its window ids has that.
func Withdrawal(record *kgo.Record, topic string, change *decode.Change, removal *input.Edge) *kgo.Record {
	b := rows.AppendPlace(wire.AppendBytes(wire.AppendBytes(nil, change.OldRow), change.OldWindowID), change.Place)
	b = wire.AppendBytes(wire.AppendBytes(wire.AppendBytes(wire.AppendCount(b, int(removal.Op)), removal.ID), removal.U), removal.V)
	if removal.HasTime {
		b = wire.AppendInt(b, removal.Time)
	}
	short := kgo.Record{Partition: record.Partition, Offset: record.Offset, Timestamp: record.Timestamp, Value: b, Headers: []kgo.RecordHeader{{Key: withdrawalHeader}}}
	return Wrap(&short, topic, nil)
}

// ReadWithdrawal undoes Withdrawal. It reports false for any other record.
func ReadWithdrawal(wrapped *kgo.Record, change *decode.Change, removal *input.Edge) bool {
	if len(wrapped.Key) > 0 || len(wrapped.Headers) == 0 || wrapped.Headers[0].Key != withdrawalHeader {
		return false
	}
	in := wire.NewReader(wrapped.Value)
	*change = decode.Change{OldRow: in.Bytes(), OldWindowID: in.Bytes(), Place: rows.ReadPlace(in), Keyed: true, Untraced: true}
	*removal = input.Edge{Op: input.Op(in.Index(int(input.Leave) + 1)), W: 1, ID: in.Bytes(), U: in.Bytes(), V: in.Bytes()}
	if removal.HasTime = in.More(); removal.HasTime {
		removal.Time = in.Int()
	}
	return in.Close() == nil && removal.Op.Removes()
}
