package event

// Version is the version of the snapshot format that this package writes.
const Version = 1

// Snapshot is the matching of one window, or one part of it.
type Snapshot struct {
	// Version is the version of this format.
	Version  int    `json:"version"`
	WindowID string `json:"window_id"`
	// Number counts hops: it is k for the window that ends with hop k.
	Number int64 `json:"snapshot"`
	// Early marks a snapshot taken before all of its window's edges had come.
	Early bool `json:"early"`
	// First and Last are the lowest and the highest seq in the window, or 0
	// if it is empty.
	First int64 `json:"first"`
	Last  int64 `json:"last"`
	// Start and End enclose a time window, in milliseconds since the epoch.
	// End is outside it. Other windows have neither.
	Start *int64 `json:"start,omitempty"`
	End   *int64 `json:"end,omitempty"`

	Algorithm string `json:"algorithm"`
	// Assign is set if Edges are new assignments, each final. The weight and the
	// bound then speak of the window's unused edges, and of the room that vertices had left.
	Assign bool `json:"assign,omitempty"`
	// Goal is [MostPairs] or [Minimize], and empty for the greatest weight.
	Goal string `json:"goal,omitempty"`
	// UnmatchedCost is set if [Minimize] leaves pairs unmade that cost as much or more.
	UnmatchedCost *float64 `json:"unmatched_cost,omitempty"`
	// Weight is the sum of the matched edges' W, whatever the goal.
	Weight float64 `json:"weight"`
	// Value is the matching's value under a submodular objective.
	Value *float64 `json:"value,omitempty"`
	// UpperBound is at least the optimum of the whole window, or nil.
	UpperBound *float64 `json:"upper_bound"`
	// Guarantee is a factor such that optimum ≤ Guarantee × Weight, or nil.
	Guarantee *float64 `json:"guarantee"`
	// Held counts the edges that the algorithm stores for this window id or, under a rule, its tickets.
	Held int `json:"held"`
	// Passes counts how often a several-pass algorithm read the window.
	Passes int `json:"passes,omitempty"`

	// Size counts the matched edges of all parts.
	Size  int `json:"size"`
	Part  int `json:"part"`
	Parts int `json:"parts"`
	// Edges are sorted by seq. They are absent if Base is set.
	Edges []MatchedEdge `json:"edges,omitzero"`

	// Base is set if the snapshot lists only changes. It is the Number of the
	// last snapshot that was not early. See [Rebuilder].
	Base *int64 `json:"base,omitempty"`
	// Added and Removed turn the matching of Base into this one. They are sorted by seq.
	Added   []MatchedEdge `json:"added,omitzero"`
	Removed []MatchedEdge `json:"removed,omitzero"`
	// Withdrawn has the seqs, in order, of the edges that the last snapshot that
	// was not early had matched, and that a record has since removed or replaced.
	Withdrawn []int64 `json:"withdrawn,omitempty"`
	// Queues tells who is left after the assignments: one for each side of a bipartite graph, or else one in all.
	Queues []Queue `json:"queues,omitempty"`
	// Expired lists the waits that ran out in this hop, the longest first. It is filled only under --every-hop.
	Expired []Expiry `json:"expired,omitempty"`

	// Prices and OddSets prove UpperBound, or that the Goal is met. They are
	// nil unless they were asked for, and are whole even if Base is set.
	Prices  []Price  `json:"prices,omitzero"`
	OddSets []OddSet `json:"odd_sets,omitzero"`
}

// The goals that a snapshot can name.
const (
	MostPairs = "most-pairs"
	Minimize  = "minimize"
)

// Price is the price of a vertex. docs/proof.md gives the rules that prices keep.
type Price struct {
	Vertex string `json:"vertex"`
	// Side is u or v in a bipartite graph, and otherwise empty.
	Side string `json:"side,omitempty"`
	// Reserve is what a ticket can expect from waiting on, under --look-ahead. Price covers what its pairs gain above that.
	Reserve float64 `json:"reserve,omitempty"`
	// Pairs counts before Price, under a goal that makes the most pairs.
	Pairs float64 `json:"pairs,omitempty"`
	Price float64 `json:"price"`
}

// OddSet is a set of vertices with a price.
type OddSet struct {
	// Vertices leaves out those of the sets within it.
	Vertices []string `json:"vertices"`
	// Edges has the seqs of some edges that leave the set. Only capacities call for them.
	Edges []int64 `json:"edges,omitempty"`
	// Unmatched names such edges by their u and v, where they are pairs of tickets that have no seq.
	Unmatched [][2]string `json:"unmatched,omitempty"`
	// Within is the index of the set around it, which comes later, counted over all parts.
	Within *int    `json:"within,omitempty"`
	Pairs  float64 `json:"pairs,omitempty"`
	Price  float64 `json:"price"`
}

// MatchedEdge is an edge of a snapshot. A hyperedge has Vertices in place of U and V.
type MatchedEdge struct {
	U        string   `json:"u,omitempty"`
	V        string   `json:"v,omitempty"`
	Vertices []string `json:"vertices,omitempty"`
	W        float64  `json:"w"`
	Seq      int64    `json:"seq"`
	ID       string   `json:"id,omitempty"`
	Tags     []string `json:"tags,omitempty"`
	// Assignment is nil unless the snapshot has Assign.
	Assignment *Assignment `json:"assignment,omitempty"`
}
