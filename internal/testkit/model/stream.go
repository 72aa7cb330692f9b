package model

import (
	"fmt"
	"math/rand/v2"
)

// Stream draws records of every kind that the rules allow, among a few names and ids
// that are slowly replaced. Times rise by about 10 ms a record, with disorder, gaps, leaps and repeats.
func (r Rules) Stream(random *rand.Rand, count int) []Record {
	records := make([]Record, count)
	now, disorder := int64(1000), []int64{1, 40, 150}[random.IntN(3)]
	weights := []int{40, 40, 6}[random.IntN(3)] // few make for ties
	for i := range records {
		name := func() string { return fmt.Sprint("n", i/12+random.IntN(6)) }
		id := fmt.Sprint("id", i/4+random.IntN(6))
		now += random.Int64N(20)
		if random.IntN(60) == 0 {
			now += random.Int64N(600)
		}
		e := Record{Time: new(now - random.Int64N(disorder))}
		if random.IntN(80) == 0 {
			*e.Time += 900
		}
		switch kind := random.IntN(100); {
		case kind < 5:
			e.Op, e.Time = "tick", new(now)
		case kind < 65 || !r.Removals:
			e.U, e.V, e.W = name(), name(), float64(random.IntN(weights)-3)/4
			if random.IntN(3) > 0 {
				e.ID = id
			}
		case r.Assign && random.IntN(3) > 0:
			e.Op = "release"
			switch random.IntN(4) {
			case 0:
				e.U = name()
			case 1:
				e.V = name()
			default:
				e.U, e.V = name(), name()
			}
		case kind < 80:
			e.Op, e.ID = "remove", id
		case kind < 90:
			e.Op, e.U, e.V = "remove", name(), name()
		case kind < 95:
			e.Op, e.U = "leave", name()
		case kind < 99:
			e.Op, e.V = "leave", name()
		default:
			e.Op = "clear"
		}
		if e.Op != "" && e.Op != "tick" && random.IntN(4) == 0 {
			e.Time = nil
		}
		if i > 0 && random.IntN(10) == 0 {
			e = records[max(i-1-random.IntN(12), 0)]
		}
		records[i] = e
	}
	return records
}

// Draw picks rules at random, small enough for brute force.
func Draw(random *rand.Rand) Rules {
	coin := func() bool { return random.IntN(2) == 0 }
	r := Rules{Timed: random.IntN(3) > 0, Removals: random.IntN(6) > 0, Bipartite: coin(), Capacity: []int{1, 1, 2, 3}[random.IntN(4)]}
	r.ByPair, r.Length = r.Removals && coin(), 1+random.Int64N(14)
	if r.Timed {
		r.Length, r.KeepsLate = 10+random.Int64N(110), random.IntN(4) > 0
		r.Grace, r.MaxJump = []int64{0, 25, 200}[random.IntN(3)], []int64{15, 300, 100_000}[random.IntN(3)]
	}
	r.Hop = 1 + random.Int64N(r.Length)
	r.Assign = r.Removals && random.IntN(5) < 2
	r.ByTime, r.EveryHop = r.Removals && r.Timed && coin(), r.Assign && coin()
	if r.Assign {
		r.Hold = []int64{0, r.Length, r.Length, r.Length + 1 + random.Int64N(r.Length)}[random.IntN(4)]
	}
	switch random.IntN(5) {
	case 0:
		r.MostPairs = true
	case 1:
		r.Minimize = true
	case 2:
		r.Minimize, r.UnmatchedCost = true, new(6.0)
	}
	return r
}
