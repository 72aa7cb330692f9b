package order

import (
	"cmp"
	"math"
	"slices"

	"github.com/slidematch/slidematch/internal/wire"
)

// Past is what an order keeps of the settings that it had before. The zero value is that of one that was never revised.
type Past struct {
	// eras has one for each earlier hop, the oldest first.
	eras []era
	// offset is added to a hop's number to make its snapshot's.
	offset int64
	// floor is the least watermark, or the least seq in a count window. It is set if floored.
	floor   int64
	floored bool
}

// era is the snapshots before a number, back to the era before.
type era struct{ before, hop, offset int64 }

// atLeastFloor keeps a longer grace or window from taking back what has passed.
func (p *Past) atLeastFloor(n int64) int64 {
	if p.floored {
		return max(n, p.floor)
	}
	return n
}

// renumber has the numbers rise on from the open hop, which had one number under the old hop and has another now.
func (p *Past) renumber(oldHop, oldNumber, newHop, newNumber int64) {
	offset := max(p.offset, oldNumber+p.offset-newNumber)
	if oldHop != newHop || offset != p.offset {
		p.eras = append(p.eras, era{before: oldNumber + p.offset, hop: oldHop, offset: p.offset})
	}
	p.offset = offset
}

// EndOf returns the end of a snapshot's hop. It takes the present hop.
func (p *Past) EndOf(snapshot, hop int64) int64 {
	if i := slices.IndexFunc(p.eras, func(e era) bool { return snapshot < e.before }); i >= 0 {
		return (snapshot - p.eras[i].offset) * p.eras[i].hop
	}
	return (snapshot - p.offset) * hop
}

// SnapshotOf undoes [Past.EndOf].
func (p *Past) SnapshotOf(end, hop int64) int64 {
	for _, e := range p.eras {
		if end <= (e.before-1-e.offset)*e.hop {
			return end/e.hop + e.offset
		}
	}
	return end/cmp.Or(hop, math.MaxInt64) + p.offset
}

// Append appends the saved form.
func (p *Past) Append(b []byte) []byte {
	b = wire.AppendCount(wire.AppendCount(wire.AppendInt(wire.AppendBool(b, p.floored), p.floor), p.offset), len(p.eras))
	for _, e := range p.eras {
		b = wire.AppendCount(wire.AppendCount(wire.AppendInt(b, e.before), e.hop), e.offset)
	}
	return b
}

// Load reads what Append wrote. It comes before the order's own Load.
func (p *Past) Load(r *wire.Reader) {
	p.floored, p.floor, p.offset = r.Bool(), r.Int(), r.Count()
	for range r.Len() {
		p.eras = append(p.eras, era{r.Int(), max(r.Count(), 1), r.Count()})
	}
}
