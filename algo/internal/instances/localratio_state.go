package instances

import (
	"math"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/internal/edgecodec"
	"github.com/slidematch/slidematch/internal/wire"
)

// AppendBinary appends the sums, each seat's vertex and potential, and the stack.
func (l *LocalRatio) AppendBinary(b []byte) ([]byte, error) {
	l.trim()
	b = wire.AppendFloat(b, l.reduced)
	b = wire.AppendFloat(b, l.raised)
	b = wire.AppendCount(b, l.rank-2)
	b = edgecodec.AppendEdges(b, l.stack.Entries)
	for seat, potential := range l.potential {
		if l.seating != nil {
			b = wire.AppendFloat(wire.AppendCount(b, l.seating.owner[seat]), potential)
		} else if potential > 0 {
			b = wire.AppendFloat(wire.AppendCount(b, seat), potential)
		}
	}
	return b, nil
}

// UnmarshalBinary loads the saved form into a new run.
func (l *LocalRatio) UnmarshalBinary(data []byte) error {
	r := wire.NewReader(data)
	l.reduced, l.raised = ReadAmount(r), ReadAmount(r)
	l.rank = 2 + r.Index(math.MaxInt32)
	l.stack = Stack[algo.Edge]{Entries: edgecodec.Edges(r)}
	for r.More() {
		v, potential := edgecodec.Vertex(r), ReadAmount(r)
		if l.seating != nil {
			l.potential = append(l.potential, potential)
			l.seating.add(v, l.potential)
		} else {
			l.potential = Reach(l.potential, v)
			l.potential[v] = potential
		}
	}
	for _, e := range l.stack.Entries {
		for seat := range e.Vertices() {
			if int(seat) >= len(l.potential) || l.potential[seat] == 0 {
				r.Fail("a stacked edge has a vertex without potential")
			}
		}
	}
	return r.Close()
}

// ReadAmount reads a float that must be finite and not negative.
func ReadAmount(r *wire.Reader) float64 {
	amount := r.Float()
	if !(amount >= 0 && amount <= math.MaxFloat64) {
		r.Fail("a weight is negative or not finite")
		return 0
	}
	return amount
}
