// Package tabletest holds snapshots against the rows of a database's table, and keeps what a connector has written as fixtures.
package tabletest

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/slidematch/slidematch/event"
)

// Row is an offer. No is the primary key, and Zone the window id.
type Row struct {
	No     int     `json:"no"`
	Driver string  `json:"driver"`
	Rider  int     `json:"rider"`
	Fare   float64 `json:"fare"`
	Zone   int     `json:"zone"`
}

// Read as tickets, two rows pair up under these, and are worth both fares.
const (
	Rule = "u.fare + v.fare"
	When = "u.driver != v.driver and abs(u.rider - v.rider) <= 1"
)

// pair is an edge that some rows make.
type pair struct {
	u, v, id string
	w        float64
}

func pairsOf(rows []Row, tickets bool) (pairs []pair) {
	for i, a := range rows {
		if !tickets {
			pairs = append(pairs, pair{a.Driver, strconv.Itoa(a.Rider), strconv.Itoa(a.No), a.Fare})
			continue
		}
		for _, b := range rows[:i] {
			if a.Driver != b.Driver && max(a.Rider-b.Rider, b.Rider-a.Rider) <= 1 {
				pairs = append(pairs, pair{u: strconv.Itoa(a.No), v: strconv.Itoa(b.No), w: a.Fare + b.Fare})
			}
		}
	}
	return pairs
}

func (p pair) has(vertex string) bool { return p.u == vertex || p.v == vertex }

// optimum tries each partner of the first pair's first end, and none.
func optimum(pairs []pair) float64 {
	if len(pairs) == 0 {
		return 0
	}
	end := pairs[0].u
	rest := slices.DeleteFunc(slices.Clone(pairs), func(p pair) bool { return p.has(end) })
	best := optimum(rest)
	for _, p := range pairs {
		if p.has(end) {
			best = max(best, p.w+optimum(slices.DeleteFunc(slices.Clone(rest), func(q pair) bool { return q.has(p.u) || q.has(p.v) })))
		}
	}
	return best
}

// Check wants the last snapshot of each zone to hold just its rows, and to be their best matching. Fares must add up without rounding.
func Check(snapshots []event.Snapshot, rows []Row, tickets bool) error {
	byZone, last := map[string][]Row{}, map[string]event.Snapshot{}
	for _, s := range snapshots {
		last[s.WindowID], byZone[s.WindowID] = s, nil
	}
	for _, row := range rows {
		zone := strconv.Itoa(row.Zone)
		byZone[zone] = append(byZone[zone], row)
	}
	if _, found := byZone["0"]; found {
		return fmt.Errorf("there is a window id 0: %+v", last["0"])
	}
	for zone, rows := range byZone {
		s, pairs := last[zone], pairsOf(rows, tickets)
		isRow := !slices.ContainsFunc(s.Edges, func(e event.MatchedEdge) bool {
			return !slices.ContainsFunc(pairs, func(p pair) bool { return p.has(e.U) && p.has(e.V) && p.w == e.W && (tickets || p.id == e.ID) })
		})
		if best := optimum(pairs); !isRow || s.Weight != best || s.Held != len(rows) {
			return fmt.Errorf("zone %s has %d rows, whose best matching weighs %v: %+v\nits snapshot is %s", zone, len(rows), best, rows, s.AppendJSON(nil))
		}
	}
	return nil
}
