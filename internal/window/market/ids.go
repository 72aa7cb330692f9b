package market

import (
	"slices"
	"strings"

	"github.com/slidematch/slidematch/internal/wire"
)

// ids holds the ids of the edges that have one, in order of seq.
type ids struct {
	// text is only ever appended to or replaced, so snapshots may point into it.
	text strings.Builder
	seqs []int64
	ends []int
}

func (d *ids) add(seq int64, id []byte) {
	d.text.Write(id)
	d.seqs, d.ends = append(d.seqs, seq), append(d.ends, d.text.Len())
}

// index finds an edge's id. Where the latest edges all have one, it need not search.
func (d *ids) index(seq int64) (int, bool) {
	last := len(d.seqs) - 1
	if last < 0 || seq > d.seqs[last] {
		return 0, false
	}
	lowest := int(max(int64(last)-(d.seqs[last]-seq), 0))
	if d.seqs[lowest] == seq {
		return lowest, true
	}
	i, found := slices.BinarySearch(d.seqs[lowest:], seq)
	return lowest + i, found
}

// indexAfter is index for a seq that is likely to come soon after another index.
func (d *ids) indexAfter(after int, seq int64) (int, bool) {
	const near = 16
	if end := after + near; end < len(d.seqs) && d.seqs[after] <= seq && seq <= d.seqs[end] {
		for d.seqs[after] < seq {
			after++
		}
		return after, d.seqs[after] == seq
	}
	return d.index(seq)
}

func (d *ids) at(i int) string {
	start := 0
	if i > 0 {
		start = d.ends[i-1]
	}
	return d.text.String()[start:d.ends[i]]
}

func (d *ids) of(seq int64) string {
	if i, found := d.index(seq); found {
		return d.at(i)
	}
	return ""
}

// keepOnly drops the ids whose index kept does not have.
func (d *ids) keepOnly(kept bitset) {
	if kept.count() == len(d.seqs) {
		return
	}
	old := d.text.String()
	d.text.Reset()
	d.text.Grow(len(old) / len(d.seqs) * kept.count() * 3 / 2)
	count, start := 0, 0
	for i, end := range d.ends {
		if kept.has(i) {
			d.text.WriteString(old[start:end])
			d.seqs[count], d.ends[count] = d.seqs[i], d.text.Len()
			count++
		}
		start = end
	}
	d.seqs, d.ends = shrunk(d.seqs[:count]), shrunk(d.ends[:count])
}

func (d *ids) appendTo(b []byte) []byte {
	b = wire.AppendCount(b, len(d.seqs))
	var previous int64
	for i, seq := range d.seqs {
		b = wire.AppendBytes(wire.AppendCount(b, seq-previous), d.at(i))
		previous = seq
	}
	return b
}

func (d *ids) load(r *wire.Reader) {
	count := r.Len()
	d.seqs, d.ends = make([]int64, 0, count), make([]int, 0, count)
	var seq int64
	for range count {
		seq += r.Count()
		d.add(seq, r.Bytes())
	}
}
