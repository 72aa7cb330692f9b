package blossom

import "math/bits"

// This file decides which arriving edges are parked, and drops the parked ones that are dominated.

// crowding is how many times [Parking.Best] links show that a vertex's floor is lower than it need be.
const crowding = 4

// admit links or parks the newest edge. Before the first solve it is too early to say that a window is sparse.
func (l *linker) admit(i int32) {
	vertices := len(l.graph.nodes)
	if l.gains.stale {
		vertices = 0
	}
	if !l.options.Parking.isDense(l.store.held, vertices) {
		l.add(i)
		return
	}
	e := l.store.edge(i)
	l.lot.reserve(len(l.graph.nodes))
	if !l.gains.stale {
		from, to := &l.lot.spots[e.u], &l.lot.spots[e.v]
		floors, gain := from.floor.plus(to.floor), l.gains.ofEdge(e)
		// An edge below its floors is worse than any that is matched there.
		promising, hopeless := floors.less(gain), gain.less(floors) && floors.less(boundless.half())
		if !hopeless && l.renewsPair(e) || promising && (!l.isCrowded(e.u) || !l.isCrowded(e.v)) {
			l.add(i)
			return
		}
		if promising {
			from.floor, to.floor = boundless, boundless
		}
	}
	l.lot.park(i)
	if l.options.Forget && l.lot.count > 2*l.lot.tidied+l.options.Parking.Least {
		l.tidy()
	}
}

// renewsPair reports whether an edge joins two partners. It must then have a link, to keep them together on a tie.
func (l *linker) renewsPair(e *edge) bool {
	from, to := &l.graph.lists[e.u], &l.graph.lists[e.v]
	return from.load == 1 && from.arcs[0].head == e.v || from.load > 1 && to.load == 1 && to.arcs[0].head == e.u
}

func (l *linker) isCrowded(v int32) bool {
	return len(l.graph.lists[v].unmatched()) >= crowding*l.options.Parking.Best
}

// promote gives a parked edge its place among those of its pair.
func (l *linker) promote(i int32) {
	l.lot.unpark(l.store.edge(i))
	l.add(i)
}

func (l *linker) promoteAll() {
	for i, e := range l.store.all {
		if l.lot.count == 0 {
			break
		}
		if e.link == parked {
			l.promote(i)
		}
	}
	l.lot.spots, l.lot.lists = nil, nil
}

// tidy drops the dominated edges, if a sample of the pairs shows that they are many.
func (l *linker) tidy() {
	const sampleBits = 9 // of the sample's size
	sparseness := max(bits.Len(uint(l.lot.count))-sampleBits, 0)
	if 4*l.dropDominated(sparseness)<<sparseness > l.lot.count {
		l.dropDominated(0)
	}
	l.lot.tidied = l.lot.count
}

// dropDominated looks at one pair in 2^sparseness, and drops the parked edges that a newer edge is as good as.
func (l *linker) dropDominated(sparseness int) (dropped int) {
	best := map[uint64]float64{}
	for first, run := range l.store.runsBackward {
		for k := len(run) - 1; k >= 0; k-- {
			e := &run[k]
			pair := hashOfPair(e.u, e.v)
			if pair>>(64-sparseness) != 0 || e.link == gone {
				continue
			}
			switch newer, known := best[pair]; {
			case !known || l.beats(e.w, newer):
				best[pair] = e.w
			case e.link == parked && min(l.options.capacityOf(e.u), l.options.capacityOf(e.v)) <= 1:
				l.drop(first + int32(k))
				dropped++
			}
		}
	}
	return dropped
}
