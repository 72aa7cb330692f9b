package window

import (
	"slices"

	"github.com/slidematch/slidematch/algo"
)

// edits is what a window needs to drop edges. Only the withdrawals are saved: the
// owners follow from the held edges, and a checkpoint applies the vetoes.
type edits struct {
	withdrawals withdrawals
	owners      owners
	// A time window may feed a removal before an edge that came earlier. The
	// veto, which holds the removal's seq, voids that edge when its turn comes.
	vetoes map[target]int64
	// undecided has the seqs of the removals that can find only such an edge, and have not yet.
	undecided map[int64]bool
	// newestVeto is the highest seq in either.
	newestVeto int64

	positions []int64
}

// target is the edges of a pair, lower vertex first. Either may be anyVertex.
type target [2]algo.Vertex

const anyVertex = -1

func pairOf(u, v algo.Vertex) target { return target{min(u, v), max(u, v)} }

// edit adds before it drops, so that a pair whose edge is replaced stays together.
func (w *Window) edit(e *entry, pos int64) {
	d, seq := w.edits, e.Pos
	own, hasID := 0, e.has(dropsID)
	var owner *ownerSlot
	if hasID {
		own, _ = w.ids.index(seq)
		owner = d.owners.claim(&w.ids, own)
	}
	if e.has(adds) && (seq < d.newestVeto || hasID && owner.index() > own) {
		w.applyVeto(e)
	}
	if e.has(adds) {
		w.insert(e, pos)
	} else {
		pos = 0
	}
	before := w.tally.Removed
	if hasID && owner.index() <= own {
		if owner.pos != 0 {
			w.drop(owner.pos)
		}
		owner.set(own, pos)
	}
	if e.has(dropsPair | dropsVertex | dropsAll) {
		w.dropTarget(e)
	}
	if e.has(isRemoval) && !e.has(frees) {
		w.countRemoval(seq, w.tally.Removed > before)
	}
	if w.seating != nil {
		w.updateSeats(e)
	}
}

func (w *Window) drop(pos int64) {
	if w.editor.Remove(pos) {
		seq, _ := w.shifts.find(pos)
		w.edits.withdrawals.drop(seq)
		w.held--
		w.tally.Removed++
	}
}

func (w *Window) dropTarget(e *entry) {
	d, aim := w.edits, target{anyVertex, anyVertex}
	positions := d.positions[:0]
	switch {
	case e.has(dropsPair):
		aim, positions = pairOf(e.U, e.V), w.editor.AppendBetween(positions, e.U, e.V)
	case e.has(dropsVertex):
		aim, positions = pairOf(e.U, anyVertex), w.editor.AppendAt(positions, e.U)
	default:
		positions = w.appendHeld(positions)
	}
	slices.Sort(positions) // oldest first, so that none is woken only to go
	for _, pos := range positions {
		if seq, _ := w.shifts.find(pos); seq < e.Pos {
			w.drop(pos)
		}
	}
	if d.positions = positions; w.overtakes(e.Pos) {
		if d.vetoes == nil {
			d.vetoes = map[target]int64{}
		}
		d.vetoes[aim], d.newestVeto = max(d.vetoes[aim], e.Pos), max(d.newestVeto, e.Pos)
	}
}

func (w *Window) appendHeld(positions []int64) []int64 {
	w.matcher.Holds(func(held algo.Edge) { positions = append(positions, held.Pos) }, func(algo.Vertex) {})
	return positions
}

// overtakes reports whether a record that came before seq still waits.
func (w *Window) overtakes(seq int64) bool { return w.time != nil && w.time.oldestWaiting < seq }

func (w *Window) countRemoval(seq int64, found bool) {
	switch d := w.edits; {
	case found:
		w.tally.Found++
	case !w.overtakes(seq):
		w.tally.Absent++
	default:
		if d.undecided == nil {
			d.undecided = map[int64]bool{}
		}
		d.undecided[seq], d.newestVeto = true, max(d.newestVeto, seq)
	}
}

// vetoOf returns the seq of a later record that has been fed and drops e, or 0.
func (w *Window) vetoOf(e *entry) int64 {
	d, veto := w.edits, int64(0)
	if e.has(dropsID) {
		own, _ := w.ids.index(e.Pos)
		if owner := d.owners.of(&w.ids, own); owner > own {
			return w.ids.seqs[owner]
		}
	}
	if e.Pos < d.newestVeto {
		veto = max(d.vetoes[pairOf(e.U, e.V)], d.vetoes[pairOf(e.U, anyVertex)], d.vetoes[pairOf(e.V, anyVertex)], d.vetoes[target{anyVertex, anyVertex}])
	}
	if veto > e.Pos {
		return veto
	}
	return 0
}

// applyVeto leaves an edge its other effects: it has replaced older ones all the same.
func (w *Window) applyVeto(e *entry) {
	veto := w.vetoOf(e)
	if veto == 0 {
		return
	}
	e.effects &^= adds
	if w.tally.Removed++; w.edits.undecided[veto] {
		delete(w.edits.undecided, veto)
		w.tally.Found++
	}
}

// applyVetoes voids waiting edges ahead of their turn, so that what vetoed them can be forgotten.
func (w *Window) applyVetoes() {
	if w.time == nil {
		return
	}
	for _, slice := range w.time.waiting {
		for i := range slice.entries {
			if e := &slice.entries[i]; e.has(adds) {
				w.applyVeto(e)
			}
		}
	}
	w.forgetVetoes()
}

func (w *Window) forgetVetoes() {
	d := w.edits
	w.tally.Absent += len(d.undecided)
	d.vetoes, d.undecided, d.newestVeto = nil, nil, 0
}
