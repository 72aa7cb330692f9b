package verify

import (
	"errors"
	"fmt"
	"math"

	"github.com/slidematch/slidematch/event"
)

// setStakes works out what each ticket adds to the gain of its pairs: the cost of the life that it has left, less its
// reserve. A ticket whose reserve is not published takes no part, and hidden is then set.
func (p *pool) setStakes(s *event.Snapshot) (hidden bool, err error) {
	v, now := p.verifier, p.roster.end()
	reserves, err := v.publishedReserves(s)
	if err != nil || !v.ValuesWaits() {
		return false, err
	}
	v.stakes = make(map[int32]worth, len(p.members))
	for _, m := range p.members {
		end, next := m.state.end(&v.extent), now+v.extent.Hop
		reserve, published := reserves[m.fields.id]
		switch mayWait := v.LookAhead > 0 && end >= next && next-m.state.since() < v.extent.Length; {
		case !mayWait && reserve != 0:
			return false, fmt.Errorf("it gives %q the reserve %v, though that ticket cannot wait for the next hop", m.fields.id, reserve)
		case mayWait && !published && s.Prices == nil:
			reserve, hidden = math.Inf(1), true
		}
		cost, _ := v.evaluator.WaitCost(int(m.fields.side), m.fields.values, p.waited(m))
		saved := float64(cost * (float64(end-now) / 1000))
		v.stakes[m.end] = worth{gain: saved - reserve, magnitude: saved + reserve}
	}
	return hidden, nil
}

func (v *verifier) publishedReserves(s *event.Snapshot) (reserves map[string]float64, err error) {
	reserves = map[string]float64{}
	note := func(id string, reserve float64) {
		switch before, known := reserves[id]; {
		case err != nil:
		case !(reserve >= 0):
			err = fmt.Errorf("the reserve of %q is below 0", id)
		case known && before != reserve:
			err = fmt.Errorf("it gives %q two reserves, %v and %v", id, before, reserve)
		case reserve > 0 && v.LookAhead == 0:
			err = errors.New("it has reserves; give --look-ahead")
		}
		reserves[id] = reserve
	}
	for _, price := range s.Prices {
		note(price.Vertex, price.Reserve)
	}
	for _, e := range s.Edges {
		switch a := e.Assignment; {
		case a != nil && a.UReserve != nil && a.VReserve != nil && v.LookAhead == 0:
			return nil, errors.New("it has reserves; give --look-ahead")
		case a != nil && a.UReserve != nil && a.VReserve != nil:
			note(e.U, *a.UReserve)
			note(e.V, *a.VReserve)
		case v.LookAhead > 0:
			return nil, fmt.Errorf("pair %d lacks a reserve; was --look-ahead in force?", e.Seq)
		}
	}
	return reserves, err
}
