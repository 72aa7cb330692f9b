package verify

import (
	"maps"
	"math"
	"slices"
)

// measure gives the worth of a set of edges.
type measure func([]edge) float64

func totalWeight(edges []edge) (sum float64) {
	for _, e := range edges {
		sum += e.w
	}
	return sum
}

func edgeCount(edges []edge) float64 { return float64(len(edges)) }

// objective returns the submodular objective of that name. Each is a sum over
// tags, in which an edge with no tags counts its own weight.
func objective(name string, fatigueSpan int) measure {
	ofTag := heaviestWeight
	switch name {
	case "concave":
		ofTag = func(edges []edge) float64 { return math.Sqrt(totalWeight(edges)) }
	case "fatigue":
		ofTag = func(edges []edge) float64 { return fatigued(edges, fatigueSpan) }
	}
	return func(edges []edge) (sum float64) {
		byTag := map[string][]edge{}
		for _, e := range edges {
			if len(e.tags) == 0 {
				sum += e.w
			}
			for _, tag := range e.tags {
				byTag[tag] = append(byTag[tag], e)
			}
		}
		for _, tag := range slices.Sorted(maps.Keys(byTag)) {
			sum += ofTag(byTag[tag])
		}
		return sum
	}
}

func heaviestWeight(edges []edge) (heaviest float64) {
	for _, e := range edges {
		heaviest = max(heaviest, e.w)
	}
	return heaviest
}

// fatigued takes 1/span of an edge's weight away for each of the edges that
// lies at most span places before it.
func fatigued(edges []edge, span int) (sum float64) {
	slices.SortFunc(edges, func(a, b edge) int { return a.place - b.place })
	oldest := 0
	for i, e := range edges {
		for e.place-edges[oldest].place > span {
			oldest++
		}
		sum += e.w * float64(span-(i-oldest)) / float64(span)
	}
	return sum
}
