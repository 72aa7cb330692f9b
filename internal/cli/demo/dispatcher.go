package demo

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/cli/view"
	"github.com/slidematch/slidematch/producer"
)

const (
	dispatchHop = 2 * time.Second
	stepTime    = 200 * time.Millisecond
	// usualRate is about how many tickets the cities send in a second, if their cabs can just keep up.
	usualRate = 50

	dispatchFormat = "%-10s %9s %9s %12s %15s %13s"
)

// dispatcher is the scene in which the cities act on their assignments.
type dispatcher struct {
	config.Demo
	tickets int64

	mu       sync.Mutex
	fleets   []*fleet
	assigned int
}

func newDispatcher(settings config.Demo) *dispatcher {
	demand := 1.0
	if settings.Rate > 0 {
		demand = float64(settings.Rate) / usualRate
	}
	return &dispatcher{Demo: settings, fleets: newFleets(demand, time.Now())}
}

// configure holds a driver for longer than any trip.
func (d *dispatcher) configure(s *config.Service) {
	s.Window, s.Hop, s.Hold, s.Assign = ticketLife.String(), dispatchHop.String(), "2m", true
	s.Sides, s.Rule, s.When = "driver,rider", "round(hypot(u.x - v.x, u.y - v.y))", "u.seats >= v.party"
	s.Minimize, s.UnmatchedCost = true, "3000"
	s.LookAhead, s.WaitCost = 3, "40"
}

func (d *dispatcher) script() script {
	return script{
		about: view.About{Sides: []string{"drivers", "riders"}, Story: "In this demo each city is a window id. A pair of a driver and a rider costs the metres to the pickup, " +
			"up to 3,000. slidematch looks ahead: it lets a rider wait if a nearer driver is likely to come. Pick anyone on the map to see why they wait."},
		opening: fmt.Sprintf(`Drivers and riders in %d cities say where they are. Every %v, slidematch pairs
them for short pickups, and holds back those who would do better by waiting.
Its pairs are final: a driver is taken until the trip ends, or they decline.`, len(cityPlans), dispatchHop),
		heading: fmt.Sprintf(dispatchFormat, "city", "at (UTC)", "assigned", "mean pickup", "riders waiting", "longest wait"),
		row:     dispatchRow,
	}
}

func dispatchRow(s *event.Snapshot) string {
	riders, pickup, longest := s.Queues[1], "-", "-"
	if s.Size > 0 {
		pickup = fmt.Sprintf("%.0f m", s.Weight/float64(s.Size))
	}
	if len(riders.Longest) > 0 {
		longest = fmt.Sprintf("%.1f s", float64(riders.Longest[0].Waited)/1000)
	}
	return fmt.Sprintf(dispatchFormat, s.WindowID, time.UnixMilli(*s.End).UTC().Format(time.TimeOnly), fmt.Sprint(s.Size),
		pickup, fmt.Sprint(riders.Waiting), longest)
}

func (d *dispatcher) hear(s *event.Snapshot) {
	d.mu.Lock()
	defer d.mu.Unlock()
	f := d.fleets[slices.IndexFunc(d.fleets, func(f *fleet) bool { return f.name == s.WindowID })]
	for i := range s.Edges {
		f.assign(&s.Edges[i])
	}
	d.assigned += s.Size
}

func (d *dispatcher) pairs() int {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.assigned
}

func (d *dispatcher) outcome() string {
	return fmt.Sprintf("%d tickets were sent, and %d pairs assigned", d.tickets, d.pairs())
}

// step returns the cities' new records, up to the last ticket that was asked for.
func (d *dispatcher) step() []producer.TicketRecord {
	d.mu.Lock()
	defer d.mu.Unlock()
	var records []producer.TicketRecord
	for _, f := range d.fleets {
		records = append(records, f.step(time.Now())...)
	}
	for i := range records {
		if records[i].Ticket.Op != "" {
			continue
		}
		d.tickets++
		if d.tickets == d.Edges {
			return records[:i+1]
		}
	}
	return records
}

func (d *dispatcher) send(ctx context.Context, edges *producer.Producer, roundEdges int64) error {
	for start, last := time.Now(), d.tickets+roundEdges; d.tickets < last && time.Since(start) < roundTime; {
		if err := edges.SendTicketRecords(ctx, d.step()...); err != nil {
			return err
		}
		if d.tickets == d.Edges {
			return d.awaitLastHop(ctx)
		}
		if err := pause(ctx, stepTime); err != nil {
			return err
		}
	}
	return nil
}

// awaitLastHop goes by the clock, since a hop in which nobody waits says nothing. The first tickets always give a pair.
func (d *dispatcher) awaitLastHop(ctx context.Context) error {
	err := pause(ctx, 2*dispatchHop+time.Second)
	for err == nil && d.pairs() == 0 {
		err = pause(ctx, stepTime)
	}
	return cmp.Or(err, errAllSent)
}
