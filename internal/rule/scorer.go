package rule

import (
	"math"
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/pairs"
)

// Scorer is the [pairs.Scorer] of a rule, for the tickets of one pool. It is not safe for concurrent use.
type Scorer struct {
	rule *Rule
	// sign turns a weight into a merit.
	sign    float64
	tickets []scored
	// irregular counts the tickets that are so.
	irregular int
	// either is set if the ticket in focus is u in some pairs and v in others, and the programs care which.
	// A ticket's last coordinate is then the start of its wait.
	either bool

	interpreter *interpreter
	// boxes and points each have a machine for the focus as u, and one for it as v.
	boxes, points [2]machine
	focus         *scored
	// rough is set if the last estimates were only bounds.
	rough bool
	other pairs.Block
}

type scored struct {
	values Values
	point  []float64
	since  int64
	side   uint8
	// irregular is set if a coordinate is NaN, so that only the library can score its pairs.
	irregular bool
}

// NewScorer returns a scorer with no tickets.
func (r *Rule) NewScorer(goal algo.Goal) *Scorer {
	k := &r.kernel
	s := &Scorer{rule: r, sign: 1, either: r.form.Sides == nil && !k.symmetric, interpreter: newInterpreter()}
	if goal.Minimizes() {
		s.sign = -1
	}
	for own := range s.boxes {
		s.boxes[own], s.points[own] = newMachine(k.boxes, own), newMachine(k.points, own)
	}
	return s
}

// Set gives a vertex a ticket, which has waited from one time until another.
func (s *Scorer) Set(v algo.Vertex, side int, values Values, since, now int64) {
	s.tickets = append(s.tickets, make([]scored, max(int(v)+1-len(s.tickets), 0))...)
	t, columns := &s.tickets[v], s.rule.kernel.columns[side]
	t.values, t.since, t.side, t.point = values, since, uint8(side), slices.Grow(t.point[:0], len(columns)+1)[:len(columns)]
	if s.either {
		t.point = append(t.point, float64(since))
	}
	s.place(t, now, true)
}

// Age brings a ticket's wait up to a time.
func (s *Scorer) Age(v algo.Vertex, now int64) { s.place(&s.tickets[v], now, false) }

func (s *Scorer) place(t *scored, now int64, whole bool) {
	if s.rule.readsWaited {
		t.values.SetWaited(now - t.since)
	}
	columns := s.rule.kernel.columns[t.side]
	for i := range columns {
		if whole || columns[i].readsWaited {
			t.point[i] = columns[i].of(s.interpreter, t.values)
		}
	}
	s.setIrregular(t, slices.ContainsFunc(t.point, math.IsNaN))
}

func (s *Scorer) setIrregular(t *scored, irregular bool) {
	s.irregular += int(indicator(irregular) - indicator(t.irregular))
	t.irregular = irregular
}

// Drop forgets a vertex's ticket.
func (s *Scorer) Drop(v algo.Vertex) {
	if int(v) < len(s.tickets) {
		s.setIrregular(&s.tickets[v], false)
		s.tickets[v].values = nil
	}
}

// Point implements [pairs.Scorer].
func (s *Scorer) Point(v algo.Vertex) []float64 { return s.tickets[v].point }

// Focus implements [pairs.Scorer].
func (s *Scorer) Focus(v algo.Vertex) {
	s.focus = &s.tickets[v]
	for own := range s.boxes {
		if s.either || own == int(s.focus.side) {
			s.boxes[own].focus(s.focus.point)
			s.points[own].focus(s.focus.point)
		}
	}
}

// IsU reports whether a vertex is u in its pair with another.
func (s *Scorer) IsU(v, other algo.Vertex) bool { return s.tickets[v].before(&s.tickets[other]) }

func (t *scored) before(other *scored) bool {
	switch {
	case t.side != other.side:
		return t.side < other.side
	case t.since != other.since:
		return t.since < other.since
	}
	return t.values.ID() < other.values.ID()
}

// Weigh returns the w of two vertices in either order, or NaN if the pair is not allowed or fails.
func (s *Scorer) Weigh(a, b algo.Vertex) float64 {
	if s.IsU(b, a) {
		a, b = b, a
	}
	return (&Evaluator{s.rule, s.interpreter}).Weigh(s.tickets[a].values, s.tickets[b].values)
}

// Bound implements [pairs.Scorer].
func (s *Scorer) Bound(low, high []pairs.Block, bounds *pairs.Block) {
	if !s.either {
		s.boxes[s.focus.side].runOnBoxes(low, high, s.sign, bounds)
		return
	}
	since, last := float64(s.focus.since), len(low)-1
	*bounds = spread(math.Inf(-1))
	for own := range s.boxes {
		ran := false
		for lane := range bounds {
			if own == 0 && high[last][lane] < since || own == 1 && low[last][lane] > since {
				continue
			}
			if !ran {
				s.boxes[own].runOnBoxes(low, high, s.sign, &s.other)
			}
			bounds[lane], ran = max(bounds[lane], s.other[lane]), true
		}
	}
}

// Estimate implements [pairs.Scorer].
func (s *Scorer) Estimate(others *[pairs.Lanes]algo.Vertex, points []pairs.Block, estimates *pairs.Block) {
	s.rough = s.rule.kernel.points == nil || s.irregular > 0 && (s.focus.irregular || hasNaN(points))
	switch {
	case s.rough:
		s.Bound(points, points, estimates)
	case s.either:
		s.estimateEither(others, points, estimates)
	default:
		s.points[s.focus.side].runOnPoints(points, s.sign, estimates)
	}
}

func hasNaN(points []pairs.Block) bool {
	for i := range points {
		if slices.ContainsFunc(points[i][:], math.IsNaN) {
			return true
		}
	}
	return false
}

func (s *Scorer) estimateEither(others *[pairs.Lanes]algo.Vertex, points []pairs.Block, estimates *pairs.Block) {
	var asV [pairs.Lanes]bool
	count, since := 0, float64(s.focus.since)
	for lane, other := range &points[len(points)-1] {
		if other < since || other == since && others[lane] != pairs.Nobody && s.tickets[others[lane]].before(s.focus) {
			asV[lane] = true
			count++
		}
	}
	if count < pairs.Lanes {
		s.points[0].runOnPoints(points, s.sign, estimates)
	}
	if count == 0 {
		return
	}
	s.points[1].runOnPoints(points, s.sign, &s.other)
	for lane, taken := range asV {
		if taken {
			estimates[lane] = s.other[lane]
		}
	}
}

// Confirm implements [pairs.Scorer].
func (s *Scorer) Confirm(other algo.Vertex, estimate float64) float64 {
	if !s.rough && s.rule.kernel.residual == nil {
		return estimate
	}
	u, v := s.focus, &s.tickets[other]
	if v.before(u) {
		u, v = v, u
	}
	if s.rough {
		if w, allowed := s.interpreter.weigh(s.rule, u.values, v.values); allowed {
			return s.sign * w
		}
		return math.Inf(-1)
	}
	switch holds, ok := s.interpreter.allows(s.rule.kernel.residual, u.values, v.values); {
	case !ok:
		return math.NaN()
	case !holds:
		return math.Inf(-1)
	}
	return estimate
}
