//go:build unix

package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/testkit/shareddata"
	"github.com/slidematch/slidematch/internal/window"
)

// batchSeconds is the hop.
const batchSeconds = 10

var policies = []struct {
	name string
	of   func(*city) policy
}{
	{"`--minimize`", func(c *city) policy { return newAssigner(c, "") }},
	{fmt.Sprintf("`--minimize --unmatched-cost %d`", reach), func(c *city) policy { return newAssigner(c, strconv.Itoa(reach)) }},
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
	heading("policy", "cabs", "riders served", "mean wait, s", "95th percentile, s", "mean pickup, m")
	for _, fleet := range []int{2000, 3000, 4000} {
		for _, p := range policies {
			c := newCity(rides, fleet)
			c.run(p.of(c))
			served, waited := float64(len(c.waits)), 0.0
			for _, wait := range c.waits {
				waited += wait
			}
			row(p.name, strconv.Itoa(fleet), percent(served/float64(len(rides))), figure(waited/served), figure(quantile(c.waits, 0.95)), figure(c.metres/served))
		}
	}
	return nil
}

// greedyBatches takes the shortest pickups first, at each hop.
type greedyBatches struct{ *city }

func (greedyBatches) cabFree(int)   {}
func (greedyBatches) riderAsks(int) {}
func (greedyBatches) riderGone(int) {}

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

// assigner sends a window the records that a dispatcher's producer would.
type assigner struct {
	*city
	window *window.Window
	pairs  []event.MatchedEdge
}

func newAssigner(c *city, unmatchedCost string) *assigner {
	settings := config.Default[config.Matching]()
	settings.Window, settings.Hop, settings.UnmatchedCost = fmt.Sprint(patience, "s"), fmt.Sprint(batchSeconds, "s"), unmatchedCost
	settings.Assign, settings.Minimize, settings.Bipartite = true, true, true
	plan, err := window.NewFilePlan(settings, nil)
	if err != nil {
		panic(err) // the settings are part of the program
	}
	return &assigner{city: c, window: plan.New("city")}
}

func nameOf(index int) []byte { return strconv.AppendInt(nil, int64(index), 10) }

func (a *assigner) send(record input.Edge) {
	record.Time, record.HasTime = 1000*a.now, true
	if refusal := a.window.Add(&record, func(s *event.Snapshot) { a.pairs = s.Edges }); refusal != nil {
		panic(refusal) // the records come in order
	}
}

func (a *assigner) tick() {
	a.pairs = nil
	a.send(input.Edge{Op: input.Tick})
	for _, pair := range a.pairs {
		cab, _ := strconv.Atoi(pair.U) // the names are numbers
		rider, _ := strconv.Atoi(pair.V)
		a.assign(cab, rider)
		a.send(input.Edge{Op: input.Leave, U: nameOf(cab)})
		a.riderGone(rider)
	}
}

func (a *assigner) cabFree(cab int) {
	a.send(input.Edge{Op: input.Release, U: nameOf(cab)})
	a.offer(a.pickups([]int{cab}, a.waiting))
}

func (a *assigner) riderAsks(rider int) { a.offer(a.pickups(a.free, []int{rider})) }
func (a *assigner) riderGone(rider int) { a.send(input.Edge{Op: input.Leave, V: nameOf(rider)}) }

func (a *assigner) offer(pickups []pickup) {
	for _, p := range pickups {
		a.send(input.Edge{U: nameOf(p.cab), V: nameOf(p.rider), W: p.metres})
	}
}
