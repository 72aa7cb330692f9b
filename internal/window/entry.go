package window

import (
	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/window/capacity"
)

// entry is an accepted record in the algorithm's terms. Its Pos is its seq until
// it is fed. One with no effects only takes its place in the window.
type entry struct {
	algo.Edge
	// at is its event time or, in a count window, its seq. It is saved only under --assign.
	at      int64
	effects effect
}

// effect is a set of things that an entry does. It drops only edges of a lower seq.
type effect uint8

const (
	adds effect = 1 << iota
	dropsID
	dropsPair   // of U and V
	dropsVertex // U
	dropsAll
	// isRemoval marks a record that is no edge.
	isRemoval
	freesVertex // U
	freesPair
	allEffects = 1<<iota - 1

	frees = freesVertex | freesPair
	// The effects that need the entry's vertices, and its id.
	usesVertices = adds | dropsPair | dropsVertex | frees
	usesID       = adds | dropsID
)

func (e *entry) has(some effect) bool { return e.effects&some != 0 }

// matchable is false for a record that gives the algorithm no edge.
func (p *Plan) matchable(in *input.Edge) bool {
	return in.Op == input.Add && p.params.Goal.Admits(in.W) && (p.secondSide == capacity.V || string(in.U) != string(in.V))
}

// effectsOf says what a record does. Named is set if its entry has vertices.
func (p *Plan) effectsOf(in *input.Edge, named bool) (effects effect) {
	if !p.settings.Removes() {
		return 0
	}
	if len(in.ID) > 0 {
		effects = dropsID
	}
	if in.Op != input.Add {
		effects |= isRemoval
	}
	switch {
	case in.Op == input.Clear:
		return effects | dropsAll
	case !named:
		return effects
	case in.Op == input.Leave:
		return effects | dropsVertex
	case p.dropsByName(in):
		return effects | dropsPair
	}
	return effects
}

// dropsByName reports whether a record drops the edges of the vertices that it names.
func (p *Plan) dropsByName(in *input.Edge) bool {
	return in.Op == input.Leave || in.Op == input.Remove && len(in.ID) == 0 || in.Op == input.Add && p.settings.ReplacesPairs()
}

// entryOf numbers the vertices of a matchable edge.
func (w *Window) entryOf(in *input.Edge, vertex func(capacity.Side, []byte) algo.Vertex) entry {
	e := entry{Edge: algo.Edge{U: vertex(capacity.U, in.U), V: vertex(w.plan.secondSide, in.V), W: in.W}, effects: adds | w.plan.effectsOf(in, true)}
	tags := w.plan.tagsOf(in)
	if len(in.More)+len(tags) == 0 {
		return e
	}
	e.Extra = new(algo.Extra)
	for _, name := range in.More {
		e.Extra.More = append(e.Extra.More, vertex(w.plan.secondSide, name))
	}
	for _, tag := range tags {
		e.Extra.Tags = append(e.Extra.Tags, string(tag))
	}
	return e
}

// seats reports whether a record that gives the algorithm no edge needs numbers for its vertices all the
// same. Any edge renews a hold, and a release may come before the edge whose assignment it is to undo.
func (p *Plan) seats(in *input.Edge) bool {
	return p.Assigns() && (in.Op == input.Add || in.Op == input.Release)
}

// ends says which of its two vertices a record names.
type ends uint8

const (
	bothEnds ends = iota
	onlyU
	onlyV
	kindsOfEnds
)

func endsOf(in *input.Edge) ends {
	switch {
	case len(in.V) == 0:
		return onlyU
	case len(in.U) == 0:
		return onlyV
	}
	return bothEnds
}

func (w *Window) seatedEntryOf(in *input.Edge, named ends, vertex func(capacity.Side, []byte) algo.Vertex) entry {
	e := entry{effects: w.plan.effectsOf(in, true)}
	if named != onlyV {
		e.U = vertex(capacity.U, in.U)
	}
	if e.V = e.U; named != onlyU {
		e.V = vertex(w.plan.secondSide, in.V)
	}
	switch {
	case in.Op != input.Release:
	case named == bothEnds:
		e.effects |= freesPair
	default:
		e.U, e.effects = e.V, e.effects|freesVertex
	}
	return e
}

// unmatchedEntryOf gives no vertex a number: a name without one has no edges to drop.
func (w *Window) unmatchedEntryOf(in *input.Edge) entry {
	if !w.plan.dropsByName(in) {
		return entry{effects: w.plan.effectsOf(in, false)}
	}
	u, knowsU := w.names.lookUp(capacity.U, in.U)
	v, knowsV := w.names.lookUp(w.plan.secondSide, in.V)
	switch {
	case in.Op == input.Leave && knowsU:
		v = u
	case in.Op == input.Leave && knowsV:
		u = v
	case !knowsU || !knowsV:
		return entry{effects: w.plan.effectsOf(in, false)}
	}
	return entry{Edge: algo.Edge{U: u, V: v}, effects: w.plan.effectsOf(in, true)}
}

// tagsOf returns the tags that the algorithm reads.
func (p *Plan) tagsOf(in *input.Edge) [][]byte {
	if p.algorithm.Objectives {
		return in.Tags
	}
	return nil
}

func (w *Window) vertex(side capacity.Side, name []byte) algo.Vertex {
	v, fresh := w.names.intern(side, name, w.plan.capacities)
	if fresh {
		w.untilSweep--
	}
	return v
}
