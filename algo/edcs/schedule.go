package edcs

import (
	"cmp"
	"math"

	"github.com/slidematch/slidematch/algo/internal/instances"
)

// schedule cuts the first phase into intervals. A place in it counts edges from 0.
type schedule struct {
	// fixed is the length of every interval, or 0 if it is guessed.
	fixed   int64
	guesses []guess
}

// guess is one round i of lines 3 to 18, which takes |M_G| to be about 2^i.
type guess struct {
	// interval is the paper's α_i.
	interval int64
	// from and to enclose the places of all its intervals; to is outside.
	from, to int64
}

// newSchedule follows lines 2 to 5. It leaves out the guesses whose α is 0.
func newSchedule(options StreamOptions) (s schedule) {
	if options.Interval > 0 || options.Length == 0 {
		return schedule{fixed: int64(cmp.Or(options.Interval, 100))}
	}
	m, betaW := float64(options.Length), float64(options.Beta)*float64(options.Levels)
	logM, epsilon := max(math.Log2(m), 1), min(cmp.Or(options.Epsilon, instances.DefaultEpsilon), 1)
	var from int64
	for i := 0; float64(i) <= logM; i++ {
		intervals := math.Ldexp(betaW*betaW, i+2) + 1
		interval := int64(epsilon * m / (logM * intervals))
		if interval == 0 {
			break
		}
		to := from + interval*int64(intervals)
		s.guesses, from = append(s.guesses, guess{interval, from, to}), to
	}
	return s
}

// places counts the places that there are.
func (s *schedule) places() int {
	if len(s.guesses) == 0 {
		return int(max(s.fixed, 1))
	}
	return int(s.guesses[len(s.guesses)-1].to) + 1
}

// exhausted reports whether the guess at this place has an α of 0.
func (s *schedule) exhausted(place int64) bool { return s.fixed == 0 && int(place) == s.places()-1 }

// next returns the place after one more edge, and whether that edge ended an interval.
func (s *schedule) next(place int64) (_ int64, intervalEnded bool) {
	place++
	for _, g := range s.guesses {
		if place <= g.to {
			return place, (place-g.from)%g.interval == 0
		}
	}
	return place % s.fixed, place == s.fixed
}
