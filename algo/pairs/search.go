package pairs

import (
	"math"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/internal/blossom"
)

// candidate is a pair that gains more than its cover, by its surplus.
type candidate struct {
	surplus blossom.Amount
	merit   float64
	u, v    algo.Vertex
}

// search finds the pairs of one vertex that have the greatest surpluses, and are no edges yet.
type search struct {
	scorer    Scorer
	merits    merits
	solver    *blossom.Solver
	covers    *blossom.Covers
	work      *Work
	interrupt algo.Interrupt

	vertex algo.Vertex
	price  blossom.Amount
	nest   blossom.Nest
	// best has up to wanted candidates, the best first. Another must have a surplus above the threshold.
	best      []candidate
	wanted    int
	threshold blossom.Amount
	// values has a block for each level, so that passing one to the scorer allocates nothing.
	values [16]Block
}

func (s *search) run(v algo.Vertex, wanted int, trees *[treesPerSide]tree) []candidate {
	s.interrupt.Check()
	s.vertex, s.wanted, s.best, s.threshold = v, wanted, s.best[:0], blossom.Amount{}
	s.price, s.nest = s.covers.Of(v)
	s.scorer.Focus(v)
	for i := range trees {
		if t := &trees[i]; t.levels != nil {
			s.visit(t, len(t.levels)-1, 0)
		}
	}
	return s.best
}

func (s *search) joins(u, v algo.Vertex) bool { return s.solver.Joins(u, v+s.covers.Twins) }

// surplus returns at least that of any pair of a merit below a floor, and whether that passes the threshold.
// For a single vertex it is exact.
func (s *search) surplus(merit float64, f *floor) (blossom.Amount, bool) {
	if !(merit > s.merits.floor) {
		return blossom.Amount{}, false
	}
	gain := s.covers.Gain(merit).Minus(s.price)
	surplus := gain.Minus(f.price)
	if s.nest != 0 && f.nest != 0 && s.threshold.Less(surplus) {
		surplus = gain.Minus(f.sharing(s.covers, s.nest))
	}
	return surplus, s.threshold.Less(surplus)
}

// visit searches a group of siblings, the most promising first.
func (s *search) visit(t *tree, depth, group int) {
	low, high := t.box(depth, group)
	floors, bounds := (*[Lanes]floor)(t.levels[depth].floors[group*Lanes:]), &s.values[depth]
	if depth == 0 {
		s.scan((*[Lanes]algo.Vertex)(t.vertices[group*Lanes:]), low, floors)
		return
	}
	s.scorer.Bound(low, high, bounds)
	var promises [Lanes]blossom.Amount
	var order [Lanes]uint8
	count := 0
	for lane := range floors {
		if !floors[lane].open {
			continue
		}
		surplus, passes := s.surplus(bounds[lane], &floors[lane])
		if !passes {
			continue
		}
		i := count
		for ; i > 0 && promises[order[i-1]].Less(surplus); i-- {
			order[i] = order[i-1]
		}
		promises[lane], order[i] = surplus, uint8(lane)
		count++
	}
	for _, lane := range order[:count] {
		if !s.threshold.Less(promises[lane]) {
			return
		}
		s.visit(t, depth-1, group*Lanes+int(lane))
	}
}

func (s *search) scan(others *[Lanes]algo.Vertex, points []Block, floors *[Lanes]floor) {
	estimates := &s.values[0]
	s.scorer.Estimate(others, points, estimates)
	for lane, other := range others {
		if !floors[lane].open || other == s.vertex {
			continue
		}
		s.work.Scored++
		merit := estimates[lane]
		surplus, passes := s.surplus(merit, &floors[lane])
		if passes && !s.joins(s.vertex, other) {
			merit = confirm(s.scorer, other, merit)
			if merit != estimates[lane] {
				surplus, passes = s.surplus(merit, &floors[lane])
			}
			if passes {
				s.keep(candidate{surplus, merit, s.vertex, other})
			}
		}
		if math.IsNaN(merit) {
			s.work.Failed++
		}
	}
}

// confirm fails a pair that is too heavy to add up. An infinite cost is no failure, but stands for no edge.
func confirm(scorer Scorer, other algo.Vertex, estimate float64) float64 {
	merit := scorer.Confirm(other, estimate)
	if math.Abs(merit) > algo.MaxWeight && !math.IsInf(merit, -1) {
		return math.NaN()
	}
	return merit
}

func (s *search) keep(c candidate) {
	if len(s.best) < s.wanted {
		s.best = append(s.best, c)
	}
	i := len(s.best) - 1
	for ; i > 0 && s.best[i-1].surplus.Less(c.surplus); i-- {
		s.best[i] = s.best[i-1]
	}
	s.best[i] = c
	if len(s.best) == s.wanted {
		s.threshold = s.best[s.wanted-1].surplus
	}
}
