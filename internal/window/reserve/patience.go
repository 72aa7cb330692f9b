package reserve

import (
	"hash/fnv"
	"math"
	"slices"
)

const (
	// ageGroups is how finely a window is divided, for the chance of leaving at each age.
	ageGroups = 12
	// priorHops is how many hops of evidence an age group takes from its side as a whole.
	priorHops = 10
)

// patience is a life table of one side's tickets: how many stay for so many hops, if nobody books them.
// Those that were served or expired count only for as long as they were there.
type patience struct {
	hopsPerGroup int64
	// staying has the share that reaches each group. It is nil if nobody has left.
	staying []float64
}

func (h *history) patience(side int) patience {
	hops := (h.rules.Length + h.rules.Hop - 1) / h.rules.Hop
	p := patience{hopsPerGroup: (hops + ageGroups - 1) / ageGroups}
	if !slices.ContainsFunc(h.arrivals, func(a *arrival) bool { return a.outcome == left && a.side == side }) {
		return p
	}
	var risked, leavers [ageGroups]int64
	var allRisked, allLeavers int64
	for _, a := range h.arrivals {
		if a.side != side {
			continue
		}
		steps := a.stayed
		if a.outcome == left {
			leavers[min(steps/p.hopsPerGroup, ageGroups-1)]++
			steps, allLeavers = steps+1, allLeavers+1
		}
		allRisked += steps
		for group := 0; group < ageGroups && steps > 0; group, steps = group+1, steps-p.hopsPerGroup {
			risked[group] += min(steps, p.hopsPerGroup)
		}
	}
	p.staying = []float64{1}
	for group := range ageGroups {
		chance := (float64(leavers[group]) + float64(priorHops*allLeavers)/float64(allRisked)) / float64(risked[group]+priorHops)
		p.staying = append(p.staying, p.staying[group]*power(max(1-chance, 0), p.hopsPerGroup))
	}
	return p
}

// power gives the same bits on every processor, which [math.Pow] need not.
func power(x float64, n int64) float64 {
	result := 1.0
	for ; n > 0; x, n = x*x, n/2 {
		if n%2 == 1 {
			result *= x
		}
	}
	return result
}

// share returns how many stay for at least so many hops. It is linear within a group.
func (p *patience) share(hops int64) float64 {
	if p.staying == nil {
		return 1
	}
	group := hops / p.hopsPerGroup
	if group >= ageGroups {
		return p.staying[ageGroups]
	}
	return p.staying[group] - float64((p.staying[group]-p.staying[group+1])*(float64(hops%p.hopsPerGroup)/float64(p.hopsPerGroup)))
}

// staysOn returns the chance that a ticket which has stayed for so many hops stays for one more.
func (p *patience) staysOn(hops int64) float64 {
	if now := p.share(hops); now > 0 {
		return p.share(hops+1) / now
	}
	return 0
}

// furtherHops returns how many more hops such a ticket stays for, given a draw from 0 to 1.
func (p *patience) furtherHops(hops int64, draw float64) int64 {
	level := float64(p.share(hops) * draw)
	for group := hops / p.hopsPerGroup; group < int64(len(p.staying)-1); group++ {
		if high, low := p.staying[group], p.staying[group+1]; low < level {
			return max(group*p.hopsPerGroup+int64((high-level)/(high-low)*float64(p.hopsPerGroup))-hops, 0)
		}
	}
	return math.MaxInt64
}

// draw spreads a ticket's luck evenly over so many futures, from a start that follows from its id.
func draw(id string, future, futures int) float64 {
	const steps, spread = 1 << 20, 0x9e3779b97f4a7c15
	hash := fnv.New64a()
	_, _ = hash.Write([]byte(id)) // it cannot fail
	start := int(hash.Sum64() * spread >> 44)
	return float64((start+future*steps/futures)%steps) / steps
}
