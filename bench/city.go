//go:build unix

package main

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/slidematch/slidematch/internal/testkit/shareddata"
)

const (
	// reach is the longest pickup, in metres, and patience the seconds for which a rider waits to be given a cab.
	reach    = 2000
	patience = 300
)

// spot is in metres.
type spot struct{ x, y float64 }

func (p spot) metresTo(q spot) float64 {
	return math.Round(math.Sqrt((p.x-q.x)*(p.x-q.x) + (p.y-q.y)*(p.y-q.y)))
}

// ride is a request. Its times are seconds.
type ride struct {
	asked, lasts int64
	from, to     spot
}

// ridesOf spreads the pickups of each minute over it, since most are given as whole minutes.
func ridesOf(trips []shareddata.Trip) []ride {
	const metresInDegree = 111_200
	narrowing := math.Cos(trips[0].From[1] * math.Pi / 180)
	project := func(at [2]float64) spot { return spot{at[0] * metresInDegree * narrowing, at[1] * metresInDegree} }
	random, rides := rand.New(rand.NewPCG(1, 1)), make([]ride, len(trips))
	for i, t := range trips {
		rides[i] = ride{t.Pickup/60*60 + random.Int64N(60), t.Dropoff - t.Pickup, project(t.From), project(t.To)}
	}
	slices.SortStableFunc(rides, func(a, b ride) int { return cmp.Compare(a.asked, b.asked) })
	return rides
}

// city replays rides with a fixed fleet, second by second. Cabs and rides go by their indexes.
type city struct {
	rides []ride
	// speed is that of the rides as the crow flies, in metres a second.
	speed float64
	now   int64
	cabs  []spot
	// free and waiting are in order of arrival.
	free, waiting []int
	returning     map[int64][]int

	// waits run from request to pickup, for each rider served.
	waits  []float64
	metres float64
}

// policy decides who gets which cab, by calling [city.assign].
type policy interface {
	// tick begins each second.
	tick()
	cabFree(cab int)
	riderAsks(rider int)
}

// newCity puts each cab where a random ride begins.
func newCity(rides []ride, fleet int) *city {
	c, random := &city{rides: rides, now: rides[0].asked, returning: map[int64][]int{}}, rand.New(rand.NewPCG(2, 2))
	var metres, seconds float64
	for _, r := range rides {
		metres, seconds = metres+r.from.metresTo(r.to), seconds+float64(r.lasts)
	}
	c.speed = metres / seconds
	for cab := range fleet {
		c.cabs, c.returning[c.now] = append(c.cabs, rides[random.IntN(len(rides))].from), append(c.returning[c.now], cab)
	}
	return c
}

func (c *city) run(p policy) {
	for next := 0; next < len(c.rides) || len(c.waiting) > 0; c.now++ {
		p.tick()
		for len(c.waiting) > 0 && c.now-c.rides[c.waiting[0]].asked >= patience {
			c.waiting = c.waiting[1:]
		}
		for _, cab := range c.returning[c.now] {
			c.free = append(c.free, cab)
			p.cabFree(cab)
		}
		for ; next < len(c.rides) && c.rides[next].asked == c.now; next++ {
			c.waiting = append(c.waiting, next)
			p.riderAsks(next)
		}
	}
}

// pickup is a pair within reach.
type pickup struct {
	cab, rider int
	metres     float64
}

func (c *city) pickups(cabs, riders []int) (found []pickup) {
	for _, rider := range riders {
		for _, cab := range cabs {
			if metres := c.cabs[cab].metresTo(c.rides[rider].from); metres < reach {
				found = append(found, pickup{cab, rider, metres})
			}
		}
	}
	return found
}

// assign panics if the cab is not free, or the rider does not wait.
func (c *city) assign(cab, rider int) {
	i, j := slices.Index(c.free, cab), slices.Index(c.waiting, rider)
	c.free, c.waiting = slices.Delete(c.free, i, i+1), slices.Delete(c.waiting, j, j+1)
	r := c.rides[rider]
	metres := c.cabs[cab].metresTo(r.from)
	c.waits, c.metres = append(c.waits, float64(c.now-r.asked)+metres/c.speed), c.metres+metres
	back := c.now + 1 + int64(metres/c.speed) + r.lasts
	c.cabs[cab], c.returning[back] = r.to, append(c.returning[back], cab)
}
