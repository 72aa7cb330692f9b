package market

import (
	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/window/capacity"
	"github.com/slidematch/slidematch/internal/window/step"
	"github.com/slidematch/slidematch/internal/wire"
)

// Form says which parts a record has in a journal. It is 0 for an edge that does nothing.
type Form uint8

const (
	isEdge Form = 1 << iota
	hasWeight
	hasID
	hasExtra
	// Forms is above every form.
	Forms

	// hasVertices stands in for hasWeight where there is no isEdge.
	hasVertices = hasWeight
	// NoForm is that of no record, and so is free to mark something else.
	NoForm = hasExtra
	// NoRoom is that of a record that no market got to see.
	NoRoom = hasExtra | hasWeight
)

// ends says which of its two vertices a record names.
type ends uint8

const (
	bothEnds ends = iota
	onlyU
	onlyV
	noEnds
	kindsOfEnds
)

func endsOf(in *input.Edge) ends {
	switch {
	case len(in.U)+len(in.V) == 0:
		return noEnds
	case len(in.V) == 0:
		return onlyU
	case len(in.U) == 0:
		return onlyV
	}
	return bothEnds
}

// formOf leaves out hasVertices, which depends on the names that are known.
func (r *Rules) formOf(in *input.Edge) (form Form) {
	matchable := r.Matchable(in)
	if len(in.ID) > 0 && (matchable || r.Removals) {
		form = hasID
	}
	if !matchable {
		return form
	}
	if in.W != 1 {
		form |= hasWeight
	}
	if len(in.More)+len(r.tagsOf(in)) > 0 {
		form |= hasExtra
	}
	return form | isEdge
}

// tagsOf returns the tags that the solver reads.
func (r *Rules) tagsOf(in *input.Edge) [][]byte {
	if r.Tags {
		return in.Tags
	}
	return nil
}

// numbersEnds reports whether a record that gives the solver no edge needs numbers for its vertices all the
// same. Any edge renews a hold. A release or a leave may come before the edge whose assignment or wait it is to end,
// and in time order any removal may come before the edge that it drops.
func (m *Edges) numbersEnds(in *input.Edge) bool {
	if in.Op == input.Resize || m.rules.Books && (in.Op == input.Add || in.Op == input.Release) || in.Op == input.Leave && m.bookings.keepsIDs() {
		return true
	}
	return m.rules.ByTime && m.rules.dropsByName(in)
}

// dropsByName reports whether a record drops the edges of the vertices that it names.
func (r *Rules) dropsByName(in *input.Edge) bool {
	return in.Op == input.Leave || in.Op == input.Remove && len(in.ID) == 0 || in.Op == input.Add && r.ReplacesPairs
}

// dropsOf says what a record drops. Numbered is set if its entry has vertices.
func (r *Rules) dropsOf(in *input.Edge, numbered bool) (effects step.Effect) {
	if !r.Removals {
		return 0
	}
	switch {
	case len(in.ID) == 0:
	case in.Op == input.Release:
		effects = step.FreesAssignment
	default:
		effects = step.DropsID
	}
	if in.Op != input.Add {
		effects |= step.IsRemoval
	}
	switch {
	case in.Op == input.Clear:
		return effects | step.DropsAll
	case !numbered || !r.dropsByName(in):
		return effects
	case in.Op == input.Leave:
		return effects | step.DropsVertex
	}
	return effects | step.DropsPair
}

// Enter implements [Market].
func (m *Edges) Enter(in *input.Edge, e *step.Entry) Form {
	return m.enter(m.rules.formOf(in), in, nil, e) | sparesOf(in)
}

// enter builds every entry. The vertices come from the record's names or, in a replay, from the journal.
func (m *Edges) enter(form Form, in *input.Edge, journal *wire.Reader, e *step.Entry) Form {
	m.fresh = m.fresh[:0]
	m.spared.follow(in)
	numbered := true
	switch {
	case form&isEdge != 0:
		e.U = m.vertex(capacity.U, in.U, journal)
		e.V = m.vertex(m.rules.SecondSide, in.V, journal)
		e.W, e.Effects = in.W, e.Effects|step.Adds
		if form&hasExtra != 0 {
			e.Extra = m.extraOf(in, journal)
		}
	case m.numbersEnds(in):
		m.numberEnds(in, journal, e)
	case journal != nil && form&hasVertices != 0:
		e.U, e.V = m.names.read(journal), m.names.read(journal)
		m.names.check(journal, e.Edge(0))
	case journal == nil && m.rules.dropsByName(in) && m.lookUpEnds(in, e):
		form |= hasVertices
	default:
		numbered = false
	}
	e.Effects |= m.rules.dropsOf(in, numbered)

	if e.Has(step.Dated) {
		m.timeline.ranks = append(m.timeline.ranks, rank{time: in.Time, seq: e.Seq})
		m.untilSweep--
	}
	switch {
	case len(in.ID) > 0 && e.Has(step.UsesID):
		m.ids.add(e.Seq, in.ID)
		m.untilSweep--
	case e.Has(step.IsRemoval): // it may stay pending
		m.untilSweep--
	}
	return form
}

// vertex gives a new name a number. A journal has the name only if it is new.
func (m *Edges) vertex(side capacity.Side, name []byte, journal *wire.Reader) algo.Vertex {
	if journal != nil {
		if v := journal.Index(len(m.names.vertices)+1) - 1; v >= 0 {
			if !m.names.has(v) {
				journal.Fail("the journal has a vertex without a name")
			}
			return algo.Vertex(v)
		}
		name = journal.Bytes()
	}
	v, fresh := m.names.intern(side, name, m.rules.Capacities)
	if fresh {
		m.fresh = append(m.fresh, v)
		m.untilSweep--
	}
	return v
}

func (m *Edges) extraOf(in *input.Edge, journal *wire.Reader) *algo.Extra {
	extra := new(algo.Extra)
	for _, name := range in.More {
		extra.More = append(extra.More, m.vertex(m.rules.SecondSide, name, journal))
	}
	for _, tag := range m.rules.tagsOf(in) {
		extra.Tags = append(extra.Tags, string(tag))
	}
	return extra
}

// numberEnds gives a record of one vertex that vertex at both ends.
func (m *Edges) numberEnds(in *input.Edge, journal *wire.Reader, e *step.Entry) {
	named := endsOf(in)
	if journal != nil {
		named = ends(journal.Index(int(kindsOfEnds)))
	}
	if named == bothEnds || named == onlyU {
		e.U = m.vertex(capacity.U, in.U, journal)
		e.V = e.U
	}
	if named == bothEnds || named == onlyV {
		e.V = m.vertex(m.rules.SecondSide, in.V, journal)
	}
	if named == onlyV {
		e.U = e.V
	}
	switch {
	case in.Op == input.Resize && named != noEnds:
		e.W, e.Effects = in.W, e.Effects|step.Resizes
	case in.Op != input.Release || named == noEnds:
	case named == bothEnds:
		e.Effects |= step.FreesPair
	default:
		e.Effects |= step.FreesVertex
	}
}

// lookUpEnds gives no vertex a number: a name without one has no edges to drop.
func (m *Edges) lookUpEnds(in *input.Edge, e *step.Entry) (found bool) {
	u, knowsU := m.names.lookUp(capacity.U, in.U)
	v, knowsV := m.names.lookUp(m.rules.SecondSide, in.V)
	switch {
	case in.Op == input.Leave && knowsU:
		v = u
	case in.Op == input.Leave && knowsV:
		u = v
	case !knowsU || !knowsV:
		return false
	}
	e.U, e.V = u, v
	return true
}
