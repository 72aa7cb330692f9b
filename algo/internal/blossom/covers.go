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
// Only one may follow a solver.
type Covers struct {
	// Twins, unless 0, says that the graph is a double cover, in which v + Twins is the copy of v. Each has the mean of the two prices.
	Twins int32

	gains    gains
	vertices []coveredVertex
	// nests also has some that are out of date. outermost says, by slot, which are not.
	nests     []nest
	outermost []knownBlossom
}

type coveredVertex struct {
	price fixed
	nest  Nest
	// nested is set if it was in a blossom at the last Read, and renested if it has got another nest in this one.
	nested, renested bool
}

// knownBlossom is an outermost one. Nothing within it can change while it lasts.
type knownBlossom struct {
	blossom  *blossom
	halfDual fixed
}

// nest is a blossom with a dual. They are numbered from the outside in, and lie on paths
// that follow the largest child, so that two of them meet after O(log n) steps.
type nest struct {
	// dual sums over it and those around it.
	dual fixed
	// top begins its path, and above is around top.
	top, above Nest
}

// Read copies the dual of the vertices below a count, and reports each whose price or nest has changed.
// Of each pair whose cover has fallen since the last Read, it says so of at least one end.
func (c *Covers) Read(s *Solver, count int, changed func(v int32, fell bool)) {
	rescaled := c.gains.scales != s.gains.scales
	c.gains, c.vertices = s.gains, grow.To(c.vertices, count)
	c.readNests(&s.nesting)
	for v := range int32(count) {
		was, now, lowered := &c.vertices[v], coveredVertex{}, false
		if int(v) < len(s.graph.nodes) {
			n := &s.graph.nodes[v]
			lowered, n.lowered, now.price = n.lowered, false, s.nesting.price(v)
			if n.slot != single {
				now.nest, now.nested = was.nest, true
			}
		}
		if c.Twins > 0 && int(v+c.Twins) < len(s.graph.nodes) {
			now.price = now.price.plus(s.nesting.price(v + c.Twins))
		}
		if c.Twins > 0 {
			now.price = now.price.plus(fixed{lo: 1}).half()
		}
		if s.gains.rounded && s.graph.hasLinks(v) {
			now.price = now.price.plus(s.gains.scale.unit())
		}
		// Within a blossom, a price may rise by less than the blossom's dual has fallen.
		fell := now.price.less(was.price) || was.nested && lowered || rescaled && (was.nested || was.price != zero)
		if fell || rescaled || now != *was {
			*was = now
			changed(v, fell)
		}
	}
}

func (c *Covers) readNests(n *nesting) {
	if len(c.nests) == 0 || len(c.nests) > 2*len(c.vertices) {
		c.nests, c.outermost = append(c.nests[:0], nest{}), nil
	}
	c.outermost = grow.To(c.outermost[:min(len(c.outermost), len(n.outermost))], len(n.outermost))
	for slot, b := range n.outermost {
		var now knownBlossom
		if b != nil {
			now = knownBlossom{b, n.halfDual(b)}
		}
		if b != nil && now != c.outermost[slot] {
			c.addNests(n, b, 0, false)
		}
		c.outermost[slot] = now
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
			member := &c.vertices[n.graph.tail(child.next)]
			member.nest, member.renested = around, true
		} else {
			c.addNests(n, child.blossom, around, onPath && child.blossom == largest)
		}
	}
}

// Forget takes the prices from some vertices until the next Read, and gives none to any new one below a count.
func (c *Covers) Forget(vertices []int32, count int) {
	c.vertices = grow.To(c.vertices, count)
	for _, v := range vertices {
		c.vertices[v].price = zero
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

// Weight returns a vertex's price under the goal of the greatest weight, to the precision of a float.
func (c *Covers) Weight(v int32) float64 {
	price := c.vertices[v].price
	return math.Ldexp(float64(float64(price.hi)*(1<<64))+float64(price.lo), c.gains.scale.exponent)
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
