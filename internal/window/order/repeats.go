package order

import (
	"cmp"
	"encoding/binary"
	"maps"
	"math"
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/wire"
)

// longestLead bounds how much longer than others a record from a fast clock is remembered.
const longestLead = 60 * 60 * 1000

// Print identifies a record by its own time, and a hash of the rest. Saved state holds the hash.
type Print struct {
	Time int64
	Hash uint64
}

// PrintOf returns the print of a record that has a time.
func PrintOf(in *input.Edge) Print {
	var space [128]byte
	b := append(space[:0], byte(in.Op))
	if in.Op == input.Add || in.Op == input.Resize {
		b = binary.LittleEndian.AppendUint64(b, math.Float64bits(in.W))
	}
	for _, text := range [...][]byte{in.U, in.V, in.ID} {
		b = append(binary.AppendUvarint(b, uint64(len(text))), text...)
	}
	b = append(b, in.Fields...)
	return Print{Time: in.Time + in.Ahead, Hash: xxhash.Sum64(b)}
}

// Repeats remembers the records whose times are in the window. The zero value has none.
type Repeats struct {
	// until has the last start of a window in which each is remembered, and latest is the highest of those.
	until  map[Print]int64
	latest int64
	// kept is how many the last purge has left.
	kept int
}

// Len counts the records, of which some may have left the window. It takes a nil set too.
func (r *Repeats) Len() int {
	if r == nil {
		return 0
	}
	return len(r.until)
}

// Has reports whether a record has come before, given the clock's [Clock.Start].
func (r *Repeats) Has(p Print, start int64) bool {
	until, found := r.until[p]
	return found && until >= start
}

// Add remembers a record that takes effect at a time.
func (r *Repeats) Add(p Print, at int64) { r.put(p, max(at, min(p.Time, at+longestLead))) }

func (r *Repeats) put(p Print, until int64) {
	if r.until == nil {
		r.until, r.latest = map[Print]int64{}, until
	}
	r.until[p], r.latest = until, max(r.latest, until)
}

// Forget gives back memory when that pays. It changes no answer.
func (r *Repeats) Forget(start int64) {
	switch {
	case r.latest < start:
		*r = Repeats{}
	case len(r.until) > r.kept+r.kept/2:
		before := len(r.until)
		maps.DeleteFunc(r.until, func(_ Print, until int64) bool { return until < start })
		if r.kept = len(r.until); r.kept < before/4 { // a map never shrinks
			r.until = maps.Collect(maps.All(r.until))
		}
	}
}

// Append appends the saved form.
func (r *Repeats) Append(b []byte, start int64) []byte {
	prints := slices.DeleteFunc(slices.Collect(maps.Keys(r.until)), func(p Print) bool { return r.until[p] < start })
	slices.SortFunc(prints, func(a, b Print) int { return cmp.Or(cmp.Compare(a.Time, b.Time), cmp.Compare(a.Hash, b.Hash)) })
	b = wire.AppendCount(b, len(prints))
	var previous int64
	for _, p := range prints {
		b, previous = wire.AppendInt(p.Append(b, previous), r.until[p]-p.Time), p.Time
	}
	return b
}

// Load reads what Append wrote.
func (r *Repeats) Load(in *wire.Reader) {
	var p Print
	for range in.Len() {
		p = ReadPrint(in, p.Time)
		r.put(p, p.Time+in.Int())
	}
}

// Append writes the time as its distance from another.
func (p Print) Append(b []byte, from int64) []byte {
	return binary.LittleEndian.AppendUint64(wire.AppendInt(b, p.Time-from), p.Hash)
}

// ReadPrint reads what [Print.Append] wrote.
func ReadPrint(r *wire.Reader, from int64) Print { return Print{Time: from + r.Int(), Hash: r.Word()} }
