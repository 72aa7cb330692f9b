//go:build unix

package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/decode"
	"github.com/slidematch/slidematch/internal/testkit/shareddata"
	"github.com/slidematch/slidematch/internal/window"
)

// batchSeconds is the hop, and reportSeconds how often a free cab sends its ticket.
const batchSeconds, reportSeconds = 10, 60

var policies = []struct {
	name string
	of   func(*city) policy
}{
	{"most pairs", assignerWith(func(m *config.Matching) { m.When = fmt.Sprint(m.Rule, " < ", reach) })},
	{"optimal batches", assignerWith(func(m *config.Matching) { m.UnmatchedCost = strconv.Itoa(reach) })},
	{"look-ahead", lookingAhead("5")},
	{"look-ahead, idle cabs free", lookingAhead(`t.side == "rider" ? 5 : 0`)},
	{"nearest cab first", func(c *city) policy { return nearestFirst{greedyBatches{c}} }},
	{"greedy batches", func(c *city) policy { return greedyBatches{c} }},
}

// dispatch replays taxi trips in a closed loop, with too few cabs, about enough, and plenty.
func (b *bench) dispatch() error {
	trips, err := shareddata.ReadTrips(filepath.Join(b.data, "dispatch"))
	if err != nil {
		fmt.Fprintln(os.Stderr, "leaving out the trips:", err)
		return nil
	}
	rides := ridesOf(trips)
	heading("policy", "cabs", "riders served", "mean wait, s", "95th percentile, s", "mean pickup, m", "CPU, s")
	for _, fleet := range []int{2000, 3000, 4000} {
		for _, p := range policies {
			c, began := newCity(rides, fleet), cpuSeconds()
			c.run(p.of(c))
			served, waited := float64(len(c.waits)), 0.0
			for _, wait := range c.waits {
				waited += wait
			}
			row(p.name, strconv.Itoa(fleet), percent(served/float64(len(rides))), figure(waited/served), figure(quantile(c.waits, 0.95)), figure(c.metres/served), figure(cpuSeconds()-began))
		}
	}
	return nil
}

// greedyBatches takes the shortest pickups first, at each hop.
type greedyBatches struct{ *city }

func (greedyBatches) cabFree(int)   {}
func (greedyBatches) riderAsks(int) {}

func (g greedyBatches) tick() {
	if g.now%batchSeconds == 0 {
		g.takeShortest(g.pickups(g.free, g.waiting))
	}
}

func (g greedyBatches) takeShortest(pickups []pickup) {
	slices.SortStableFunc(pickups, func(a, b pickup) int { return cmp.Compare(a.metres, b.metres) })
	cabs, riders := map[int]bool{}, map[int]bool{}
	for _, p := range pickups {
		if !cabs[p.cab] && !riders[p.rider] {
			cabs[p.cab], riders[p.rider] = true, true
			g.assign(p.cab, p.rider)
		}
	}
}

// nearestFirst waits for no hop: a rider gets the nearest free cab, and a cab that comes free the nearest rider.
type nearestFirst struct{ greedyBatches }

func (nearestFirst) tick()                 {}
func (n nearestFirst) cabFree(cab int)     { n.takeShortest(n.pickups([]int{cab}, n.waiting)) }
func (n nearestFirst) riderAsks(rider int) { n.takeShortest(n.pickups(n.free, []int{rider})) }

// assigner sends a window the tickets that a dispatcher's producer would.
type assigner struct {
	*city
	window  *window.Window
	decoder *decode.Decoder
	pairs   []event.MatchedEdge
}

// assignerWith takes a change to the settings of plain --minimize.
func assignerWith(change func(*config.Matching)) func(*city) policy {
	return func(c *city) policy {
		settings := config.Default[config.Matching]()
		settings.Window, settings.Hop, settings.Assign, settings.Minimize = fmt.Sprint(patience, "s"), fmt.Sprint(batchSeconds, "s"), true, true
		settings.Rule, settings.Sides = "hypot(u.x - v.x, u.y - v.y)", "cab,rider"
		change(&settings)
		plan, err := window.NewFilePlan(settings, nil)
		if err != nil {
			panic(err) // the settings are part of the program
		}
		decoder, err := decode.New(config.Default[config.Records](), decode.Options{Removal: settings.WithImplied().Removal, Tickets: plan.Tickets()})
		if err != nil {
			panic(err)
		}
		return &assigner{city: c, window: plan.New("city"), decoder: decoder}
	}
}

func lookingAhead(waitCost string) func(*city) policy {
	return assignerWith(func(m *config.Matching) { m.UnmatchedCost, m.LookAhead, m.WaitCost = strconv.Itoa(reach), 5, waitCost })
}

func (a *assigner) send(fields string, args ...any) {
	var record input.Edge
	if err := a.decoder.DecodeJSON(fmt.Appendf(nil, `{"ts":%d,%s}`, 1000*a.now, fmt.Sprintf(fields, args...)), &record); err != nil {
		panic(err)
	}
	if refusal := a.window.Add(&record, func(s *event.Snapshot) { a.pairs = s.Edges }); refusal != nil {
		panic(refusal) // the records come in order
	}
}

func (a *assigner) sendTicket(side string, index int, at spot) {
	a.send(`"id":"%s-%d","side":%[1]q,"x":%[3]g,"y":%g`, side, index, at.x, at.y)
}

func indexOf(id string) int {
	_, digits, _ := strings.Cut(id, "-")
	index, _ := strconv.Atoi(digits) // sendTicket has written it
	return index
}

func (a *assigner) tick() {
	a.pairs = nil
	a.send(`"op":"tick"`)
	for _, pair := range a.pairs {
		a.assign(indexOf(pair.U), indexOf(pair.V))
	}
	for _, cab := range a.free {
		if (a.now+int64(cab))%reportSeconds == 0 {
			a.sendTicket("cab", cab, a.cabs[cab])
		}
	}
}

func (a *assigner) cabFree(cab int) {
	a.send(`"op":"release","id":"cab-%d"`, cab)
	a.sendTicket("cab", cab, a.cabs[cab])
}

func (a *assigner) riderAsks(rider int) { a.sendTicket("rider", rider, a.rides[rider].from) }
