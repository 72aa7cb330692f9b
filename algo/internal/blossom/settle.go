package blossom

import (
	"cmp"
	"math"
)

// Settle makes the matching optimal.
func (s *Solver) Settle() {
	if !s.changed {
		return
	}
	e := effort{mayStop: s.options.estimates}
	if s.gains.stale {
		e.reviews = 1 // the one that picks the first links
	}
	if s.gains.stale || s.gains.rounded {
		s.rescale()
	}
	s.search.scans = 0
	solved := s.solve(&e)
	if !solved {
		s.startFromEstimate()
		s.solve(&effort{reviews: 1})
	}
	s.changed = false
	s.publisher.publish()
}

// effort is what a solve has cost so far.
type effort struct {
	// mayStop is set while it may be given up for a start from an [estimate].
	mayStop bool
	// reviews counts those of all vertices.
	reviews int
	// arcs is that of [Solver.seats], once it is needed.
	arcs int
}

// These say what things cost, in reviews of one edge.
const scanCost, estimateCostPerArc, estimateCostPerVertex = 20, 3, 400

// stops reports whether a solve has cost as much as an estimate would, and is still far from its end.
// One that has just reviewed its edges again stops sooner, if many vertices have still found no partner.
func (s *Solver) stops(e *effort, starved int) bool {
	const fewRoots, manyStarved, sooner = 64, 4, 8
	spent, vertices := scanCost*s.search.scans+e.reviews*s.lot.count, len(s.graph.nodes)
	switch {
	case !e.mayStop:
		return false
	case e.reviews > 1 && manyStarved*starved > vertices:
		spent *= sooner
	case fewRoots*len(s.roots.vertices) <= vertices:
		return false
	}
	if e.arcs == 0 && spent > estimateCostPerVertex*vertices {
		_, e.arcs = s.seats()
	}
	return spent > estimateCostPerArc*e.arcs+estimateCostPerVertex*vertices
}

// patience is how many reviews of all vertices there may be before each picks twice as many edges as the last.
const patience = 3

// solve searches and prices the parked edges in turn, until there is nothing left for either.
func (s *Solver) solve(e *effort) (solved bool) {
	for best := max(s.options.Parking.Best, 1); s.searchFromRoots(e); {
		if s.lot.count == 0 {
			return true
		}
		picked, ofAll := s.reviewer.review(best)
		if ofAll {
			e.reviews++
		}
		if s.stops(e, s.reviewer.starved) {
			return false
		}
		uncovered := len(picked) > 0 && picked[0].slack.less(s.reviewer.least)
		s.promote(picked)
		if !uncovered && len(s.roots.vertices) == 0 { // only a search lowers a cover
			return true
		}
		if ofAll && e.reviews > patience {
			best = max(min(2*best, s.lot.count), 1)
		}
	}
	return false
}

func (s *Solver) promote(picked []choice) {
	for _, p := range picked {
		s.linker.promote(p.edge)
	}
}

// Most searches are short, and are quickest alone. The long ones would cover the same ground again and again.
const fewestScansAlone, usualScansAlone = 8, 512

func (s *Solver) searchFromRoots(e *effort) (ended bool) {
	for _, v := range s.roots.vertices {
		if s.graph.nodes[v].room > hubRoom && s.graph.nodes[v].slot == single {
			s.takeUncontested(v)
		}
	}
	for scans := fewestScansAlone; len(s.roots.vertices) > 0; scans = min(8*scans, math.MaxInt32) {
		if s.stops(e, 0) {
			return false
		}
		switch {
		case s.options.asFormat2:
			s.roots.sweep(&s.search, limit{scans, math.MaxInt}, math.MaxInt)
		case scans <= cmp.Or(s.options.mostScansAlone, usualScansAlone):
			s.roots.sweep(&s.search, limit{scans, 2 * scans}, len(s.graph.nodes))
		default:
			s.forest.run(s.roots.inStep(s.gains.scale.pairGain == onePair))
			s.roots.drop()
		}
	}
	return true
}

// hubRoom is the room above which takeUncontested pays.
const hubRoom = 4

// takeUncontested spares a hub one search for each of its best arcs, for as long as they lead to room.
func (s *Solver) takeUncontested(v int32) {
	var best heap
	hub := &s.graph.nodes[v]
	for _, n := range s.graph.lists[v].unmatched() {
		if slack := s.nesting.slack(n.arc); slack.less(hub.price) {
			best.push(event{time: slack, task: task{id: n.arc}})
		}
	}
	for price := hub.price; len(best) > 0 && hub.room > 0; {
		e := best.pop()
		other := s.graph.head(e.id)
		taken, list := s.graph.nodes[other].room == 0, &s.graph.lists[other]
		if s.graph.nodes[other].slot != single || taken && (list.load != 1 || list.arcs[0].head != v) {
			break
		}
		hub.price, hub.lowered = price.minus(e.time), true
		if taken {
			s.repairer.postpone(e.id >> 1) // a lighter edge of a pair that it has made
		} else {
			s.graph.flip(e.id >> 1)
		}
	}
	s.repairer.repairPending()
}
