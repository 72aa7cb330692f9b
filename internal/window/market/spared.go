package market

import (
	"slices"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/wire"
)

// spared has the seqs of the records that the latest clear leaves alone, in rising order.
// Those came after it at their source, and have overtaken it on the way.
type spared []int64

// spares is the [Form] of a clear that has such seqs.
const spares = hasExtra

// sparedMark comes before them in a checkpoint. It is a varint with a needless byte, which no other part begins with.
var sparedMark = []byte{0x80, 0}

func (s spared) has(seq int64) bool {
	_, found := slices.BinarySearch(s, seq)
	return found
}

// follow takes any record.
func (s *spared) follow(in *input.Edge) {
	if in.Op == input.Clear {
		*s = slices.Clone(in.Spared)
	}
}

func sparesOf(in *input.Edge) Form {
	if len(in.Spared) > 0 {
		return spares
	}
	return 0
}

// appendSpared begins a record in a journal, and readSpared returns the form of the rest.
func appendSpared(b []byte, form Form, in *input.Edge) ([]byte, Form) {
	if len(in.Spared) == 0 {
		return b, form
	}
	return wire.AppendRising(b, in.Spared), form &^ spares
}

func readSpared(r *wire.Reader, form Form, in *input.Edge) Form {
	if in.Op != input.Clear || form&spares == 0 {
		return form
	}
	in.Spared = r.Rising()
	return form &^ spares
}

func (s spared) appendTo(b []byte) []byte {
	if len(s) == 0 {
		return b
	}
	return wire.AppendRising(append(b, sparedMark...), s)
}

func (s *spared) load(r *wire.Reader) {
	if r.Skip(sparedMark) {
		*s = r.Rising()
	}
}
