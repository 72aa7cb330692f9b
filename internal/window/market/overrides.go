package market

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/window/capacity"
	"github.com/slidematch/slidematch/internal/window/order"
	"github.com/slidematch/slidematch/internal/wire"
)

// overrides has the capacities that records have set. They go by name, and so outlast a vertex's edges. The zero value has none.
type overrides map[sidedName]override

type sidedName struct {
	side capacity.Side
	name string
}

// override is the record that decides a vertex's capacity.
type override struct {
	// capacity is [asSet] if it goes back to the setting.
	capacity int
	// rank has the time [undated] unless its time decides.
	rank
}

const asSet, undated = input.AsSet, math.MinInt64

// overridesMark comes before them in a checkpoint. It is a varint with a needless byte, which no other part begins with.
var overridesMark = []byte{0x81, 0}

// note takes a record, unless a later one has come first.
func (o *overrides) note(of sidedName, next override) {
	before, known := (*o)[of]
	if timed := before.time != undated && next.time != undated; known && (timed && next.before(before.rank) || !timed && next.seq < before.seq) {
		return
	}
	if *o == nil {
		*o = overrides{}
	}
	(*o)[of] = next
}

// of returns a vertex's capacity, or [asSet].
func (o overrides) of(side capacity.Side, name string) int {
	if found, known := o[sidedName{side, name}]; known {
		return found.capacity
	}
	return asSet
}

// sweep forgets those that went back to the setting, unless an older record could still come.
func (o overrides) sweep(waiting *order.Waiting) {
	maps.DeleteFunc(o, func(_ sidedName, one override) bool {
		return one.capacity == asSet && one.time == undated && !waiting.HasBefore(one.seq)
	})
}

func (o overrides) appendTo(b []byte) []byte {
	if len(o) == 0 {
		return b
	}
	b = wire.AppendCount(append(b, overridesMark...), len(o))
	for _, key := range slices.SortedFunc(maps.Keys(o), func(a, b sidedName) int { return cmp.Or(cmp.Compare(a.side, b.side), cmp.Compare(a.name, b.name)) }) {
		b = wire.AppendCount(wire.AppendBytes(wire.AppendBool(b, key.side == capacity.V), key.name), o[key].capacity+1)
		b = wire.AppendCount(appendOptional(b, o[key].time, undated), o[key].seq)
	}
	return b
}

func (o *overrides) load(r *wire.Reader) {
	if !r.Skip(overridesMark) {
		return
	}
	for range r.Len() {
		of := sidedName{capacity.Side(r.Index(2)), string(r.Bytes())}
		o.note(of, override{r.Index(math.MaxInt32/2) - 1, rank{readOptional(r, undated), r.Count()}})
	}
}
