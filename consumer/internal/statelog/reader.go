package statelog

import (
	"bytes"
	"cmp"
	"maps"
	"slices"
)

// Reader gathers the committed records of a state partition. It keeps only
// the latest of each key, so its memory follows the state and not its history.
type Reader struct {
	// Undeleted, unless nil, may declare a checkpoint dead that no roster excludes. Sum is its
	// checksum, and excess is how far the sum over all checkpoints is above the manifest's.
	Undeleted func(head *Head, excess, sum uint32) bool

	latest map[string]Record
}

// NewReader returns an empty Reader.
func NewReader() *Reader { return &Reader{latest: map[string]Record{}} }

// Add takes the next record, and copies what it keeps.
func (r *Reader) Add(record Record) {
	if !OfForwarder(record.Key) {
		r.keep(record)
	}
}

func (r *Reader) keep(record Record) {
	if record.Value == nil {
		delete(r.latest, string(record.Key))
		return
	}
	r.latest[string(record.Key)] = Record{Value: bytes.Clone(record.Value), Time: record.Time}
}

// take removes a blob's records and returns its checked payload. It leaves
// those beyond the part that ends in the checksum: a longer blob had them.
func (r *Reader) take(name string) (payload []byte, stored blob, err error) {
	var parts [][]byte
	for {
		record, found := r.latest[partKey(name, len(parts))]
		if !found {
			break
		}
		parts = append(parts, record.Value)
	}
	for whole := slices.Concat(parts...); len(parts) > 0; parts = parts[:len(parts)-1] {
		if payload, sum, ok := checked(name, whole); ok {
			for part := range parts {
				delete(r.latest, partKey(name, part))
			}
			return payload, blob{size: len(whole), parts: len(parts), sum: sum}, nil
		}
		whole = whole[:len(whole)-len(parts[len(parts)-1])]
	}
	return nil, blob{}, failsChecksum(name)
}

func (r *Reader) takeHead() (*Head, blob, error) {
	payload, stored, err := r.take(headName)
	if err != nil {
		return nil, blob{}, err
	}
	head, err := parseHead(payload)
	return head, stored, err
}

// State is what a partition has saved.
type State struct {
	Head *Head
	// Offset is the next offset of the input partition.
	Offset int64
	// Windows are sorted by when they last changed.
	Windows []*Saved
	// Log goes on from this state, once each track has been given its Window.
	Log *Log
}

// Saved is the state of one window id.
type Saved struct {
	Track *Track
	// Checkpoint is nil where the journals reach back to the first edge.
	Checkpoint []byte
	Journals   [][]byte
	// covers is the newest journal whose changes the checkpoint includes.
	covers int64
}

// Finish checks the records and returns the state, or nil where there is none.
// Its error is a [*CorruptError] or a [*NewerError].
func (r *Reader) Finish(partBytes int) (*State, error) {
	if len(r.latest) == 0 {
		return nil, nil
	}
	if _, found := r.latest[headName]; !found {
		return nil, corrupt("there are records but no head record; is this another program's topic?")
	}
	head, stored, err := r.takeHead()
	if err != nil {
		return nil, err
	}
	l := loading{Reader: r, windows: map[string]*Saved{}}
	l.Head, l.Log = head, &Log{partBytes: partBytes, oldest: 1, head: *head, headBlob: stored}
	for _, step := range []func() error{l.readBlobs, l.orderJournals, l.readEntries, l.checkCheckpoints, l.applyJournals} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	l.Windows = slices.SortedFunc(maps.Values(l.windows), func(a, b *Saved) int {
		return cmp.Or(cmp.Compare(a.Track.Changed, b.Track.Changed), cmp.Compare(a.Track.ID, b.Track.ID))
	})
	return &l.State, nil
}
