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
	// ticketLife is the window. A rider who gets no cab for that long gives up, and a free driver reports twice as often.
	ticketLife = 20 * time.Second
	// A minute of driving takes a second.
	minutesPerKm  = 2.2
	answerTime    = time.Second
	usualTripTime = 20 * time.Second
	rushCycle     = 100 * time.Second

	declineShare, cancelShare, largePartyShare = 0.08, 0.1, 0.08
	// One driver in so many has a van.
	vanEvery = 5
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
	records []producer.TicketRecord
}

type cab struct {
	name string
	// place is where it is or, on a trip, where that ends.
	place place
	seats int
	// assignment is the id of its latest, and rider the other end of that. Asked is set until it accepts or declines.
	assignment, rider      string
	asked, onTrip, offDuty bool
	// until is when it answers, ends its trip, begins its shift, or reports again.
	until time.Time
}

func (c *cab) busy() bool { return c.onTrip || c.offDuty || c.asked }

type rider struct {
	name     string
	from, to place
	askedAt  time.Time
	// cancelsAt is zero for a patient rider.
	cancelsAt time.Time
}

// newFleets has most shifts begin a little later, so that trips do not all end at once. Demand is a multiple of what the cabs can carry.
func newFleets(demand float64, now time.Time) (fleets []*fleet) {
	for i, plan := range cityPlans {
		f := &fleet{name: plan.name, random: rand.New(rand.NewPCG(3, uint64(i))), now: now}
		for n := range cabsOf(plan.drivers) {
			c := &cab{name: "driver-" + strconv.Itoa(n+1), place: somewhere(f.random), seats: 4, offDuty: n%2 > 0}
			if n%vanEvery == 0 {
				c.seats = 7
			}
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
func cabsOf(drivers int) int { return drivers / 4 }

// assign hands a driver a rider.
func (f *fleet) assign(pair *event.MatchedEdge) {
	if i := slices.IndexFunc(f.cabs, func(c *cab) bool { return c.name == pair.U }); i >= 0 {
		c := f.cabs[i]
		c.asked, c.rider, c.assignment, c.until = true, pair.V, pair.Assignment.ID, f.now.Add(answerTime)
	}
}

// step returns the records of all that has happened by now.
func (f *fleet) step(now time.Time) []producer.TicketRecord {
	passed := min(now.Sub(f.now), ticketLife).Seconds() // the machine may have slept
	f.phase += passed / rushCycle.Seconds()
	f.due += f.pace * passed * (1 + 0.5*math.Sin(2*math.Pi*f.phase))
	f.now, f.records = now, nil
	f.riders = slices.DeleteFunc(f.riders, f.givesUp)
	for _, c := range f.cabs {
		switch {
		case now.Before(c.until):
		case c.asked:
			f.answer(c)
		case c.onTrip:
			f.send(event.Ticket{Op: event.Release, Assignment: c.assignment, ID: c.rider})
			f.send(event.Ticket{Op: event.Release, Assignment: c.assignment, ID: c.name})
			f.report(c)
		default:
			f.report(c)
		}
	}
	for ; f.due > 0; f.due -= f.random.ExpFloat64() {
		f.requestRide()
	}
	return f.records
}

func (f *fleet) send(t event.Ticket) {
	t.Time = f.now
	f.records = append(f.records, producer.TicketRecord{WindowID: f.name, Ticket: t})
}

// sendTicket gives the place in metres.
func (f *fleet) sendTicket(id string, at place, fields map[string]any) {
	fields["x"], fields["y"] = math.Round(1000*at.x), math.Round(1000*at.y)
	f.send(event.Ticket{ID: id, Fields: fields})
}

// givesUp allows for an assignment that was made in the ticket's last hop.
func (f *fleet) givesUp(r *rider) bool {
	if !r.cancelsAt.IsZero() && f.now.After(r.cancelsAt) {
		f.send(event.Ticket{Op: event.Leave, ID: r.name})
		return true
	}
	return f.now.Sub(r.askedAt) > ticketLife+2*(dispatchHop+answerTime)
}

func (f *fleet) answer(c *cab) {
	c.asked = false
	i := slices.IndexFunc(f.riders, func(r *rider) bool { return r.name == c.rider })
	// A cancellation may have crossed the assignment.
	if i < 0 || f.random.Float64() < declineShare {
		f.send(event.Ticket{Op: event.Release, Assignment: c.assignment})
		return
	}
	r := f.riders[i]
	f.riders = slices.Delete(f.riders, i, i+1)
	minutes := minutesPerKm * (c.place.distance(r.from) + r.from.distance(r.to))
	c.place, c.onTrip, c.until = r.to, true, f.now.Add(time.Duration(minutes*float64(time.Second)))
}

// report says that a driver is free, and where.
func (f *fleet) report(c *cab) {
	c.onTrip, c.offDuty, c.until = false, false, f.now.Add(ticketLife/2)
	f.sendTicket(c.name, c.place, map[string]any{"side": "driver", "seats": c.seats})
}

func (f *fleet) requestRide() {
	f.appeared++
	r := &rider{name: "rider-" + strconv.Itoa(f.appeared), from: somewhere(f.random), to: somewhere(f.random), askedAt: f.now}
	if f.random.Float64() < cancelShare {
		r.cancelsAt = f.now.Add(time.Duration(f.random.Float64() * float64(ticketLife)))
	}
	party := 1 + f.random.IntN(3)
	if f.random.Float64() < largePartyShare {
		party = 6
	}
	f.riders = append(f.riders, r)
	f.sendTicket(r.name, r.from, map[string]any{"side": "rider", "party": party})
}
