package demo

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"time"

	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/producer"
)

const (
	// offerLife is the window. A rider who gets no offer for that long gives up.
	offerLife = 30 * time.Second
	// A minute of driving takes a second.
	minutesPerKm  = 2.2
	answerTime    = time.Second
	usualTripTime = 17 * time.Second
	rushCycle     = 100 * time.Second

	declineShare, cancelShare = 0.08, 0.25
)

// fleet is one city of the closed loop. It hears of assignments, and answers with records.
type fleet struct {
	name   string
	random *rand.Rand
	cabs   []*cab
	// riders holds those who have no cab yet, in order of arrival.
	riders []*rider
	// due counts the riders that are to appear, and pace those of a second. Demand rises and falls with phase.
	due, pace, phase float64
	appeared         int

	now     time.Time
	records []producer.Record
}

type cab struct {
	name string
	// place is where it is or, on a trip, where that ends.
	place place
	// asked is the rider whom it has yet to accept or decline.
	asked string
	// assignment is the id of its latest.
	assignment      string
	onTrip, offDuty bool
	// until is when it answers, ends its trip, or begins its shift.
	until time.Time
}

func (c *cab) busy() bool { return c.onTrip || c.offDuty || c.asked != "" }

type rider struct {
	name      string
	from, to  place
	offeredAt time.Time
	// cancelsAt is zero for a patient rider.
	cancelsAt time.Time
}

// newFleets has most shifts begin a little later, so that trips do not all end at once. Demand is a multiple of what the cabs can carry.
func newFleets(demand float64, now time.Time) (fleets []*fleet) {
	for i, plan := range cityPlans {
		f := &fleet{name: plan.name, random: rand.New(rand.NewPCG(3, uint64(i))), now: now}
		for n := range cabsOf(plan.drivers) {
			c := &cab{name: "driver-" + strconv.Itoa(n+1), place: somewhere(f.random), offDuty: n%4 > 0}
			f.cabs = append(f.cabs, c)
			if c.offDuty {
				c.until = now.Add(time.Duration(f.random.Float64() * float64(usualTripTime)))
			}
		}
		f.due, f.pace, f.phase = 0.3*float64(len(f.cabs)), demand*float64(len(f.cabs))/usualTripTime.Seconds(), float64(i)/float64(len(cityPlans))
		fleets = append(fleets, f)
	}
	return fleets
}

// cabsOf keeps a city's assignments few enough to follow by eye.
func cabsOf(drivers int) int { return drivers / 8 }

// assign hands a driver a rider.
func (f *fleet) assign(pair *event.MatchedEdge) {
	if i := slices.IndexFunc(f.cabs, func(c *cab) bool { return c.name == pair.U }); i >= 0 {
		f.cabs[i].asked, f.cabs[i].assignment, f.cabs[i].until = pair.V, pair.Assignment.ID, f.now.Add(answerTime)
	}
}

// step returns the records of all that has happened by now.
func (f *fleet) step(now time.Time) []producer.Record {
	passed := min(now.Sub(f.now), offerLife).Seconds() // the machine may have slept
	f.phase += passed / rushCycle.Seconds()
	f.due += f.pace * passed * (1 + 0.5*math.Sin(2*math.Pi*f.phase))
	f.now, f.records = now, nil
	f.riders = slices.DeleteFunc(f.riders, f.givesUp)
	for _, c := range f.cabs {
		switch {
		case now.Before(c.until):
		case c.asked != "":
			f.answer(c)
		case c.onTrip:
			f.send(event.Edge{Op: event.Release, Assignment: c.assignment, U: c.name})
			f.becomeFree(c)
		case c.offDuty:
			f.becomeFree(c)
		}
	}
	for ; f.due > 0; f.due -= f.random.ExpFloat64() {
		f.requestRide()
	}
	return f.records
}

func (f *fleet) send(e event.Edge) {
	e.Time = f.now
	f.records = append(f.records, producer.Record{WindowID: f.name, Edge: e})
}

func (f *fleet) givesUp(r *rider) bool {
	if !r.cancelsAt.IsZero() && f.now.After(r.cancelsAt) {
		f.send(event.Edge{Op: event.Leave, V: r.name})
		return true
	}
	return f.now.Sub(r.offeredAt) > offerLife
}

func (f *fleet) answer(c *cab) {
	asked := c.asked
	c.asked = ""
	i := slices.IndexFunc(f.riders, func(r *rider) bool { return r.name == asked })
	// A cancellation may have crossed the assignment.
	if i < 0 || f.random.Float64() < declineShare {
		f.send(event.Edge{Op: event.Release, Assignment: c.assignment})
		return
	}
	r := f.riders[i]
	f.riders = slices.Delete(f.riders, i, i+1)
	minutes := minutesPerKm * (c.place.distance(r.from) + r.from.distance(r.to))
	c.place, c.onTrip, c.until = r.to, true, f.now.Add(time.Duration(minutes*float64(time.Second)))
	f.send(event.Edge{Op: event.Leave, U: c.name})
	f.send(event.Edge{Op: event.Leave, V: r.name})
}

func (f *fleet) becomeFree(c *cab) {
	c.onTrip, c.offDuty = false, false
	for _, r := range nearest(f.riders, offersForRider, func(r *rider) float64 { return r.from.distance(c.place) }) {
		f.offer(c, r)
	}
}

// requestRide also takes an offer from the trip that ends nearest. It sleeps until that driver's release.
func (f *fleet) requestRide() {
	f.appeared++
	r := &rider{name: "rider-" + strconv.Itoa(f.appeared), from: somewhere(f.random), to: somewhere(f.random)}
	if f.random.Float64() < cancelShare {
		r.cancelsAt = f.now.Add(time.Duration(f.random.Float64() * float64(offerLife) / 2))
	}
	f.riders = append(f.riders, r)
	distance := func(c *cab) float64 { return c.place.distance(r.from) }
	free := slices.DeleteFunc(slices.Clone(f.cabs), (*cab).busy)
	onTrips := slices.DeleteFunc(slices.Clone(f.cabs), func(c *cab) bool { return !c.onTrip })
	for _, c := range slices.Concat(nearest(free, offersForRider, distance), nearest(onTrips, 1, distance)) {
		f.offer(c, r)
	}
}

func (f *fleet) offer(c *cab, r *rider) {
	r.offeredAt = f.now
	f.send(event.Edge{U: c.name, V: r.name, ID: c.name + "/" + r.name, W: math.Round(1000 * c.place.distance(r.from))})
}
