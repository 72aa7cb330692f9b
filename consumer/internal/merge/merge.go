// Package merge puts the records of several input partitions in time order
// again, after they have passed through the repartition topic. It does no I/O.
//
// The forwarder of each input partition, a source, gives every record a key with
// a [Keyer], and publishes a [Report] with each commit. A [Surveyor] turns all
// reports into grants, which say what is safe to match. The matching stage holds
// records in a [Queue] until a [Grant] covers them. A [Budget] stops a forwarder
// that is ahead, so that the queues stay small however long the backlog is.
package merge

import (
	"math"

	"github.com/slidematch/slidematch/internal/wire"
)

const (
	// Earliest is the key of a record that waits for no other.
	Earliest = math.MinInt64
	// Latest is above every key.
	Latest = math.MaxInt64
)

// Grant covers the records of one repartition partition whose offset is below
// Below and whose key is at most Through. Every record that must come before them
// is already in the partition.
type Grant struct{ Below, Through int64 }

// Stamp is what a forwarder adds to a record.
type Stamp struct {
	// Cuts counts how often the input partition has been truncated, after which offsets repeat.
	Cuts int64
	Key  int64
	// Grants ride on some records, for a reader that is far from the partition's end.
	Grants []Grant
}

// LongestStamp is more than the bytes of any stamp.
const LongestStamp = 64

// Append appends the stamp's bytes.
func (s Stamp) Append(b []byte) []byte {
	b = wire.AppendCount(b, s.Cuts)
	if s.Key != Earliest || len(s.Grants) > 0 {
		b = wire.AppendInt(b, s.Key)
	}
	for _, g := range s.Grants {
		b = wire.AppendInt(wire.AppendCount(b, g.Below), g.Through)
	}
	return b
}

// ReadStamp undoes Append. Where there is no stamp, the record waits for nothing.
func ReadStamp(b []byte) Stamp {
	s := Stamp{Key: Earliest}
	if len(b) == 0 {
		return s
	}
	in := wire.NewReader(b)
	s.Cuts = int64(in.Uint())
	if in.More() {
		s.Key = in.Int()
	}
	for in.More() && in.Err() == nil {
		s.Grants = append(s.Grants, Grant{Below: int64(in.Uint()), Through: in.Int()})
	}
	if in.Err() != nil {
		return Stamp{Key: Earliest}
	}
	return s
}
