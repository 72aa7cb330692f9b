// Package capacity tells how many matched edges a named vertex may have.
package capacity

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/input"
)

// Side is a name space. Without bipartite, every vertex is on side U.
type Side uint8

// The two sides.
const (
	U Side = iota
	V
)

// Table holds the capacities that the settings give.
type Table struct {
	usual [2]int
	named [2]map[string]int
	// hasZero is set if some vertex may have no edge.
	hasZero bool
}

// New builds the table from the settings, and from the rows of the file that they name.
func New(settings config.Matching, rows []input.Capacity) (*Table, error) {
	if settings.CapacitiesFile != "" && rows == nil {
		return nil, errors.New("the capacities file has not been read")
	}
	t := &Table{
		usual: [2]int{cmp.Or(settings.CapacityU, settings.Capacity, 1), cmp.Or(settings.CapacityV, settings.Capacity, 1)},
		named: [2]map[string]int{{}, {}},
	}
	for _, row := range rows {
		if err := t.add(row, settings.Bipartite); err != nil {
			return nil, &config.Error{Flag: "capacities", Problem: fmt.Sprintf("%s: line %d: %v", settings.CapacitiesFile, row.Line, err)}
		}
	}
	return t, nil
}

func (t *Table) add(row input.Capacity, bipartite bool) error {
	if row.Side != "" && !bipartite {
		return errors.New("the row names a side, and there are sides only with --bipartite")
	}
	for side, name := range []string{U: "u", V: "v"} {
		if row.Side != "" && row.Side != name || Side(side) == V && !bipartite {
			continue
		}
		if earlier, found := t.named[side][row.Vertex]; found && earlier != row.Edges {
			return fmt.Errorf("%s has the capacity %d here and %d above; keep one", input.Quote(row.Vertex), row.Edges, earlier)
		}
		t.named[side][row.Vertex], t.hasZero = row.Edges, t.hasZero || row.Edges == 0
	}
	return nil
}

// Of returns the capacity of a vertex.
func (t *Table) Of(side Side, name string) int {
	if n, found := t.named[side][name]; found {
		return n
	}
	return t.usual[side]
}

// Bars reports whether an edge has a vertex of capacity 0. Such an edge is given to no algorithm.
func (t *Table) Bars(e *input.Edge, bipartite bool) bool {
	if !t.hasZero {
		return false
	}
	second := U
	if bipartite {
		second = V
	}
	isZero := func(name []byte) bool { return t.Of(second, string(name)) == 0 }
	return t.Of(U, string(e.U)) == 0 || isZero(e.V) || slices.ContainsFunc(e.More, isZero)
}

// Usual returns the capacity of the vertices that the file does not name.
func (t *Table) Usual(side Side) int { return t.usual[side] }

// Uniform reports whether all vertices are sure to have the same capacity.
func (t *Table) Uniform() bool {
	return t.usual[U] == t.usual[V] && len(t.named[U])+len(t.named[V]) == 0
}

// Digest identifies the file's content, whatever its path, layout and order.
// It is empty if there is no file.
func (t *Table) Digest() string {
	if len(t.named[U])+len(t.named[V]) == 0 {
		return ""
	}
	hash := sha256.New()
	for side, named := range t.named {
		for _, name := range slices.Sorted(maps.Keys(named)) {
			fmt.Fprintf(hash, "%d %x %d\n", side, name, named[name])
		}
	}
	return fmt.Sprintf("sha256:%x", hash.Sum(nil)[:12])
}
