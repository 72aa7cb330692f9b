package window

import (
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/window/capacity"
)

// mostSetBytes bounds the names in one odd set, so that it fits in a part of a snapshot.
const mostSetBytes = 16 << 10

// sideName is empty unless the graph has sides.
func (p *Plan) sideName(side capacity.Side) string {
	if !p.settings.Bipartite {
		return ""
	}
	return [...]string{capacity.U: "u", capacity.V: "v"}[side]
}

func (w *Window) namePrices(vertices []algo.PricedVertex) []event.Price {
	prices := make([]event.Price, len(vertices))
	for i, v := range vertices {
		prices[i] = event.Price{Vertex: w.names.of(v.Vertex), Side: w.plan.sideName(w.names.vertices[v.Vertex].side()), Pairs: v.Price.Pairs, Price: v.Price.Gain}
	}
	return prices
}

// nameOddSets moves some vertices of a large set into inner sets without a price, which prove the same.
func (w *Window) nameOddSets(sets []algo.OddSet) []event.OddSet {
	named := make([]event.OddSet, 0, len(sets))
	indexes := make([]int, len(sets)) // of each set in named
	for i, set := range sets {
		rest, size := []string{}, 0
		for _, v := range set.Vertices {
			if size > mostSetBytes {
				named, rest, size = append(named, event.OddSet{Vertices: rest, Within: &indexes[i]}), nil, 0
			}
			name := w.names.of(v)
			rest, size = append(rest, name), size+len(name)+len(`"",`)
		}
		own := event.OddSet{Vertices: rest, Pairs: set.Price.Pairs, Price: set.Price.Gain}
		for _, pos := range set.Edges {
			seq, _ := w.shifts.find(pos)
			own.Edges = append(own.Edges, seq)
		}
		if slices.Sort(own.Edges); set.Within >= 0 {
			own.Within = &indexes[set.Within]
		}
		indexes[i], named = len(named), append(named, own)
	}
	return named
}
