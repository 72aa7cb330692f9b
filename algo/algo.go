// Package algo defines what the matching algorithms in its subpackages share:
// edges over dense integer vertices, the [Matcher] interface and its [Result].
//
// No algorithm does I/O, reads a clock or draws on global randomness, so the
// same calls always give the same results. In every subpackage, the zero value
// of an options struct gives the defaults.
package algo

import (
	"cmp"
	"encoding"
	"iter"
	"math"
	"slices"
)

// Vertex numbers a vertex from 0. Memory grows with the largest number used.
type Vertex = int32

// MaxWeight is the largest weight that an edge may have. It keeps every sum finite.
const MaxWeight = 1e100

// Edge is one item of a stream.
type Edge struct {
	// Pos is the edge's place in the stream, and its identity. It is at
	// least 1 and rises from edge to edge; it may skip numbers.
	Pos  int64
	U, V Vertex
	W    float64
	// Extra is nil for a plain edge. A matcher may keep it, so it must not change.
	Extra *Extra
}

// Extra holds what only some edges have.
type Extra struct {
	// More lists a hyperedge's vertices after U and V. All its vertices differ.
	More []Vertex
	// Tags feed a submodular objective.
	Tags []string
}

// Matchable reports whether the edge can be in a matching. Matchers ignore
// the others: self-loops, and weights that are not positive. Under another
// [Goal] than the greatest weight, [Goal.Admits] judges the weight instead.
func (e Edge) Matchable() bool { return e.U != e.V && e.W > 0 }

// Vertices yields U, V and any further vertices of a hyperedge.
func (e Edge) Vertices() iter.Seq[Vertex] {
	return func(yield func(Vertex) bool) {
		if !yield(e.U) || !yield(e.V) || e.Extra == nil {
			return
		}
		for _, v := range e.Extra.More {
			if !yield(v) {
				return
			}
		}
	}
}

// Capacities tells how many matched edges each vertex may have: at least 1,
// and fixed for as long as a matcher holds the vertex, unless that is an
// [Editor]. Nil means 1 everywhere.
type Capacities func(Vertex) int

// Of returns the capacity of v.
func (c Capacities) Of(v Vertex) int {
	if c == nil {
		return 1
	}
	return c(v)
}

// Arrivals tells when each vertex began to wait, in any unit. Of equally good
// matchings, one is then chosen that serves the earliest vertices.
type Arrivals func(Vertex) int64

// Matcher keeps a matching of a window that slides over a stream. The window
// is the whole stream until Expire is called. A Matcher is not safe for
// concurrent use.
//
// A Matcher panics where misuse would make its results false: at an Expire to
// a position that was never marked, a mark that comes too late, positions that
// are below 1 or do not rise, or a hyperedge that it cannot take. One that
// holds its whole window needs no marks, and tolerates their absence.
type Matcher interface {
	// MarkStart announces that a later window will begin at position pos. Call
	// it before adding an edge at or after pos. Position 1 needs no mark.
	MarkStart(pos int64)
	// Add appends an edge to the stream.
	Add(Edge)
	// Expire moves the window's beginning forward to a marked position.
	Expire(first int64)
	// Match returns a matching of the window. It changes no later result.
	Match() Result
	// Holds reports each stored edge, and each other vertex that has state. A
	// vertex that it leaves out may be given to another name afterwards.
	Holds(edge func(Edge), vertex func(Vertex))

	// The saved form loads into a new Matcher made with the same options,
	// which then gives exactly the results that this one would have given.
	encoding.BinaryAppender
	encoding.BinaryUnmarshaler
}

// Settler is a Matcher that carries its solution from one hop to the next.
type Settler interface {
	Matcher
	// Settle brings the carried solution up to date, so that Match is cheap.
	// Later results depend on where in the stream it was called.
	Settle()
}

// Editor is a Settler whose window can also change in the middle.
type Editor interface {
	Settler
	// AppendAt appends the positions of a vertex's edges, in no particular order.
	AppendAt(positions []int64, v Vertex) []int64
	// AppendBetween appends those of the edges between two vertices.
	AppendBetween(positions []int64, u, v Vertex) []int64
	// Remove takes out the edge at a position, and reports whether it was held.
	Remove(pos int64) bool
	// RemoveVertex takes out every edge of a vertex.
	RemoveVertex(Vertex)
	// Resize announces that the [Capacities] now give a vertex another value, which may be 0.
	Resize(Vertex)
}

// Pair is two vertices, in either order.
type Pair = [2]Vertex

// PairsOf returns the ends of some edges.
func PairsOf(edges []Edge) []Pair {
	pairs := make([]Pair, len(edges))
	for i := range edges {
		pairs[i] = Pair{edges[i].U, edges[i].V}
	}
	return pairs
}

// Resister is a Settler that resists change. Each edge of an incumbent pair gains a switch cost on top of its
// weight, and the matching is the best for those gains. A [Result] still has the plain weights, and a bound that
// is true for them. It has no guarantee, and its dual proves the gains. Holds reports the incumbents' vertices.
type Resister interface {
	Settler
	// SetIncumbents replaces the incumbents, usually by the pairs of the last result.
	SetIncumbents([]Pair)
	// Incumbents returns them. They must not be changed.
	Incumbents() []Pair
}

// Passes reads a whole stream from its beginning, each time that it is called.
type Passes func(visit func(Edge)) error

// Result is a matching and what is proven about it.
type Result struct {
	// Edges are sorted by Pos and belong to the caller.
	Edges []Edge
	// Weight is their sum. Unweighted algorithms count each edge as 1.
	Weight float64
	// UpperBound is at least the optimum of the whole window, or +Inf.
	UpperBound float64
	// Guarantee is a factor such that optimum ≤ Guarantee × Weight, or +Inf.
	// Under a submodular objective, it and UpperBound speak of Value.
	Guarantee float64
	// Value is the submodular objective's value of Edges, where there is one.
	Value float64
	// Held counts the distinct edges that the algorithm stores.
	Held int
	// Passes counts how often a several-pass algorithm read the window.
	Passes int
	// Dual proves UpperBound, or that the goal is met. It is nil unless prices were asked for.
	Dual *Dual
}

// NewResult sorts a matching in place and adds up its weight. It claims no
// bound and no guarantee.
func NewResult(matching []Edge) Result {
	slices.SortFunc(matching, func(a, b Edge) int { return cmp.Compare(a.Pos, b.Pos) })
	result := Result{Edges: matching, UpperBound: math.Inf(1), Guarantee: math.Inf(1)}
	for _, e := range matching {
		result.Weight += e.W
	}
	return result
}
