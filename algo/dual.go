package algo

// Dual proves a bound on the gain of every matching of a window.
//
// An edge's cover is the sum of the prices of its two vertices and of the odd
// sets that hold both or that list it. The bound is the sum of each vertex's
// price times its capacity, each set's price times half its size rounded down,
// and whatever edges gain above their cover. Where every capacity is 1, no edge
// does.
type Dual struct {
	// Vertices are in rising order. Those whose price is nothing are left out.
	Vertices []PricedVertex
	// OddSets are nested or disjoint, and each comes before the one around it.
	OddSets []OddSet
}

// Price is a value of the dual. Prices compare by Pairs first.
type Price struct {
	// Pairs is 0 unless the goal counts pairs. Each edge then gains one pair.
	Pairs float64
	// Gain is negative only if Pairs is positive.
	Gain float64
}

// PricedVertex is a vertex with its price.
type PricedVertex struct {
	Vertex Vertex
	Price  Price
}

// OddSet is a set of vertices. Its size, which is odd, is the sum of their
// capacities and the number of its Edges.
type OddSet struct {
	// Vertices leaves out those of the sets within it.
	Vertices []Vertex
	// Within is the index of the set around it, or -1.
	Within int
	// Edges gives the positions of some edges that have one end in the set. It
	// is empty where every capacity is 1. If a listed edge has a vertex of
	// capacity 1, the set also covers the other edges of that pair.
	Edges []int64
	Price Price
}
