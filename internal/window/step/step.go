// Package step is what the stages of a window say to each other. It has no logic of its own.
package step

import "github.com/slidematch/slidematch/algo"

// Kind says what a [Step] asks for.
type Kind uint8

// The kinds of step. A position is the solver's number for an entry: they rise in the order of [Apply].
const (
	// Rest says that nothing is left to do until the next record.
	Rest Kind = iota
	// Apply lets the Entry take effect, at position Pos.
	Apply
	// ApplyLate is Apply for an edge that earlier snapshots have missed.
	ApplyLate
	// Discard gives up an Entry that came before anything that it could act on.
	Discard
	// MarkStart announces that a later window will begin at position Pos.
	MarkStart
	// Expire moves the window's beginning to position Pos.
	Expire
	// ExpireOne expires only the late edge at position Pos.
	ExpireOne
	// ExpireAll empties the window, all of which lies before position Pos.
	ExpireAll
	// SkipHops passes over the empty hops up to the instant Pos.
	SkipHops
	// CloseHop ends the open hop.
	CloseHop
)

// Step is one thing that a window has to do.
type Step struct {
	Kind Kind
	Pos  int64
	// Entry is valid until the next step is pulled.
	Entry *Entry
}

// Entry is an accepted record, with numbers in place of its names. One with no
// effects only takes its place in the window.
type Entry struct {
	Seq int64
	// At is when it takes effect: an event time or, in a count window, its seq.
	At      int64
	U, V    algo.Vertex
	W       float64
	Extra   *algo.Extra
	Effects Effect
}

// Has reports whether the entry has any of these effects.
func (e *Entry) Has(some Effect) bool { return e.Effects&some != 0 }

// Edge returns the entry's edge, at a position.
func (e *Entry) Edge(pos int64) algo.Edge {
	return algo.Edge{Pos: pos, U: e.U, V: e.V, W: e.W, Extra: e.Extra}
}

// Effect is a set of things that an entry does. It drops only edges of a lower seq or, if it is [Dated], of an earlier time.
type Effect uint16

// The effects. Checkpoints hold their numbers.
const (
	Adds Effect = 1 << iota
	DropsID
	DropsPair   // of U and V
	DropsVertex // U
	DropsAll
	// IsRemoval marks a record that is no edge.
	IsRemoval
	FreesVertex // U
	FreesPair
	// FreesAssignment limits a release to the assignment with the entry's id. Alone, it frees both ends.
	FreesAssignment
	// Dated marks a record that is ordered among others by its own time, and not by its arrival.
	Dated
	// Overtaken stands in for Adds where a record with a later time has dropped the edge before its turn.
	Overtaken
	// Resizes gives U the capacity W.
	Resizes

	AllEffects = 1<<iota - 1
	// Refused marks a record that the market has no room for. It still takes its place in the window. No checkpoint has it.
	Refused = AllEffects + 1

	Frees = FreesVertex | FreesPair | FreesAssignment
	// UsesVertices has the effects that need the entry's vertices, and UsesID those that need its id.
	UsesVertices = Adds | DropsPair | DropsVertex | FreesVertex | FreesPair | Resizes
	UsesID       = Adds | DropsID | FreesAssignment
)
