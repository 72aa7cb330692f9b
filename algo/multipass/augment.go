package multipass

import (
	"cmp"
	"fmt"
	"iter"
	"math/rand/v2"

	"github.com/slidematch/slidematch/algo"
)

// AugmentOptions tunes [Augment]. Every count must be at least 1.
// Left at 0, they are 3 layers, 100 rounds, 32 searches and 500 passes.
type AugmentOptions struct {
	// Layers is the most matched edges on an augmenting path: the paper's k.
	// One round sees a path through i of them with a chance of 1/(2(2i)^i).
	Layers int
	// Rounds is how often each length of path is sought: the paper's r.
	Rounds int
	// Searches, at most 64, is how many layered graphs share each pass. More
	// of them take fewer passes and more memory.
	Searches int
	// MaxPasses limits the passes. The paths found until then are used.
	MaxPasses int
	// Seed decides the random layers.
	Seed uint64
	// Interrupt is for a matcher. Passes can end themselves, with an error.
	Interrupt algo.Interrupt
}

// complete fills in the defaults, and checks the rest.
func (o *AugmentOptions) complete() error {
	o.Layers, o.Rounds, o.Searches = cmp.Or(o.Layers, 3), cmp.Or(o.Rounds, 100), cmp.Or(o.Searches, 32)
	o.MaxPasses = cmp.Or(o.MaxPasses, defaultMaxPasses)
	if min(o.Layers, o.Rounds, o.Searches, o.MaxPasses) >= 1 && o.Searches <= mostLanes {
		return nil
	}
	return fmt.Errorf("multipass: %+v: every count must be at least 1, and Searches at most %d", *o, mostLanes)
}

// NewAugment returns a matcher that holds its window and runs [Augment] on it.
func NewAugment(options AugmentOptions) (algo.Matcher, error) {
	if err := options.complete(); err != nil {
		return nil, err
	}
	return onHeldWindow(options.Interrupt, func(passes algo.Passes) (algo.Result, error) { return Augment(passes, options) }), nil
}

// Augment is the paper's Find-Matching, for the largest number of edges. It
// grows a maximal matching by augmenting paths, which it seeks in random
// layered graphs.
//
// The paper derives Layers and Rounds from ε and reaches 1+ε with constant
// probability, but needs over 10^20 rounds for ε = 0.1. Here they are options,
// and the guarantee is the 2 of any maximal matching. The paper keeps a round's
// best length of path; here searches share passes, and every path that is
// still augmenting when its search ends is used.
func Augment(passes algo.Passes, options AugmentOptions) (algo.Result, error) {
	if err := options.complete(); err != nil {
		return algo.Result{}, err
	}
	a := augmenter{
		AugmentOptions: options,
		stream:         reader{passes: passes, limit: options.MaxPasses},
		random:         rand.New(rand.NewPCG(options.Seed, 0)),
	}
	a.findMaximalMatching()
	a.upperBound = min(2*a.size, len(a.vertices)/2)
	a.searchSideBySide()
	if a.stream.err != nil {
		return algo.Result{}, a.stream.err
	}

	result := a.matched.result()
	result.Weight, result.UpperBound, result.Guarantee = float64(a.size), float64(a.upperBound), 2
	result.Passes = a.stream.used
	return result, nil
}

type augmenter struct {
	AugmentOptions
	stream reader
	random *rand.Rand
	// vertices are in order of first appearance, so that the random layers do
	// not depend on how vertices are numbered.
	vertices []algo.Vertex

	matched          matching
	size, upperBound int
	// begun counts the searches so far. A round is one for each length of path.
	begun int
}

func (a *augmenter) findMaximalMatching() {
	var seen []bool
	a.stream.pass(func(e algo.Edge) {
		a.matched.cover(e)
		seen = append(seen, make([]bool, len(a.matched)-len(seen))...)
		for _, v := range [...]algo.Vertex{e.U, e.V} {
			if !seen[v] {
				seen[v] = true
				a.vertices = append(a.vertices, v)
			}
		}
		if a.matched.free(e.U) && a.matched.free(e.V) {
			a.matched.put(e)
			a.size++
		}
	})
}

// searchSideBySide runs each lane's searches as a coroutine, which pauses
// whenever it needs a pass. One pass then serves them all.
func (a *augmenter) searchSideBySide() {
	shared := newSharedPass(len(a.matched))
	var running []func() (struct{}, bool)
	for len(running) < a.Searches && a.wantsSearch() {
		resume, stop := iter.Pull(func(pause func(struct{}) bool) {
			a.searchOn(shared.newLane(func() {
				if !pause(struct{}{}) { // no pass will come, so it must not begin another search
					a.stream.err = algo.ErrInterrupted
				}
			}))
		})
		defer stop()
		running = append(running, resume)
	}
	for {
		waiting := false
		for _, resume := range running {
			if _, paused := resume(); paused {
				waiting = true
			}
		}
		if !waiting {
			return
		}
		shared.read(&a.stream)
	}
}

func (a *augmenter) wantsSearch() bool {
	return a.begun/a.Layers < a.Rounds && a.size < a.upperBound && !a.stream.spent()
}

// searchOn is Find-Aug-Paths, for one search after another until none is left.
func (a *augmenter) searchOn(l *lane) {
	threshold := 1 / (float64(a.Rounds) * float64(2*a.Layers+2)) // δ
	for a.wantsSearch() {
		matchedEdges := 1 + a.begun%a.Layers
		a.begun++
		for _, start := range a.createLayerGraph(l, matchedEdges).findPaths(threshold) {
			if a.augments(start) {
				a.flip(start)
			}
		}
	}
}

// augments reports whether a path is untouched by those that other searches found.
func (a *augmenter) augments(start *node) bool {
	for n := start; n != nil; n = n.next {
		mate := n.entry
		if !a.matched.free(n.entry) {
			mate = a.matched.mate(n.entry)
		}
		if mate != n.exit {
			return false
		}
	}
	return true
}

// flip matches the links of a path. They cover all its vertices, and so
// overwrite its matched edges.
func (a *augmenter) flip(start *node) {
	for n := start; n.next != nil; n = n.next {
		a.matched.put(n.link)
	}
	a.size++
}
