// Package capacity tells how many matched edges a named vertex may have.
package capacity

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"

	"github.com/slidematch/slidematch/config"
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
}

// Load builds the table, reading the capacities file if there is one.
func Load(settings config.Matching) (*Table, error) {
	t := &Table{
		usual: [2]int{cmp.Or(settings.CapacityU, settings.Capacity, 1), cmp.Or(settings.CapacityV, settings.Capacity, 1)},
		named: [2]map[string]int{{}, {}},
	}
	if settings.CapacitiesFile != "" {
		if err := t.readFile(settings.CapacitiesFile, settings.Bipartite); err != nil {
			return nil, &config.Error{Flag: "capacities", Problem: err.Error()}
		}
	}
	return t, nil
}

// Of returns the capacity of a vertex.
func (t *Table) Of(side Side, name string) int {
	if n, found := t.named[side][name]; found {
		return n
	}
	return t.usual[side]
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
