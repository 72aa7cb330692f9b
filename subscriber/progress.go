package subscriber

import (
	"maps"

	"github.com/twmb/franz-go/pkg/kgo"
)

// progress follows how far the caller has been given each partition, within one turn of its group.
type progress struct {
	committed map[int32]place
	// handled is the offset after the last record of which Next has nothing more to return.
	handled map[int32]int64
}

func newProgress(committed map[int32]place) progress {
	p := progress{committed: maps.Clone(committed), handled: map[int32]int64{}}
	for partition, at := range committed {
		p.handled[partition] = at.handled
	}
	return p
}

// repeats is true for a record that is read again only for the sake of an unfinished snapshot.
func (p *progress) repeats(record *kgo.Record) bool {
	return record.Offset < p.handled[record.Partition]
}

// pass takes a record as handled.
func (p *progress) pass(record *kgo.Record) {
	if p.handled != nil && !p.repeats(record) {
		p.handled[record.Partition] = record.Offset + 1
	}
}

// moved returns the places to commit. Begun has each partition's first part of an unfinished snapshot.
func (p *progress) moved(begun map[int32]int64) map[int32]place {
	places := map[int32]place{}
	for partition, handled := range p.handled {
		if handled <= p.committed[partition].handled {
			continue
		}
		at := place{handled, handled}
		if first, unfinished := begun[partition]; unfinished {
			at.resume = min(first, handled)
		}
		places[partition] = at
	}
	return places
}
