package instances

import (
	"github.com/slidematch/slidematch/algo/internal/edgecodec"
	"github.com/slidematch/slidematch/algo/internal/histogram"
	"github.com/slidematch/slidematch/internal/wire"
)

// Append appends the bank's saved form.
func (b *Bank) Append(data []byte) []byte { return b.histogram.Append(data, b.table.appendColumn) }

// Read loads what Append wrote into a new bank. Columns are numbered afresh.
// The capacities must already answer for the saved vertices.
func (b *Bank) Read(r *wire.Reader) {
	b.histogram = histogram.Read(r, b.options.Beta > 0, func() int { return b.table.readColumn(r) })
}

func (t *table) appendColumn(b []byte, c int) []byte {
	column := &t.columns[c]
	b = wire.AppendFloat(b, column.reduced)
	b = wire.AppendCount(b, len(column.touched))
	for _, v := range column.touched {
		b = wire.AppendCount(b, v)
		if t.capacities == nil {
			b = wire.AppendFloat(b, t.level(v, c))
			continue
		}
		b = wire.AppendCount(b, len(column.seats[v]))
		for _, potential := range column.seats[v] {
			b = wire.AppendFloat(b, potential)
		}
	}
	return b
}

func (t *table) readColumn(r *wire.Reader) int {
	c := t.open()
	t.columns[c].reduced = ReadAmount(r)
	for n := r.Len(); n > 0 && r.Err() == nil; n-- {
		v, seats := edgecodec.Vertex(r), 1
		if t.capacities != nil {
			seats = r.Len()
		}
		t.reach(v)
		for range seats {
			t.raise(v, c, ReadAmount(r))
		}
	}
	return c
}
