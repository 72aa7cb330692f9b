package market

import (
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/internal/window/step"
	"github.com/slidematch/slidematch/internal/wire"
)

// removals is the [editing] of a market whose records can drop edges. None of it is saved:
// the owners follow from the held edges, and a checkpoint applies the pending removals.
type removals struct {
	market   *Edges
	follower follower
	owners   owners
	pending  pendingRemovals
	// positions is a buffer.
	positions []int64
	// seen keeps the compiler from dropping the loads of a prefetch.
	seen uint64
}

// follower keeps state of its own for the vertices.
type follower interface {
	// follow is told of an entry that has had its effect on the edges.
	follow(*step.Entry)
	// keep adds the vertices whose names it needs.
	keep(vertices bitset)
}

type noFollower struct{}

func (noFollower) follow(*step.Entry) {}
func (noFollower) keep(bitset)        {}

// pendingRemovals are those that were applied before an edge that arrived earlier, and is dated later.
// They drop that edge when its turn comes.
type pendingRemovals struct {
	// seqs has the latest removal of each target.
	seqs map[target]int64
	// undecided has the seqs of the removals that can find only such an edge, and have not yet.
	undecided map[int64]bool
	// newest is the highest seq in either.
	newest int64
}

// target is the edges of a pair, lower vertex first. Either may be anyVertex.
type target [2]algo.Vertex

const anyVertex = -1

func pairOf(u, v algo.Vertex) target { return target{min(u, v), max(u, v)} }

func (p *pendingRemovals) add(aim target, seq int64) {
	if p.seqs == nil {
		p.seqs = map[target]int64{}
	}
	p.seqs[aim], p.newest = max(p.seqs[aim], seq), max(p.newest, seq)
}

func (p *pendingRemovals) addUndecided(seq int64) {
	if p.undecided == nil {
		p.undecided = map[int64]bool{}
	}
	p.undecided[seq], p.newest = true, max(p.newest, seq)
}

// latest returns the seq of the latest one that covers an edge, or 0.
func (p *pendingRemovals) latest(e *step.Entry, spared spared) int64 {
	seq := max(p.seqs[pairOf(e.U, e.V)], p.seqs[pairOf(e.U, anyVertex)], p.seqs[pairOf(e.V, anyVertex)])
	if spared.has(e.Seq) {
		return seq
	}
	return max(seq, p.seqs[pairOf(anyVertex, anyVertex)])
}

// apply adds before it drops, so that a pair whose edge is replaced stays together.
func (d *removals) apply(e *step.Entry, pos int64) {
	m := d.market
	if e.Has(step.Resizes) {
		m.resize(e)
		return
	}
	var found bool
	if e.Has(step.Dated) {
		found = d.applyByTime(e, pos)
	} else {
		found = d.applyByArrival(e, pos)
	}
	switch {
	case !e.Has(step.IsRemoval) || e.Has(step.Frees):
	case found:
		m.tally.Found++
	case !e.Has(step.Dated) && m.waiting.HasBefore(e.Seq):
		d.pending.addUndecided(e.Seq)
	default:
		m.tally.Absent++
	}
	d.follower.follow(e)
}

// applyByArrival reports whether the entry has dropped an edge. In time order, it takes the removals that have no time.
func (d *removals) applyByArrival(e *step.Entry, pos int64) (found bool) {
	m := d.market
	own, hasID := 0, e.Has(step.DropsID)
	var owner *ownerSlot
	if hasID {
		own, _ = m.ids.index(e.Seq)
		owner = d.owners.claim(&m.ids, own)
	}
	if e.Has(step.Adds) && (e.Seq < d.pending.newest || hasID && owner.index() > own) {
		d.applyPending(e)
	}
	if e.Has(step.Adds) {
		m.insert(e, pos)
	} else {
		pos = 0
	}
	before := m.tally.Removed
	if hasID && owner.index() <= own {
		d.drop(owner.pos)
		owner.set(own, pos)
	}
	if hasID && m.timeline != nil {
		if latest := m.timeline.ids[m.ids.at(own)]; latest.seq < e.Seq {
			d.drop(latest.pos)
		}
	}
	if e.Has(dropsTarget) {
		aim := d.dropTarget(e, func(seq int64) bool { return seq < e.Seq })
		if m.waiting.HasBefore(e.Seq) {
			d.pending.add(aim, e.Seq)
		}
	}
	return m.tally.Removed > before
}

// applyByTime reports whether the entry has dropped an edge.
func (d *removals) applyByTime(e *step.Entry, pos int64) (found bool) {
	m, t := d.market, d.market.timeline
	own, id := verdict{t.rankOf(e.Seq), pos}, ""
	if e.Has(step.DropsID) {
		id = m.ids.of(e.Seq)
	}
	if e.Has(step.Adds) {
		d.applyPending(e)
	}
	switch {
	case !e.Has(step.Adds):
	case t.cancels(e, id, own.rank):
		e.Effects ^= step.Adds | step.Overtaken
		m.tally.Removed++
	default:
		m.insert(e, pos)
	}
	before := m.tally.Removed
	if id != "" {
		d.drop(t.noteID(id, own))
	}
	if e.Has(dropsTarget) {
		t.noteTarget(d.dropTarget(e, func(seq int64) bool { return t.rankOf(seq).before(own.rank) }), own)
	}
	return m.tally.Removed > before
}

// drop takes the position 0 for none.
func (d *removals) drop(pos int64) {
	if m := d.market; pos != 0 && m.solver.Editor.Remove(pos) {
		m.onRemove(m.shifts.seqAt(pos))
		m.held--
		m.tally.Removed++
	}
}

const dropsTarget = step.DropsPair | step.DropsVertex | step.DropsAll

// dropTarget drops the edges of an entry's target that come before it, and returns the target.
func (d *removals) dropTarget(e *step.Entry, comesBefore func(seq int64) bool) target {
	m, aim := d.market, pairOf(anyVertex, anyVertex)
	switch {
	case e.Has(step.DropsPair):
		aim, d.positions = pairOf(e.U, e.V), m.solver.Editor.AppendBetween(d.positions[:0], e.U, e.V)
	case e.Has(step.DropsVertex):
		aim, d.positions = pairOf(e.U, anyVertex), m.solver.Editor.AppendAt(d.positions[:0], e.U)
	default:
		d.positions = d.positions[:0]
		m.solver.Holds(func(held algo.Edge) { d.positions = append(d.positions, held.Pos) }, func(algo.Vertex) {})
		d.positions = slices.DeleteFunc(d.positions, func(pos int64) bool { return m.spared.has(m.shifts.seqAt(pos)) })
	}
	slices.Sort(d.positions) // oldest first, so that none is woken only to go
	for _, pos := range d.positions {
		if comesBefore(m.shifts.seqAt(pos)) {
			d.drop(pos)
		}
	}
	return aim
}

// pendingFor returns the seq of a later record that has been applied and drops e, or 0.
func (d *removals) pendingFor(e *step.Entry) int64 {
	if ids := &d.market.ids; e.Has(step.DropsID) {
		own, _ := ids.index(e.Seq)
		if owner := d.owners.of(ids, own); owner > own {
			return ids.seqs[owner]
		}
	}
	if e.Seq >= d.pending.newest {
		return 0
	}
	if seq := d.pending.latest(e, d.market.spared); seq > e.Seq {
		return seq
	}
	return 0
}

// applyPending leaves an edge its other effects: it has replaced older ones all the same.
func (d *removals) applyPending(e *step.Entry) {
	seq := d.pendingFor(e)
	if seq == 0 {
		return
	}
	e.Effects &^= step.Adds
	d.market.tally.Removed++
	if d.pending.undecided[seq] {
		delete(d.pending.undecided, seq)
		d.market.tally.Found++
	}
}

func (d *removals) forgetPending() {
	d.market.tally.Absent += len(d.pending.undecided)
	d.pending = pendingRemovals{}
}

func (d *removals) rest() {
	if d.pending.newest != 0 && !d.market.waiting.HasBefore(d.pending.newest) {
		d.forgetPending()
	}
}

// beginSweep drops waiting edges ahead of their turn, so that the vertices of the pending removals can be freed.
func (d *removals) beginSweep() {
	for e := range d.market.waiting.All {
		if e.Has(step.Adds) {
			d.applyPending(e)
		}
	}
	d.forgetPending()
}

func (d *removals) endSweep(vertices, ids bitset) (cost int) {
	d.follower.keep(vertices)
	d.owners.keepOnly(ids)
	d.positions = nil
	return 2 // for rehashing the owners
}

// loaded makes a held edge the owner of its id, if it has one and arrival decides.
func (d *removals) loaded(r *wire.Reader, pos int64) {
	m := d.market
	if m.timeline != nil {
		m.timeline.check(r, m.shifts.seqAt(pos))
		return
	}
	if index, found := m.ids.index(m.shifts.seqAt(pos)); found {
		d.owners.claim(&m.ids, index).set(index, pos)
	}
}

func (d *removals) AppendEntry(b []byte, e *step.Entry, now int64) []byte {
	effects := e.Effects
	if e.Has(step.Adds) && d.pendingFor(e) != 0 {
		effects &^= step.Adds
	}
	b = wire.AppendCount(wire.AppendCount(wire.AppendCount(b, int(effects)), e.U), e.V)
	if effects&(step.Adds|step.Resizes) != 0 {
		b = wire.AppendFloat(b, e.W)
	}
	if d.market.rules.Books {
		b = wire.AppendInt(b, e.At-now)
	}
	return b
}

func (d *removals) ReadEntry(r *wire.Reader, e *step.Entry, now int64) {
	m := d.market
	e.Effects, e.U, e.V = step.Effect(r.Index(step.AllEffects+1)), m.names.read(r), m.names.read(r)
	if e.Has(step.Adds | step.Resizes) {
		e.W = r.Float()
	}
	if m.rules.Books {
		e.At = now + r.Int()
	}
	if e.Has(step.UsesVertices) {
		m.names.check(r, e.Edge(0))
	}
	if _, found := m.ids.index(e.Seq); e.Has(step.DropsID|step.FreesAssignment) && !found {
		r.Fail("a waiting record has lost its id")
	}
	if e.Has(step.Dated | step.Overtaken) {
		m.timeline.check(r, e.Seq)
	}
}
