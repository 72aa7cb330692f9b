package blossom

import "math/bits"

// gains turns weights into gains, and knows whether its scale still serves.
type gains struct {
	scale scale
	// stale is set while the scale does not fit the weights. There are then
	// no gains, prices or matched links, and Settle starts from the beginning.
	stale bool
	// rounded is set if the scale may have cut bits off a weight.
	rounded bool
	favour  Favour
	// The edges of the incumbents gain the switch cost.
	incumbents incumbents
	switchCost float64
	// scales counts the scales that there have been.
	scales int
}

// Favour breaks ties among pairs that are not all edges, by adding a trace to what each edge of a vertex gains.
// A trail changes the degrees of its two ends alone, so no traces can make up for one unit of weight.
// A Solver that has one cannot be saved, and its prices prove a little more than the optimum.
type Favour struct {
	// Of is higher for a vertex that is to be served sooner. It is at most Most, which is below 2⁶⁰.
	Of   func(v int32) uint64
	Most uint64
}

func (f *Favour) bits() int {
	if f.Most == 0 {
		return 0
	}
	return bits.Len64(f.Most) + 1
}

// trace is even, and less than half the scale's unit.
func (g *gains) trace(v int32) fixed {
	if g.scale.tieBits == 0 {
		return zero
	}
	return fixed{lo: g.favour.Of(v) >> (g.favour.bits() - g.scale.tieBits) << 1}
}

// arePlain reports whether each gain is the scale's exactGain.
func (g *gains) arePlain() bool {
	return !g.stale && !g.rounded && g.scale.tieBits == 0 && g.switchCost == 0 && g.scale.factor != 0
}

func (g *gains) ofEdge(e *edge) fixed {
	if g.stale || g.scale.tieBits == 0 {
		return g.untraced(e)
	}
	return g.untraced(e).plus(g.trace(e.u)).plus(g.trace(e.v))
}

func (g *gains) untraced(e *edge) fixed {
	if g.stale || !g.incumbents.has(e.u, e.v) {
		return g.of(e.w)
	}
	bonus, rounded := g.scale.down(g.switchCost)
	g.rounded = g.rounded || rounded
	return g.of(e.w).plus(bonus)
}

func (g *gains) of(w float64) fixed {
	if g.stale {
		return zero
	}
	gain, rounded := g.scale.gain(w)
	g.rounded = g.rounded || rounded
	return gain
}
