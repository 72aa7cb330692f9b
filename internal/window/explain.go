package window

import (
	"cmp"
	"math"
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/window/market"
)

const (
	// An explanation has the best pairs that the hop could make, and the best few for each obstacle.
	openCandidates, obstructedCandidates = 5, 2
	partnersOfCandidate                  = 3
)

// Explain returns one explanation for each side on which a name is known, u first, or else one that says it is unknown.
func (q *Inquiry) Explain(name string) (found []Explanation) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for v := range q.profiles {
		if p := &q.profiles[v]; p.Name == name && isKnown(p) {
			found = append(found, q.explain(algo.Vertex(v)))
		}
	}
	if found == nil {
		return []Explanation{q.Unknown(name)}
	}
	slices.SortFunc(found, func(a, b Explanation) int { return cmp.Compare(a.Side, b.Side) })
	return found
}

// Unknown is the explanation of a name that the window id does not have.
func (q *Inquiry) Unknown(name string) Explanation {
	p := q.plan
	return Explanation{
		WindowID: q.id, Vertex: name, Status: Unknown, Snapshot: q.hop.Number, Open: !q.closed, At: q.now, Partners: []Partner{},
		Terms: Terms{
			ValuesWaits: p.settings.ValuesWaits(), Resists: p.policy.Resists, Timed: p.Timed, Assigns: p.Assigns(), Minimizes: p.params.Goal.Minimizes(),
			Algorithm: p.algorithm.Name, Noun: p.Noun(), Priced: p.algorithm.Prices, Whole: q.reasoned,
		},
	}
}

func (q *Inquiry) explain(v algo.Vertex) Explanation {
	p, atHop, assigns := &q.profiles[v], &q.atHop[v], q.plan.Assigns()
	x := q.Unknown(p.Name)
	x.Side, x.Status, x.Partners = p.Side, Waiting, append(x.Partners, q.partnersOf(v, !assigns)...)
	room := p.Room
	switch {
	case !assigns && len(x.Partners) > 0:
		x.Status, room = Matched, room-len(q.pairsOf(v))
	case len(p.Bookings) > 0 && (room == 0 || !p.Present):
		x.Status = Taken
	}
	x.Room = &room
	if x.Status != Taken && p.Since != Never {
		x.Waited = new(max(q.now-p.Since, 0))
	}
	if x.Status != Taken && p.Expires != Never {
		x.Expires = new(p.Expires)
	}
	x.Early, x.Lapses = x.Status == Waiting && !p.Present, x.Status == Waiting && p.Present && !atHop.Present
	if !q.reasoned {
		return x
	}
	x.Candidates = []Candidate{}
	if atHop.Present && atHop.Room > 0 {
		price := q.priceOf(v)
		x.Price, x.PricePairs, x.Candidates = &price.Gain, price.Pairs, q.candidatesOf(v)
		if q.plan.settings.LookAhead > 0 {
			x.Reserve = new(q.tickets.Reserve(v))
		}
	}
	return x
}

func (q *Inquiry) priceOf(v algo.Vertex) algo.Price {
	if i := slices.IndexFunc(q.dual.Vertices, func(p algo.PricedVertex) bool { return p.Vertex == v }); i >= 0 {
		return q.dual.Vertices[i].Price
	}
	return algo.Price{}
}

// partnersOf lists a vertex's assignments and, if asked, its pairs in the hop that are none.
func (q *Inquiry) partnersOf(v algo.Vertex, unbooked bool) (partners []Partner) {
	pairs := q.pairsOf(v)
	for _, booked := range q.profiles[v].Bookings {
		partner := Partner{Vertex: q.profiles[booked.Partner].Name}
		if booked.Seq > 0 {
			number := q.hop.Number // of a file that is one hop
			if q.plan.Hop > 0 {
				number = q.past.SnapshotOf(booked.Made, q.plan.Hop)
			}
			partner.Assignment = event.AssignmentID(q.id, number, booked.Seq)
		}
		if i := slices.IndexFunc(pairs, func(e algo.Edge) bool { return e.Pos == booked.Seq }); i >= 0 && q.closed {
			partner.W = new(pairs[i].W)
		}
		partners = append(partners, partner)
	}
	if !unbooked {
		return partners
	}
	for _, e := range pairs {
		for other := range e.Vertices() {
			if other != v {
				partners = append(partners, Partner{Vertex: q.profiles[other].Name, W: new(e.W)})
			}
		}
	}
	return partners
}

// merit ranks a pair that has no weight last.
func (q *Inquiry) merit(w float64) float64 {
	if math.IsNaN(w) {
		return math.Inf(-1)
	}
	return q.plan.params.Goal.Gain(w)
}

func (q *Inquiry) betterFirst(a, b market.Option) int {
	return cmp.Or(cmp.Compare(q.merit(b.W), q.merit(a.W)), cmp.Compare(q.profiles[a.Other].Name, q.profiles[b.Other].Name))
}

func (q *Inquiry) candidatesOf(v algo.Vertex) []Candidate {
	chosen := map[algo.Vertex]bool{}
	for _, e := range q.pairsOf(v) {
		chosen[e.U+e.V-v] = true
	}
	var options []market.Option
	var best [market.Reserved + 1][]market.Option
	q.market.Options(v, func(o market.Option) {
		most, kept := obstructedCandidates, &best[o.Obstacle]
		if o.Obstacle == market.NoObstacle {
			most = openCandidates
		}
		switch at, _ := slices.BinarySearchFunc(*kept, o, q.betterFirst); {
		case !chosen[o.Other]:
			*kept = slices.Insert(*kept, at, o)[:min(len(*kept)+1, most)]
		case q.plan.Assigns() && !q.closed:
			options = append(options, o)
		}
	})
	options = append(options, slices.Concat(best[:]...)...)
	slices.SortFunc(options, q.betterFirst)
	candidates := make([]Candidate, len(options))
	for i, o := range options {
		candidates[i] = Candidate{Vertex: q.profiles[o.Other].Name, Reason: NextHop}
		if math.Abs(o.W) <= math.MaxFloat64 {
			candidates[i].W = new(o.W)
		}
		if !chosen[o.Other] {
			q.giveReason(&candidates[i], v, o)
		}
	}
	return candidates
}

func (q *Inquiry) giveReason(c *Candidate, v algo.Vertex, o market.Option) {
	switch o.Obstacle {
	case market.Disallowed:
		c.Reason, c.When = WhenIsFalse, q.tickets.Objection(v, o.Other)
	case market.Unscored:
		c.Reason = RuleFails
	case market.Gainless:
		c.Reason = NoGain
	case market.Barred:
		c.Reason = Barred
	case market.Full:
		c.Reason, c.Partners = OtherTaken, q.partnersOf(o.Other, false)
	case market.Reserved:
		c.Reason, c.Gain, c.Reserves = BelowReserves, new(o.Surplus+o.Reserves), new(o.Reserves)
	default:
		q.weigh(c, v, o)
	}
	c.Partners = c.Partners[:min(len(c.Partners), partnersOfCandidate)]
}

// weigh gives the reason for a pair that the hop could have made.
func (q *Inquiry) weigh(c *Candidate, v algo.Vertex, o market.Option) {
	loss := q.market.Loss(v, o)
	c.Loss, c.LostPairs, c.AtLeast = &loss.Gain, int(loss.Pairs), loss.AtLeast
	c.Partners = q.partnersOf(o.Other, !q.closed || !q.plan.Assigns())

	rivals := q.pairsOf(o.Other)
	switch tied := loss.Price == (algo.Price{}) && !loss.AtLeast; {
	case q.profiles[o.Other].Room == 0 && q.closed:
		c.Reason = OtherTaken
	case tied && loss.Short:
		c.Reason = WithinGap
	case tied:
		c.Reason = Tie
	case len(rivals) == q.atHop[o.Other].Room && !slices.ContainsFunc(rivals, func(e algo.Edge) bool { return q.merit(e.W) <= q.merit(o.W) }):
		c.Reason = BetterPair
	default:
		c.Reason = WouldLose
	}
}
