package market

import (
	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/internal/window/step"
	"github.com/slidematch/slidematch/internal/wire"
)

// addOnly is the [editing] of a market whose edges leave only by expiring.
type addOnly struct{ market *Edges }

func (a *addOnly) apply(e *step.Entry, pos int64) {
	if e.Has(step.Adds) {
		a.market.insert(e, pos)
	}
}

func (*addOnly) rest()                      {}
func (*addOnly) beginSweep()                {}
func (*addOnly) endSweep(_, _ bitset) int   { return 1 }
func (*addOnly) loaded(*wire.Reader, int64) {}

// AppendEntry marks an edge that is never matched by its weight of 0, unless the goal admits that.
func (a *addOnly) AppendEntry(b []byte, e *step.Entry, _ int64) []byte {
	b = wire.AppendFloat(b, e.W)
	if e.W == 0 && a.market.rules.Goal.Admits(0) {
		b = wire.AppendBool(b, e.Has(step.Adds))
	}
	if !e.Has(step.Adds) {
		return b
	}
	b = wire.AppendBool(wire.AppendCount(wire.AppendCount(b, e.U), e.V), e.Extra != nil)
	if e.Extra == nil {
		return b
	}
	b = wire.AppendCount(b, len(e.Extra.More))
	for _, v := range e.Extra.More {
		b = wire.AppendCount(b, v)
	}
	return wire.AppendTexts(b, e.Extra.Tags)
}

func (a *addOnly) ReadEntry(r *wire.Reader, e *step.Entry, _ int64) {
	names := &a.market.names
	e.W = r.Float()
	if e.W == 0 && (!a.market.rules.Goal.Admits(0) || !r.Bool()) {
		return
	}
	e.U, e.V, e.Effects = names.read(r), names.read(r), step.Adds
	if r.Bool() {
		e.Extra = new(algo.Extra)
		for range r.Len() {
			e.Extra.More = append(e.Extra.More, names.read(r))
		}
		e.Extra.Tags = r.Texts()
	}
	names.check(r, e.Edge(0))
}
