package window

import (
	"slices"

	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/wire"
)

// withdrawals follows what removals do to the matching that was last published. Both lists hold seqs.
type withdrawals struct {
	matched, withdrawn []int64
}

func (d *withdrawals) publish(matching []event.MatchedEdge) {
	d.matched, d.withdrawn = d.matched[:0], nil
	for i := range matching {
		d.matched = append(d.matched, matching[i].Seq)
	}
	d.matched = shrunk(d.matched)
}

func (d *withdrawals) drop(seq int64) {
	if _, found := slices.BinarySearch(d.matched, seq); found {
		d.withdrawn = append(d.withdrawn, seq)
	}
}

func (d *withdrawals) list() []int64 { return slices.Sorted(slices.Values(d.withdrawn)) }

func (d *withdrawals) appendTo(b []byte) []byte {
	return appendSeqs(appendSeqs(b, d.matched), d.list())
}

func (d *withdrawals) load(r *wire.Reader) { d.matched, d.withdrawn = readSeqs(r), readSeqs(r) }

// appendSeqs takes a list in rising order.
func appendSeqs(b []byte, seqs []int64) []byte {
	b = wire.AppendCount(b, len(seqs))
	var previous int64
	for _, seq := range seqs {
		b, previous = wire.AppendCount(b, seq-previous), seq
	}
	return b
}

func readSeqs(r *wire.Reader) (seqs []int64) {
	var seq int64
	for range r.Len() {
		seq += readCount(r)
		seqs = append(seqs, seq)
	}
	return seqs
}
