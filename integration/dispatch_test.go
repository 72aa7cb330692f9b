//go:build unix

package integration

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
	"github.com/slidematch/slidematch/producer"
	"github.com/slidematch/slidematch/subscriber"
)

var dispatchFor = flag.Duration("dispatch-for", 0, "how long the closed loop runs by the machine's clock; at 0 it runs 40 rounds, and each waits for its snapshots")

const (
	dispatchHop = 200 * time.Millisecond
	// A round is a hop. There are too few cabs to serve every rider.
	zones, cabsInZone, ridersInRound, patience = 12, 8, 24, 8
)

// city is a closed loop: it sends offers, acts on assignments, and notes any that it cannot carry out.
type city struct {
	t    *testing.T
	name string
	// demand draws the same riders in every city, and faults what goes wrong in a noisy one. That is nil in a clean one.
	demand, faults *rand.Rand
	cabs           map[string]*taxi
	riders         map[string]*fare
	waiting        []*fare

	round  int
	outbox []event.Edge
	// repeats has the records that come again, by round.
	repeats map[int][]event.Edge
	// sent counts the records without repeats, and seen is the last seq in a snapshot.
	sent, seen int64
	// sentAt is when the last were acknowledged, and seenUntil is the end of that snapshot.
	sentAt, seenUntil int64
	served            int
}

type taxi struct {
	name string
	zone int
	// assignment is empty while it is free. It ends in the round until.
	assignment string
	until      int
}

type fare struct {
	name       string
	zone, gone int
	booked     bool
}

func newCity(t *testing.T, name string, faults *rand.Rand) *city {
	c := &city{t: t, name: name, demand: rand.New(rand.NewPCG(1, 1)), faults: faults, cabs: map[string]*taxi{}, riders: map[string]*fare{}, repeats: map[int][]event.Edge{}}
	for i := range zones * cabsInZone {
		c.cabs[cabName(i)] = &taxi{name: cabName(i), zone: i / cabsInZone}
	}
	return c
}

func cabName(number int) string { return fmt.Sprint("cab-", number) }

// send queues a record from the source that serves a zone. In a noisy city, one source of three is 30 s fast.
func (c *city) send(zone int, e event.Edge) {
	e.Time = time.Now()
	if c.faults != nil && zone%3 == 0 {
		e.Time = e.Time.Add(30 * time.Second)
	}
	if c.faults != nil && c.faults.IntN(10) == 0 {
		round := c.round + c.faults.IntN(12)
		c.repeats[round] = append(c.repeats[round], e)
	}
	c.outbox, c.sent = append(c.outbox, e), c.sent+1
}

func (c *city) offer(cab *taxi, rider *fare) {
	c.send(cab.zone, event.Edge{U: cab.name, V: rider.name, W: 100, ID: fmt.Sprint(cab.name, rider.name, "@", c.round)})
}

// step returns the next round's records.
func (c *city) step() []event.Edge {
	c.round, c.outbox = c.round+1, nil
	c.waiting = slices.DeleteFunc(c.waiting, func(r *fare) bool {
		if !r.booked && r.gone <= c.round {
			c.send(r.zone, event.Edge{Op: event.Leave, V: r.name})
		}
		return r.booked || r.gone <= c.round
	})
	for range ridersInRound {
		r := &fare{name: fmt.Sprint("rider-", len(c.riders)), zone: c.demand.IntN(zones), gone: c.round + patience}
		c.riders[r.name], c.waiting = r, append(c.waiting, r)
		for i := range cabsInZone { // a taken cab's offers sleep until it is free
			c.offer(c.cabs[cabName(r.zone*cabsInZone+i)], r)
		}
	}
	for i := range len(c.cabs) {
		if cab := c.cabs[cabName(i)]; cab.assignment != "" && cab.until <= c.round {
			c.send(cab.zone, event.Edge{Op: event.Release, Assignment: cab.assignment, U: cab.name})
			cab.assignment = ""
		}
	}
	return append(c.outbox, c.repeats[c.round]...)
}

func (c *city) hear(s *event.Snapshot) {
	if lead := time.Until(time.UnixMilli(*s.End)); lead > dispatchHop {
		c.t.Fatalf("%s: snapshot %d ends %v from now", c.name, s.Number, lead)
	}
	c.seen, c.seenUntil = s.Last, *s.End
	for _, pair := range s.Edges {
		cab, rider := c.cabs[pair.U], c.riders[pair.V]
		if cab.assignment != "" || rider.booked {
			c.t.Fatalf("%s: %s books %s or %s twice", c.name, pair.Assignment.ID, pair.U, pair.V)
		}
		cab.assignment, cab.until, rider.booked = pair.Assignment.ID, c.round+3+(cab.zone+c.round)%5, true
		if !slices.Contains(c.waiting, rider) { // the cancellation has crossed the assignment
			cab.until = c.round
			continue
		}
		c.served++
	}
}

func (c *city) answered() bool { return c.seen == c.sent && c.seenUntil > c.sentAt }

func (c *city) share() float64 { return 100 * float64(c.served) / float64(len(c.riders)) }

func (d *deployment) follow() <-chan event.Snapshot {
	from, err := subscriber.New(d.cluster.Settings, d.output, subscriber.Options{})
	must(d.tb, err)
	snapshots, ctx := make(chan event.Snapshot, 10_000), d.tb.Context()
	go func() {
		defer close(snapshots)
		defer from.Close()
		for s, err := from.Next(ctx); err == nil; s, err = from.Next(ctx) {
			snapshots <- s
		}
	}()
	return snapshots
}

func TestADispatcherWithRepeatsAndAFastClockDoesAsWellAsACleanOne(t *testing.T) {
	t.Parallel()
	d := deploy(t, kafkatest.Apache(t), 2, strings.Fields("--assign --minimize --bipartite --order time --every-hop --window 5m --hop "+dispatchHop.String())...)
	service := d.run()
	service.awaitStatus("/readyz", 200)
	edges, err := producer.New(d.cluster.Settings, d.input)
	must(t, err)
	defer func() { must(t, edges.Close()) }()
	clean, noisy, snapshots := newCity(t, "clean", nil), newCity(t, "noisy", rand.New(rand.NewPCG(2, 2))), d.follow()
	cities := map[string]*city{clean.name: clean, noisy.name: noisy}
	caughtUp := func() bool {
		for len(snapshots) > 0 {
			s := <-snapshots
			cities[s.WindowID].hear(&s)
		}
		return clean.answered() && noisy.answered()
	}
	rounds, pace := max(int(*dispatchFor/dispatchHop), 40), time.Tick(dispatchHop)
	for round := range rounds {
		for _, c := range cities {
			must(t, edges.Send(t.Context(), c.name, c.step()...))
			c.sentAt = time.Now().UnixMilli()
		}
		if round == rounds/2 {
			service.kill()
			service = d.run()
		}
		if <-pace; !caughtUp() && *dispatchFor == 0 {
			d.await("the round's snapshots, with no seq for a repeat", caughtUp)
		}
	}
	d.await("the last snapshots", caughtUp)
	t.Logf("of %d riders, the clean city served %.2f%% and the noisy one %.2f%%", len(clean.riders), clean.share(), noisy.share())
	if math.Abs(clean.share()-noisy.share()) > 1 || clean.share() < 50 || clean.share() > 95 {
		t.Error("they should differ by at most a point, and be short of cabs")
	}
	service.awaitMetric("repeated_records_total", 1)
	service.awaitMetric("fast_clock_records_total", 1)
}
