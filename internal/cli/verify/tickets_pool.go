package verify

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/exact"
	"github.com/slidematch/slidematch/event"
)

// mostPairsSolved bounds the memory: so many pairs take over half a gigabyte before any solving.
const mostPairsSolved = 6_000_000

// pool is the graph of the tickets that wait at the end of a hop. It stores none of their pairs.
type pool struct {
	verifier *verifier
	history  *history
	roster   *roster
	// members are in the order of their sides, waits and ids, so the first of any two is u.
	members []*member
	byEnd   map[int32]*member
	// matching has the snapshot's pairs in order of seq, and chosen has them by their ends.
	matching []edge
	chosen   map[slot]bool
}

// member is a ticket that waits.
type member struct {
	fields *ticketFields
	state  *ticketState
	end    int32
	// place is its index in the members, and pairs counts those that the snapshot gives it.
	place, pairs int
}

func (v *verifier) newPool(h *history, r *roster) *pool {
	p := &pool{verifier: v, history: h, roster: r, byEnd: map[int32]*member{}, chosen: map[slot]bool{}}
	for end, t := range r.tickets {
		if t.waits() {
			m := &member{fields: t.latest.fields, state: t, end: end}
			m.fields.values.SetWaited(p.waited(m))
			p.members, p.byEnd[end] = append(p.members, m), m
		}
	}
	slices.SortFunc(p.members, func(a, b *member) int {
		return cmp.Or(cmp.Compare(a.fields.side, b.fields.side), cmp.Compare(a.state.since(), b.state.since()), cmp.Compare(a.fields.id, b.fields.id))
	})
	for i, m := range p.members {
		m.place = i
	}
	return p
}

func (p *pool) waited(m *member) int64 { return p.roster.end() - m.state.since() }

// weigh returns the w of two tickets in either order, or NaN if the rule makes no edge of them.
func (p *pool) weigh(a, b *member) float64 {
	if a.place > b.place {
		a, b = b, a
	}
	if a == b || p.roster.sided && a.fields.side == b.fields.side {
		return math.NaN()
	}
	if w := p.verifier.evaluator.Weigh(a.fields.values, b.fields.values); math.Abs(w) <= algo.MaxWeight {
		return w
	}
	return math.NaN()
}

func keptApart(a, b *member) bool { return a.state.avoids(b.end) || b.state.avoids(a.end) }

// waiting finds a ticket by its id. Its error continues a sentence about the ticket.
func (p *pool) waiting(id string) (*member, error) {
	end, known := p.lookUp(id)
	switch t := p.roster.tickets[end]; {
	case !known:
		return nil, errors.New("is no ticket of the file")
	case p.byEnd[end] != nil:
		return p.byEnd[end], nil
	case t != nil && len(t.bookings) > 0 && t.room() == 0:
		last := t.bookings[len(t.bookings)-1]
		return nil, fmt.Errorf("has had no room since snapshot %d assigned pair %d (were --capacity or --hold in force?)", last.snapshot, last.seq)
	case t != nil && t.present():
		return nil, errors.New("has the capacity 0")
	}
	return nil, errors.New("does not wait: it has left or expired, or has yet to come")
}

// pairOf returns the edge of a u and a v. Its error continues a sentence about the pair.
func (p *pool) pairOf(ids [2]string) (edge, error) {
	var ends [2]*member
	for i, id := range ids {
		var err error
		if ends[i], err = p.waiting(id); err != nil {
			return edge{}, fmt.Errorf("has %q, which %w", id, err)
		}
	}
	u, v := ends[0], ends[1]
	switch w := p.weigh(u, v); {
	case math.IsNaN(w):
		return edge{}, errors.New("is not allowed by --rule, --when and --sides")
	case u.place > v.place:
		return edge{}, errors.New("has u and v the wrong way round (was --sides in force?)")
	case keptApart(u, v):
		return edge{}, errors.New("is barred: an assignment of the two was undone, or still stands")
	default:
		return edge{ends: []int32{u.end, v.end}, w: w}, nil
	}
}

func (p *pool) terms() int { return len(p.members) + len(p.matching) }

func (p *pool) room(end int32) int {
	if m := p.byEnd[end]; m != nil {
		return m.state.room()
	}
	return 0
}

func (p *pool) hasCapacities() bool {
	return slices.ContainsFunc(p.members, func(m *member) bool { return m.state.resized.capacityOr(m.fields.capacity) > 1 })
}

func (*pool) slotOf(e edge) slot { return slotBetween(e.ends[0], e.ends[1]) }

func (p *pool) lookUp(id string) (int32, bool) { return p.history.lookUp("", id) }

func (p *pool) priced(price event.Price) (int32, error) {
	m, err := p.waiting(price.Vertex)
	if err != nil {
		return 0, err
	}
	if side := p.roster.sideName(m.fields.side); price.Side != side {
		return 0, fmt.Errorf("has the side %q, not %q (was --sides in force?)", side, price.Side)
	}
	return m.end, nil
}

func (p *pool) find(seq int64) (edge, error) {
	at, found := slices.BinarySearchFunc(p.matching, seq, func(e edge, seq int64) int { return cmp.Compare(e.seq, seq) })
	if !found {
		return edge{}, errors.New("is no pair of the snapshot")
	}
	return p.matching[at], nil
}

func (p *pool) findUnmatched(ids [2]string) (edge, error) {
	e, err := p.pairOf(ids)
	if err == nil && p.chosen[p.slotOf(e)] {
		err = errors.New("is matched, and so has a seq")
	}
	return e, err
}

func (p *pool) name(e edge) string { return fmt.Sprintf("the pair %q", p.history.names(e)) }

// solve gives the solver each pair's gain, so that only worthOf knows what that is.
func (p *pool) solve() (matching []edge, err error) {
	var graph []algo.Edge
	for e := range p.above(nil) {
		if len(graph) == mostPairsSolved {
			return nil, fmt.Errorf("%w: its %d tickets make over %d pairs, which are too many to solve; make the snapshots with --prices, or give --exact=false to check only the published pairs",
				errCannotCheck, len(p.members), mostPairsSolved)
		}
		u, v := p.byEnd[e.ends[0]], p.byEnd[e.ends[1]]
		graph = append(graph, algo.Edge{Pos: int64(len(graph) + 1), U: algo.Vertex(u.place), V: algo.Vertex(v.place), W: p.verifier.worthOf(e).gain})
	}
	options := exact.Options{Capacities: func(v algo.Vertex) int { return p.members[v].state.room() }}
	if p.verifier.goal.CountsPairs() {
		options.Goal.Aim = algo.MostPairs
	}
	for _, e := range exact.SolveFor(graph, options).Edges {
		u, v := p.members[e.U], p.members[e.V]
		matching = append(matching, edge{ends: []int32{u.end, v.end}, w: p.weigh(u, v)})
	}
	return matching, nil
}

func (p *pool) rival(worthOf measure, _, _ bool) (float64, bool, error) {
	matching, err := p.solve()
	return worthOf(matching), true, err
}
