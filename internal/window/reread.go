package window

import (
	"errors"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/window/market"
	"github.com/slidematch/slidematch/internal/window/order"
	"github.com/slidematch/slidematch/internal/window/policy"
	"github.com/slidematch/slidematch/internal/window/step"
)

// Rereads reports whether [Plan.Reread] can stand in for a window: a whole
// file is one hop, and the algorithm makes several passes.
func (p *Plan) Rereads() bool { return p.Hop == 0 && p.algorithm.Reread != nil }

// wholeFile is a file that is read several times, and is one hop.
type wholeFile struct {
	plan *Plan
	read func(visit func(*input.Edge) *input.Refusal) error
	// records is how many the last pass has counted.
	records int64
}

func (*wholeFile) Hop() order.Hop              { return order.Hop{Number: 1} }
func (f *wholeFile) Seqs() (first, last int64) { return 1, f.records }

func (f *wholeFile) pass(visit func(in *input.Edge, seq int64)) error {
	gate, seq := f.plan.NewGate(), int64(0)
	err := f.read(func(in *input.Edge) *input.Refusal {
		timing, refusal := gate.Admit(in)
		if refusal == nil && !timing.Dating.Void() {
			seq++
			visit(in, seq)
		}
		return refusal
	})
	if err == nil && f.records != 0 && seq != f.records {
		return errors.New("the file changed between two passes; match a copy of it")
	}
	f.records = seq
	return err
}

// Reread matches a whole file in memory proportional to its vertices. Each call
// of read must visit the same edges. A refused one is not counted.
func (p *Plan) Reread(id string, read func(visit func(*input.Edge) *input.Refusal) error) (*event.Snapshot, error) {
	file, hasIDs := &wholeFile{plan: p, read: read}, false
	// The market only numbers the names. It would keep every id, so it is shown none.
	edges, _ := market.NewEdges(&p.market, new(order.Waiting), new(order.Past), new(market.Counts))
	var withoutID input.Edge
	result, err := p.algorithm.Reread(p.paramsFor(p.rulesOf(Present), edges.Capacities(), nil), func(visit func(algo.Edge)) error {
		return file.pass(func(in *input.Edge, seq int64) {
			withoutID, hasIDs = *in, hasIDs || len(in.ID) > 0
			withoutID.ID = nil
			e := step.Entry{Seq: seq}
			edges.Enter(&withoutID, &e)
			if e.Has(step.Adds) {
				visit(e.Edge(seq))
			}
		})
	})
	if err != nil {
		return nil, err
	}
	source := policy.Source{WindowID: id, Rules: &p.policy, Hops: file, Market: edges}
	s := source.Snapshot(result, false)
	if !hasIDs {
		return s, nil
	}
	unnamed := s.Edges // one more pass finds the ids of the matched edges alone
	err = file.pass(func(in *input.Edge, seq int64) {
		if len(unnamed) > 0 && unnamed[0].Seq == seq {
			unnamed[0].ID, unnamed = string(in.ID), unnamed[1:]
		}
	})
	return s, err
}
