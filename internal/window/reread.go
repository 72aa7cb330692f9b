package window

import (
	"errors"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/input"
)

// Rereads reports whether [Plan.Reread] can stand in for a window: a whole
// file is one hop, and the algorithm makes several passes.
func (p *Plan) Rereads() bool { return p.Hop == 0 && p.algorithm.Reread != nil }

// Reread matches a whole file in memory proportional to its vertices. Each call
// of read must visit the same edges. A refused one is not counted.
func (p *Plan) Reread(id string, read func(visit func(*input.Edge) *input.Refusal) error) (*event.Snapshot, error) {
	w := p.New(id)
	hasIDs := false
	pass := func(visit func(in *input.Edge, seq int64)) error {
		var seq int64
		err := read(func(in *input.Edge) *input.Refusal {
			refusal := w.admit(in)
			if refusal == nil && in.Op != input.Tick {
				seq++
				visit(in, seq)
			}
			return refusal
		})
		if err == nil && w.seq != 0 && seq != w.seq {
			return errors.New("the file changed between two passes; match a copy of it")
		}
		w.seq = seq
		return err
	}
	result, err := p.algorithm.Reread(p.paramsFor(&w.names), func(visit func(algo.Edge)) error {
		return pass(func(in *input.Edge, seq int64) {
			if p.matchable(in) {
				e := w.entryOf(in, w.vertex).Edge
				e.Pos, hasIDs = seq, hasIDs || len(in.ID) > 0
				visit(e)
			}
		})
	})
	if err == nil && hasIDs { // one more pass finds the ids of the matched edges alone
		rest := result.Edges
		err = pass(func(in *input.Edge, seq int64) {
			if len(rest) > 0 && rest[0].Pos == seq {
				w.ids.add(seq, in.ID)
				rest = rest[1:]
			}
		})
	}
	if err != nil {
		return nil, err
	}
	return w.describe(result, false), nil
}
