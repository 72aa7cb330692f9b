package blossom

import (
	"math"

	"github.com/slidematch/slidematch/algo/internal/grow"
)

// Amount is a gain or a price, in a solver's own exact units.
type Amount fixed

// Plus adds.
func (a Amount) Plus(b Amount) Amount { return Amount(fixed(a).plus(fixed(b))) }

// Minus subtracts.
func (a Amount) Minus(b Amount) Amount { return Amount(fixed(a).minus(fixed(b))) }

// Less compares.
func (a Amount) Less(b Amount) bool { return fixed(a).less(fixed(b)) }

// Compare is for sorting.
func (a Amount) Compare(b Amount) int { return fixed(a).compare(fixed(b)) }

// Nest numbers a blossom in [Covers]. It is 0 for none.
type Nest int32

// Covers is a copy of a settled solver's dual, which tells the exact slack of a pair that is no edge.
// The pair's cover is the two prices and what the two nests share. The zero value covers nothing.
type Covers struct {
	gains    gains
	vertices []coveredVertex
	nests    []nest
}

type coveredVertex struct {
	// price includes the supplement.
	price, supplement fixed
	nest              Nest
}

// nest is a blossom with a dual. They are numbered from the outside in, and lie on paths
// that follow the largest child, so that two of them meet after O(log n) steps.
type nest struct {
	// dual sums over it and those around it.
	dual fixed
	// top begins its path, and above is around top.
	top, above Nest
}

// Read copies the dual of the vertices below a count. Of each pair whose cover has fallen
// since the last Read, it reports at least one end.
func (c *Covers) Read(s *Solver, count int, fell func(v int32)) {
	rescaled, pricing := c.gains.scales != s.gains.scales, s.pricing()
	c.gains, c.vertices = s.gains, grow.To(c.vertices, count)
	for v := range int32(count) {
		was, lowered := &c.vertices[v], false
		var now coveredVertex
		if int(v) < len(s.graph.nodes) {
			lowered, s.graph.nodes[v].lowered = s.graph.nodes[v].lowered, false
		}
		if s.graph.hasLinks(v) {
			now.supplement = pricing.supplement(v)
			now.price = s.nesting.price(v).plus(now.supplement)
		}
		// Within a blossom, a price may rise by less than the blossom's dual has fallen.
		if now.price.less(was.price) || was.nest != 0 && (lowered || now.supplement.less(was.supplement)) || rescaled && *was != (coveredVertex{}) {
			fell(v)
		}
		*was = now
	}
	c.nests = append(c.nests[:0], nest{})
	for _, b := range s.nesting.outermost {
		if b != nil {
			c.addNests(&s.nesting, b, 0, false)
		}
	}
}

func (c *Covers) addNests(n *nesting, b *blossom, around Nest, onPath bool) {
	if half := n.halfDual(b); half != zero {
		own := nest{dual: c.nests[around].dual.plus(half.twice()), top: Nest(len(c.nests)), above: around}
		if onPath {
			own.top, own.above = c.nests[around].top, c.nests[around].above
		}
		around, onPath, c.nests = Nest(len(c.nests)), true, append(c.nests, own)
	}
	largest := b.largestChild()
	for _, child := range b.children {
		if child.blossom == nil {
			c.vertices[n.graph.tail(child.next)].nest = around
		} else {
			c.addNests(n, child.blossom, around, onPath && child.blossom == largest)
		}
	}
}

// Of returns a vertex's price, less the trace that its edges gain, and its innermost blossom.
func (c *Covers) Of(v int32) (Amount, Nest) {
	price := c.vertices[v].price
	if !c.gains.stale {
		price = price.minus(c.gains.trace(v))
	}
	return Amount(price), c.vertices[v].nest
}

// Shared sums the duals of the blossoms that are around both of two nests, or are one of them.
func (c *Covers) Shared(a, b Nest) Amount {
	for a != 0 && b != 0 {
		switch first, second := &c.nests[a], &c.nests[b]; {
		case first.top == second.top:
			return Amount(c.nests[min(a, b)].dual)
		case first.top > second.top:
			a = first.above
		default:
			b = second.above
		}
	}
	return Amount{}
}

// Gain returns at least what an edge would gain, without traces, if the goal admits it. The merit is its weight,
// or minus its cost. One that is too good for the scale gains more than any cover, and more for being better.
func (c *Covers) Gain(merit float64) Amount {
	s := &c.gains.scale
	if c.gains.stale || merit >= s.limit {
		return Amount{hi: 8 * onePair.hi, lo: inOrder(merit)}
	}
	gain, rounded := s.down(max(merit, -s.limit))
	if rounded && merit > 0 {
		gain = gain.plus(s.unit())
	}
	return Amount(gain.plus(s.pairGain))
}

// inOrder maps numbers to integers that compare as they do.
func inOrder(f float64) uint64 {
	raw := math.Float64bits(f)
	return raw ^ (uint64(int64(raw)>>63) | 1<<63)
}
