package instances

import "github.com/slidematch/slidematch/algo"

// Once wraps visit so that it sees each edge once, however many instances hold it.
func Once(visit func(algo.Edge)) func(algo.Edge) {
	// A page has a bit for each of 4,096 positions. An instance's edges are
	// mostly in order, so the map is seldom consulted.
	type page [64]uint64
	pages := map[int64]*page{}
	var current *page
	var number int64
	return func(e algo.Edge) {
		if current == nil || e.Pos>>12 != number {
			number = e.Pos >> 12
			current = pages[number]
			if current == nil {
				current = new(page)
				pages[number] = current
			}
		}
		if word, bit := &current[e.Pos>>6&63], uint64(1)<<(e.Pos&63); *word&bit == 0 {
			*word |= bit
			visit(e)
		}
	}
}
