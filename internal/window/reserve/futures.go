package reserve

import (
	"runtime"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/pairs"
)

// The limits on a hop's futures. They are counts, so that every machine decides alike, and come to about one core.
const (
	entrantsPerSecond, leastEntrants, mostEntrants = 25_000, 2_500, 1_000_000
	scoredPerEntrant                               = 2_000
)

// future is some arrivals of the past, which come again so much later.
type future struct {
	arrivals []*arrival
	shift    int64
}

// outlook is what the futures of one hop have in common.
type outlook struct {
	rules *Rules
	now   int64
	// staying has the tickets that live to the next hop.
	staying    []*Ticket
	patience   [2]patience
	futures    []future
	mostScored int
}

func (p *Planner) setReserves(waiting []Ticket, now int64, effort *Effort) {
	o, next := outlook{rules: p.rules, now: now}, now+p.rules.Hop
	for i := range waiting {
		if waiting[i].End >= next {
			o.staying = append(o.staying, &waiting[i])
		}
	}
	mayWait := func(t *Ticket) bool { return next-t.Since < p.rules.Length }
	if !slices.ContainsFunc(o.staying, mayWait) {
		return
	}
	o.patience, o.futures = [2]patience{p.history.patience(0), p.history.patience(1)}, p.history.futures(now)
	effort.Cut = o.limit() || p.history.shortened
	solved := o.solveAll()
	for _, one := range solved {
		effort.add(pairs.Work{Scored: one.Scored}) // a pair that fails in a future is none of the user's
		effort.Cut = effort.Cut || one.Cut
	}
	for i, t := range o.staying {
		if !mayWait(t) || len(solved) == 0 {
			continue
		}
		var sum float64
		for _, one := range solved {
			sum += one.Prices[i]
		}
		t.Reserve = tidy(sum / float64(len(solved)) * o.patience[t.Side].staysOn(o.age(t)))
	}
}

// age counts the hops that a ticket has stayed for since its first.
func (o *outlook) age(t *Ticket) int64 { return (o.now - o.rules.HopAfter(t.Since)) / o.rules.Hop }

// tidy rounds a reserve up to six digits. A pair that would gain the same later then waits, whatever the rounding of the prices.
func tidy(reserve float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(reserve*(1+6e-6), 'e', 5, 64), 64)
	return rounded
}

// futures has one for each whole window of the history. A history of less than a window is one future, which starts now.
func (h *history) futures(now int64) (futures []future) {
	length := min(h.rules.Length, now-h.began)
	if length <= 0 {
		return nil
	}
	for shift := length; len(futures) < h.rules.Futures && now-shift >= h.began; shift += length {
		futures = append(futures, future{h.arrivals[h.indexAt(now-shift):h.indexAt(now-shift+length)], shift})
	}
	return futures
}

// limit drops futures until each has as many arrivals as there are waiting tickets, and then the ends of
// the others. It reports whether it has dropped anything.
func (o *outlook) limit() (cut bool) {
	budget := int(min(max(o.rules.Hop*entrantsPerSecond/1000, leastEntrants), mostEntrants))
	need := 0
	for _, f := range o.futures {
		need += len(o.staying) + len(f.arrivals)
	}
	if need > budget {
		o.futures = o.futures[:min(len(o.futures), budget/(2*len(o.staying)))]
		for i := range o.futures {
			f := &o.futures[i]
			f.arrivals = f.arrivals[:min(len(f.arrivals), budget/len(o.futures)-len(o.staying))]
		}
	}
	o.mostScored = budget / max(len(o.futures), 1) * scoredPerEntrant
	return need > budget
}

func (o *outlook) solveAll() []pairs.Relaxation {
	solved := make([]pairs.Relaxation, len(o.futures))
	var taken atomic.Int32
	var workers sync.WaitGroup
	work := func() {
		for k := int(taken.Add(1)) - 1; k < len(solved); k = int(taken.Add(1)) - 1 {
			g := newGains(o.rules, o.rules.Rule.Later(), o.entrants(k), o.now)
			g.setQuiet(len(o.staying))
			solved[k] = pairs.Fractional(g, g.members(), o.rules.Sided(), o.mostScored, o.rules.Interrupt)
		}
	}
	quietly := func() { _ = algo.Interruptible(func() error { work(); return nil }) }
	for range min(runtime.GOMAXPROCS(0), len(solved)) - 1 {
		workers.Go(quietly)
	}
	quietly()
	workers.Wait()
	o.rules.Interrupt.Check() // for all of them, now that none is at work
	return solved
}

// entrants begins with the tickets that are staying.
func (o *outlook) entrants(k int) []entrant {
	f := o.futures[k]
	entrants := make([]entrant, 0, len(o.staying)+len(f.arrivals))
	enter := func(t Ticket, from, age int64) {
		last := t.End
		if p := &o.patience[t.Side]; p.staying != nil {
			further := p.furtherHops(age, draw(t.Values.ID(), k, len(o.futures)))
			last = from + o.rules.Hop*min(further, (last-from)/o.rules.Hop)
		}
		entrants = append(entrants, entrant{Ticket: t, from: from, last: last})
	}
	for _, t := range o.staying {
		enter(*t, o.now+o.rules.Hop, o.age(t)+1)
	}
	for _, a := range f.arrivals {
		since := a.at + f.shift
		if from := o.rules.HopAfter(since); from <= since+a.life {
			enter(Ticket{Vertex: pairs.Nobody, Values: a.values, Side: a.side, Room: a.room, Since: since, End: since + a.life, Cost: a.cost}, from, 0)
		}
	}
	return entrants
}
