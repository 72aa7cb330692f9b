package policy

import (
	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/window/order"
	"github.com/slidematch/slidematch/internal/wire"
)

// standing publishes a matching of the whole window at each hop, and commits to nothing.
type standing struct {
	source *Source
	// withdrawals stays empty unless the rules ask for them.
	withdrawals withdrawals
	// base is the last final snapshot, if the next may list its changes to that.
	base *base
}

// NewStanding returns the policy of a standing matching.
func NewStanding(source *Source) Policy {
	p := &standing{source: source}
	if source.Rules.Withdrawals {
		source.Market.OnRemove(p.withdrawals.drop)
	}
	return p
}

func (p *standing) Close(journal []byte) (*event.Snapshot, []byte) {
	p.source.Market.Settle()
	if p.source.Hops.Hop().Early {
		return p.Preview(), journal
	}
	return p.publish(), journal
}

// Replay makes the snapshot only if later ones refer to it.
func (p *standing) Replay(*wire.Reader) {
	p.source.Market.Settle()
	if rules := p.source.Rules; rules.Withdrawals || rules.NumbersPairs || rules.Resists || rules.FullEvery > 0 {
		p.publish()
	}
}

func (p *standing) Preview() *event.Snapshot { return p.snapshot(p.source.Market.Match(), true) }

func (p *standing) snapshot(result algo.Result, early bool) *event.Snapshot {
	s := p.source.Snapshot(result, early)
	if p.source.Rules.Withdrawals {
		s.Withdrawn = p.withdrawals.list()
	}
	return s
}

func (p *standing) publish() *event.Snapshot {
	result, rules := p.source.Market.Match(), p.source.Rules
	s := p.snapshot(result, false)
	if rules.Resists {
		p.source.Market.SetIncumbents(result.Edges)
	}
	if rules.Withdrawals {
		p.withdrawals.publish(s.Edges)
	}
	if rules.FullEvery > 0 {
		p.reduceToChanges(s, rules.FullEvery)
	}
	return s
}

// reduceToChanges leaves s whole if it is the first at or after a multiple of fullEvery.
func (p *standing) reduceToChanges(s *event.Snapshot, fullEvery int64) {
	previous := p.base
	p.base = &base{s.Number, s.Edges}
	if s.Last == 0 {
		p.base = nil
	}
	if previous != nil && order.FloorDiv(previous.number, fullEvery) == order.FloorDiv(s.Number, fullEvery) {
		s.Added, s.Removed = event.Diff(previous.edges, s.Edges)
		s.Base, s.Edges = new(previous.number), nil
	}
}

func (*standing) Skip(int64)               {}
func (*standing) Commitments() Commitments { return noCommitments{} }
func (p *standing) ForgetPublished()       { p.base = nil }

func (p *standing) Append(b []byte) []byte {
	if p.source.Rules.Withdrawals {
		b = p.withdrawals.appendTo(b)
	}
	return p.base.appendTo(b)
}

func (p *standing) Load(r *wire.Reader) {
	if p.source.Rules.Withdrawals {
		p.withdrawals.load(r)
	}
	if saved := readBase(r); p.source.Rules.FullEvery > 0 {
		p.base = saved
	}
}

type noCommitments struct{}

func (noCommitments) Len() int          { return 0 }
func (noCommitments) NextEnd() int64    { return order.Never }
func (noCommitments) MayDrop(bool) bool { return true }
