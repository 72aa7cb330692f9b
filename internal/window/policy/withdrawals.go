package policy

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
	if len(matching) < cap(d.matched)/4 {
		d.matched = nil
	}
	d.matched, d.withdrawn = d.matched[:0], nil
	for i := range matching {
		d.matched = append(d.matched, matching[i].Seq)
	}
}

func (d *withdrawals) drop(seq int64) {
	if _, found := slices.BinarySearch(d.matched, seq); found {
		d.withdrawn = append(d.withdrawn, seq)
	}
}

func (d *withdrawals) list() []int64 {
	list := slices.Clone(d.withdrawn)
	slices.Sort(list)
	return list
}

func (d *withdrawals) appendTo(b []byte) []byte {
	return wire.AppendRising(wire.AppendRising(b, d.matched), d.list())
}

func (d *withdrawals) load(r *wire.Reader) { d.matched, d.withdrawn = r.Rising(), r.Rising() }
