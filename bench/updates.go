//go:build unix

package main

import (
	"compress/gzip"
	"encoding/csv"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"

	"github.com/slidematch/slidematch/algo"
)

// update is an edge, or else the removal of the edge at the position removes.
type update struct {
	edge
	removes int64
}

// updates is a stream with removals. Each takes a place in the window, as an edge does.
type updates struct {
	name        string
	records     []update
	window, hop int64
}

// withRemovals follows every second edge with the removal of one from the last half window.
func withRemovals(w *workload) *updates {
	s := &updates{name: w.name, window: w.window, hop: w.hop()}
	random, gone := rand.New(rand.NewPCG(3, 4)), map[int64]bool{}
	for i, e := range w.edges {
		s.records = append(s.records, update{edge: e})
		for last := int64(len(s.records)); i%2 == 1; {
			if pos := last - random.Int64N(min(last, s.window/2)); !gone[pos] {
				s.records, gone[pos], gone[last+1] = append(s.records, update{removes: pos}), true, true
				break
			}
		}
	}
	return s
}

// readLinks reads rows of op,u,v into a window that holds them all.
func readLinks(name, path string, hop int64) (*updates, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	text, err := gzip.NewReader(file)
	if err != nil {
		return nil, err
	}
	rows, err := csv.NewReader(text).ReadAll()
	if err != nil {
		return nil, err
	}
	s, added := &updates{name: name, window: int64(len(rows)), hop: hop}, map[edge]int64{}
	for i, row := range rows[1:] {
		e := edge{w: 1}
		if _, err := fmt.Sscan(row[1]+" "+row[2], &e.u, &e.v); err != nil {
			return nil, fmt.Errorf("%s, line %d: %w", path, i+2, err)
		}
		if row[0] == "add" {
			s.records, added[e.pair()] = append(s.records, update{edge: e}), int64(i+1)
		} else {
			s.records = append(s.records, update{removes: added[e.pair()]})
		}
	}
	return s, nil
}

// pair leaves out the weight and the order of the ends.
func (e edge) pair() edge { return edge{u: min(e.u, e.v), v: max(e.u, e.v)} }

// follow drives an algorithm through the stream, and returns the sum of the snapshots' weights.
func (s *updates) follow(m algo.Editor) (weight float64) {
	for from, count := int64(0), int64(len(s.records)); from < count; from += s.hop {
		if from > 0 {
			m.MarkStart(from + 1)
		}
		if first := from + s.hop - s.window + 1; first > 1 {
			m.Expire(first)
		}
		for i := from; i < min(from+s.hop, count); i++ {
			if r := &s.records[i]; r.removes > 0 {
				m.Remove(r.removes)
			} else {
				m.Add(algo.Edge{Pos: i + 1, U: r.u, V: r.v, W: r.w})
			}
		}
		m.Settle()
		weight += m.Match().Weight
	}
	return weight
}

// simple gives the stream, expiries included, in the form of peers/suitor.cpp. Only the heaviest edge of a pair is in the graph.
func (s *updates) simple() (changes []edge) {
	weights, held := map[edge][]float64{}, make([]bool, len(s.records))
	toggle := func(i int64) {
		e := s.records[i].edge
		if e.u == e.v || e.w <= 0 {
			return
		}
		all := weights[e.pair()]
		if all == nil {
			all = []float64{0}
		}
		before := all[len(all)-1]
		at, _ := slices.BinarySearch(all, e.w)
		held[i] = !held[i]
		if held[i] {
			all = slices.Insert(all, at, e.w)
		} else {
			all = slices.Delete(all, at, at+1)
		}
		weights[e.pair()] = all
		after := all[len(all)-1]
		if before != after && before > 0 {
			changes = append(changes, e.pair())
		}
		if before != after && after > 0 {
			changes = append(changes, edge{e.u, e.v, after})
		}
	}
	for from, count := int64(0), int64(len(s.records)); from < count; from += s.hop {
		for i := max(from-s.window, 0); i < from+s.hop-s.window; i++ {
			if held[i] {
				toggle(i)
			}
		}
		for i := from; i < min(from+s.hop, count); i++ {
			if gone := s.records[i].removes; gone == 0 {
				toggle(i)
			} else if held[gone-1] {
				toggle(gone - 1)
			}
		}
		changes = append(changes, edge{u: -1})
	}
	return changes
}
