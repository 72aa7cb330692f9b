package blocks

import (
	"slices"

	"github.com/slidematch/slidematch/algo/smooth"
)

// run is an instance of local ratio or of greedy matching.
type run interface {
	smooth.Instance
	// Reduced returns W′, the sum of reduced weights.
	Reduced() float64
}

// fork has seen the end of a block backwards, and then every later edge.
type fork struct {
	run    run
	oldest int64 // the earliest position that it has seen
	// start is the earliest that asks for it. It is not saved, and is 0 after a restore.
	start int64
	// missed is how much W′ grew in the replay between this fork and the
	// earliest start that asks for it: at most ε times the fork's W′.
	missed float64
}

// plan is a fork to be made after the replay has read depth edges.
type plan struct {
	depth  int
	start  int64
	missed float64
}

// replay turns the full block into forks. A first reading finds where they
// fall, so that the second need copy only those that will be asked for.
func (m *Matcher) replay() {
	size := len(m.block)
	plans := m.askedFor(m.forkDepths())
	instance, read, older := m.variant.open(), 0, len(m.forks)
	for _, p := range plans {
		for ; read < p.depth; read++ {
			instance.Add(m.block[size-1-read])
		}
		m.forks = append(m.forks, fork{m.variant.clone(instance), m.block[size-read].Pos, p.start, p.missed})
	}
	slices.Reverse(m.forks[older:])
	m.block = m.block[:0]
}

// forkDepths reads the block newest first. It returns after how many edges
// the paper forks, and W′ after each number of edges.
func (m *Matcher) forkDepths() (depths []int, reduced []float64) {
	instance, previous := m.variant.open(), 0.0
	reduced = make([]float64, 1, len(m.block)+1)
	for i, e := range slices.Backward(m.block) {
		instance.Add(e)
		reduced = append(reduced, instance.Reduced())
		if instance.Reduced() > (1+m.options.Epsilon)*previous || i == 0 {
			depths, previous = append(depths, len(m.block)-i), instance.Reduced()
		}
	}
	return depths, reduced
}

// askedFor picks, for each start in the block, the deepest fork within its window.
func (m *Matcher) askedFor(depths []int, reduced []float64) []plan {
	var plans []plan
	for _, start := range m.marks.TakeThrough(m.block[len(m.block)-1].Pos) {
		inWindow := len(m.block) - before(m.block, start)
		beyond, _ := slices.BinarySearch(depths, inWindow+1)
		if depth := depths[beyond-1]; len(plans) == 0 || plans[len(plans)-1].depth != depth {
			plans = append(plans, plan{depth, start, reduced[inWindow] - reduced[depth]})
		}
	}
	slices.Reverse(plans)
	return plans
}
