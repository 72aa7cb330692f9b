package capacity

import (
	"maps"
	"slices"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/wire"
)

// AppendRows appends what the capacities file says, which is nothing if there is none.
func (t *Table) AppendRows(b []byte) []byte {
	for side, named := range t.named {
		for _, name := range slices.Sorted(maps.Keys(named)) {
			b = wire.AppendCount(wire.AppendBytes(b, name), 2*named[name]+side)
		}
	}
	return b
}

// ReadRows reads what [Table.AppendRows] wrote.
func ReadRows(saved []byte, bipartite bool) (rows []input.Capacity, err error) {
	r := wire.NewReader(saved)
	for r.More() {
		name, count := string(r.Bytes()), int(r.Count())
		row := input.Capacity{Vertex: name, Edges: count / 2}
		if bipartite {
			row.Side = [...]string{U: "u", V: "v"}[count%2]
		}
		rows = append(rows, row)
	}
	return rows, r.Close()
}
