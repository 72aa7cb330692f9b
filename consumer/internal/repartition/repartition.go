// Package repartition wraps an input record for the repartition topic, so that
// it is keyed by window id and the original can still be told.
package repartition

import (
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/internal/wire"
)

const (
	// originHeader, always the last, holds the timestamp, partition, offset and key
	// of the original. A record's own timestamp would be the broker's to change.
	originHeader = "origin"
	// StampHeader comes just before it, if the record has a stamp.
	StampHeader = "slidematch"
)

// Wrap returns the record to write to the repartition topic.
func Wrap(record *kgo.Record, topic string, windowID []byte) *kgo.Record {
	origin := wire.AppendInt(make([]byte, 0, 24+len(record.Key)), record.Timestamp.UnixMilli())
	origin = wire.AppendCount(wire.AppendCount(origin, record.Partition), record.Offset)
	origin = wire.AppendBytes(wire.AppendBool(origin, record.Key != nil), record.Key)
	headers := append(make([]kgo.RecordHeader, 0, len(record.Headers)+2), record.Headers...)
	return &kgo.Record{
		Topic:   topic,
		Key:     slices.Clone(windowID),
		Value:   record.Value,
		Headers: append(headers, kgo.RecordHeader{Key: originHeader, Value: origin}),
	}
}

// AddStamp gives a wrapped record its stamp.
func AddStamp(wrapped *kgo.Record, stamp []byte) {
	wrapped.Headers = slices.Insert(wrapped.Headers, len(wrapped.Headers)-1, kgo.RecordHeader{Key: StampHeader, Value: stamp})
}

// headerAt returns the value of the n-th header from the end, if it has that key.
func headerAt(wrapped *kgo.Record, n int, key string) []byte {
	if at := len(wrapped.Headers) - n; at >= 0 && wrapped.Headers[at].Key == key {
		return wrapped.Headers[at].Value
	}
	return nil
}

// Stamp returns a wrapped record's stamp, or nil.
func Stamp(wrapped *kgo.Record) []byte { return headerAt(wrapped, 2, StampHeader) }

// Origin is where a record came from.
type Origin struct {
	// Timestamp counts milliseconds since the epoch.
	Timestamp int64
	// Partition is -1 for a record that someone else wrote, which is its own origin.
	Partition int32
	Offset    int64
	Key       []byte
}

// OriginOf reads a wrapped record's origin.
func OriginOf(wrapped *kgo.Record) Origin {
	in := wire.NewReader(headerAt(wrapped, 1, originHeader))
	origin := Origin{Timestamp: in.Int(), Partition: int32(in.Uint()), Offset: int64(in.Uint())}
	if keyed, key := in.Bool(), in.Bytes(); keyed {
		origin.Key = key
	}
	if in.Close() != nil {
		return Origin{Timestamp: wrapped.Timestamp.UnixMilli(), Partition: -1, Offset: wrapped.Offset}
	}
	return origin
}

// Original undoes Wrap. It returns a record that someone else wrote as it is.
func Original(wrapped *kgo.Record, inputTopic string) *kgo.Record {
	origin := OriginOf(wrapped)
	if origin.Partition < 0 {
		return wrapped
	}
	headers := wrapped.Headers[:len(wrapped.Headers)-1]
	if Stamp(wrapped) != nil {
		headers = headers[:len(headers)-1]
	}
	return &kgo.Record{
		Topic: inputTopic, Partition: origin.Partition, Offset: origin.Offset, Timestamp: time.UnixMilli(origin.Timestamp),
		Key: origin.Key, Value: wrapped.Value, Headers: headers,
	}
}
