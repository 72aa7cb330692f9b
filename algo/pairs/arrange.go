package pairs

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/slidematch/slidematch/algo"
)

const (
	// There is a probe for so many vertices, and a split is judged by so many probes.
	verticesPerProbe, judges = 32, 4
	// outlinePoints is how many of a node's points stand for all of them.
	outlinePoints = 15
)

// arranger puts vertices in the order of a k-d tree. Coordinates have no common unit, so it halves the
// one that tightens the bounds most, as seen from probes: vertices that would search this part of the tree.
type arranger struct {
	scorer Scorer
	items  []item
	// These outline the node that is being split.
	from, middle, to []float64
	low, high        []Block
	merits           []splitMerit
}

type item struct {
	key    float64
	vertex algo.Vertex
}

// splitMerit counts the halves that a probe can rule out, and sums how far the bounds of others fall.
type splitMerit struct {
	ruledOut int
	fall     float64
}

// arrange reorders vertices, which are to be searched by the partners.
func arrange(scorer Scorer, vertices, partners []algo.Vertex) {
	if len(vertices) <= Lanes || len(partners) == 0 {
		return
	}
	dimensions := len(scorer.Point(vertices[0]))
	if dimensions == 0 {
		return
	}
	a := arranger{
		scorer: scorer, items: make([]item, len(vertices)), merits: make([]splitMerit, dimensions),
		from: make([]float64, dimensions), middle: make([]float64, dimensions), to: make([]float64, dimensions),
		low: make([]Block, dimensions), high: make([]Block, dimensions),
	}
	for i, v := range vertices {
		a.items[i].vertex = v
	}
	probes := make([]algo.Vertex, min(len(partners), judges+len(vertices)/verticesPerProbe))
	for i := range probes {
		probes[i] = partners[i*len(partners)/len(probes)]
	}
	a.split(a.items, probes, 0)
	for i := range vertices {
		vertices[i] = a.items[i].vertex
	}
}

func (a *arranger) split(items []item, probes []algo.Vertex, depth int) {
	if len(items) <= Lanes {
		return
	}
	a.outline(items)
	dimension, half := a.choose(probes, depth), 1<<(bits.Len(uint(len(items)-1))-1)
	for i := range items {
		key := a.scorer.Point(items[i].vertex)[dimension]
		if math.IsNaN(key) {
			key = math.Inf(1)
		}
		items[i].key = key
	}
	selectLowest(items, half)
	below, above := probes, probes
	if len(probes) > judges {
		a.middle[dimension] = min(items[half].key, math.MaxFloat64)
		border := a.deal(probes, dimension)
		below, above = slices.Clone(probes[:max(border, judges)]), probes[min(border, len(probes)-judges):]
	}
	a.split(items[:half], below, depth+1)
	a.split(items[half:], above, depth+1)
}

func (a *arranger) outline(items []item) {
	count := min(len(items), outlinePoints)
	var space [outlinePoints]float64
	for d := range a.from {
		values := space[:0]
		for i := range count {
			if x := a.scorer.Point(items[i*(len(items)-1)/(count-1)].vertex)[d]; !math.IsNaN(x) {
				values = append(values, x)
			}
		}
		if len(values) == 0 {
			values = append(values, math.NaN())
		}
		slices.Sort(values)
		a.from[d], a.middle[d], a.to[d] = values[0], values[len(values)/2], values[len(values)-1]
	}
}

// halve makes the boxes of the two halves by each of some dimensions, in neighbouring lanes.
func (a *arranger) halve(first int) (count int) {
	for d := range a.low {
		for lane := range Lanes {
			a.low[d][lane], a.high[d][lane] = a.from[d], a.to[d]
		}
	}
	count = min(len(a.low)-first, Lanes/2)
	for i := range count {
		a.high[first+i][2*i], a.low[first+i][2*i+1] = a.middle[first+i], a.middle[first+i]
	}
	return count
}

// choose takes the dimensions in turn while the probes see no difference.
func (a *arranger) choose(probes []algo.Vertex, depth int) (best int) {
	if len(a.merits) == 1 {
		return 0
	}
	clear(a.merits)
	var bounds Block
	for first := 0; first < len(a.merits); first += Lanes / 2 {
		count, asked := a.halve(first), min(len(probes), 2*judges)
		for p := range asked {
			a.scorer.Focus(probes[p*len(probes)/asked])
			a.scorer.Bound(a.low, a.high, &bounds)
			for i := range count {
				a.merits[first+i].add(bounds[2*i], bounds[2*i+1])
			}
		}
	}
	best = depth % len(a.merits)
	for i := range a.merits {
		d := (depth + i) % len(a.merits)
		m, lead := a.merits[d], a.merits[best]
		if a.from[d] < a.to[d] && (a.from[best] == a.to[best] || cmp.Or(cmp.Compare(m.ruledOut, lead.ruledOut), cmp.Compare(m.fall, lead.fall)) > 0) {
			best = d
		}
	}
	return best
}

func (m *splitMerit) add(below, above float64) {
	switch {
	case below == above:
	case math.IsInf(below, 0) || math.IsInf(above, 0):
		m.ruledOut++
	default:
		m.fall += math.Abs(below - above)
	}
}

// deal moves the probes that would search the lower half first to the front, and counts them.
func (a *arranger) deal(probes []algo.Vertex, dimension int) (border int) {
	a.halve(dimension)
	var bounds Block
	for i, probe := range probes {
		a.scorer.Focus(probe)
		a.scorer.Bound(a.low, a.high, &bounds)
		if bounds[0] > bounds[1] || bounds[0] == bounds[1] && i%2 == 0 {
			probes[i], probes[border] = probes[border], probe
			border++
		}
	}
	return border
}

func (a item) less(b item) bool { return a.key < b.key || a.key == b.key && a.vertex < b.vertex }

// selectLowest moves the lowest items before an index, and the next one to it. It is Hoare's
// selection, which gives way to sorting if its pivots are unlucky.
func selectLowest(items []item, index int) {
	for tries := 2 * bits.Len(uint(len(items))); len(items) > 1 && tries > 0; tries-- {
		pivot, i, j := items[len(items)/2], 0, len(items)-1
		for i <= j {
			for items[i].less(pivot) {
				i++
			}
			for pivot.less(items[j]) {
				j--
			}
			if i <= j {
				items[i], items[j] = items[j], items[i]
				i, j = i+1, j-1
			}
		}
		switch {
		case index <= j:
			items = items[:j+1]
		case index >= i:
			items, index = items[i:], index-i
		default:
			return
		}
	}
	slices.SortFunc(items, func(a, b item) int { return cmp.Or(cmp.Compare(a.key, b.key), cmp.Compare(a.vertex, b.vertex)) })
}
