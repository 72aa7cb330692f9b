package demo

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/producer"
)

const (
	offersForRider = 5
	citySide       = 12.0 // km
	baseFare       = 4.0
	farePerKm      = 1.9
	pickupPerKm    = 2.2
	// ridersInCycle is the period of the rise and fall of fares.
	ridersInCycle = 2600
)

// cityPlans differ in fleet and in demand, so that no two windows look alike.
var cityPlans = []struct {
	name            string
	drivers, demand int
}{
	{"berlin", 260, 5},
	{"lagos", 340, 7},
	{"mumbai", 420, 8},
	{"new-york", 380, 7},
	{"são-paulo", 300, 6},
	{"sydney", 160, 4},
}

// rides is an endless, seeded stream of offers. A rider appears somewhere in a
// city, and each of the nearest drivers offers the fare less the cost of the pickup.
type rides struct {
	random *rand.Rand
	// turns holds each city once for each unit of its demand.
	turns   []*city
	pending []producer.Record
}

type city struct {
	name           string
	drivers        []driver
	phase          float64
	riders, offers int64
}

type driver struct {
	name  string
	place place
}

type place struct{ x, y float64 }

func (p place) distance(q place) float64 { return math.Hypot(p.x-q.x, p.y-q.y) }

func newRides() *rides {
	r := &rides{random: rand.New(rand.NewPCG(1, 2))}
	for _, plan := range cityPlans {
		c := &city{name: plan.name, phase: r.random.Float64()}
		for i := range plan.drivers {
			c.drivers = append(c.drivers, driver{"driver-" + strconv.Itoa(i+1), somewhere(r.random)})
		}
		r.turns = append(r.turns, slices.Repeat([]*city{c}, plan.demand)...)
	}
	return r
}

// take returns the next n offers.
func (r *rides) take(n int) []producer.Record {
	for len(r.pending) < n {
		r.requestRide(r.turns[r.random.IntN(len(r.turns))])
	}
	taken := r.pending[:n:n]
	r.pending = r.pending[n:]
	return taken
}

// somewhere is likelier to be near the centre.
func somewhere(random *rand.Rand) place {
	coordinate := func() float64 { return citySide * (random.Float64() + random.Float64()) / 2 }
	return place{coordinate(), coordinate()}
}

func (r *rides) requestRide(c *city) {
	c.riders++
	rider := "rider-" + strconv.FormatInt(c.riders, 10)
	from, to := somewhere(r.random), somewhere(r.random)
	surge := 1.15 + 0.2*math.Sin(2*math.Pi*(c.phase+float64(c.riders)/ridersInCycle))
	fare := surge * (baseFare + farePerKm*from.distance(to))
	for _, near := range nearest(c.drivers, offersForRider, func(d driver) float64 { return d.place.distance(from) }) {
		c.offers++
		r.pending = append(r.pending, producer.Record{WindowID: c.name, Edge: event.Edge{
			U: near.name, V: rider, ID: "offer-" + strconv.FormatInt(c.offers, 10),
			W: max(0.5, math.Round(100*(fare-pickupPerKm*near.place.distance(from)))/100),
		}})
	}
	if c.riders%8 == 0 {
		c.drivers[r.random.IntN(len(c.drivers))].place = to
	}
}

// nearest returns up to count items, the nearest first.
func nearest[T any](items []T, count int, distanceTo func(T) float64) []T {
	best, distances := make([]T, 0, count+1), make([]float64, 0, count+1)
	for _, item := range items {
		distance := distanceTo(item)
		if len(best) == count && distance >= distances[count-1] {
			continue
		}
		at, _ := slices.BinarySearch(distances, distance)
		best, distances = slices.Insert(best, at, item), slices.Insert(distances, at, distance)
		best, distances = best[:min(len(best), count)], distances[:min(len(best), count)]
	}
	return best
}
