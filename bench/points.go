//go:build unix

package main

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"encoding/csv"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
)

// citySide is in metres, as points are.
const citySide = 100_000

func wholeMetres(x, y float64) spot { return spot{math.Round(x), math.Round(y)} }

func (p spot) distance(q spot) float64 { return math.Hypot(p.x-q.x, p.y-q.y) }

// clustered draws points around 100 uniform centres, with a standard deviation of 2 km.
func clustered(count int) []spot {
	const spread = 2000
	random := rand.New(rand.NewPCG(1, 2))
	centres := make([]spot, 100)
	for i := range centres {
		centres[i] = spot{citySide * random.Float64(), citySide * random.Float64()}
	}
	points := make([]spot, count)
	for i := range points {
		centre := centres[random.IntN(len(centres))]
		points[i] = wholeMetres(centre.x+spread*random.NormFloat64(), centre.y+spread*random.NormFloat64())
	}
	return points
}

// pointsFile has tickets whose ids are the points' indexes.
func pointsFile(points []spot) []byte {
	text := []byte("id,x,y\n")
	for id, p := range points {
		text = fmt.Appendf(text, "%d,%v,%v\n", id, p.x, p.y)
	}
	return text
}

// nearestPairs joins each point to its k nearest, and lists each pair once.
func nearestPairs(points []spot, k int) (pairs [][2]int32) {
	type neighbour struct {
		id       int32
		distance float64
	}
	byX := make([]int32, len(points))
	for i := range byX {
		byX[i] = int32(i)
	}
	slices.SortFunc(byX, func(a, b int32) int { return cmp.Compare(points[a].x, points[b].x) })
	for rank, id := range byX {
		nearest := slices.Repeat([]neighbour{{distance: math.Inf(1)}}, k)
		for offset, inReach := 1, true; inReach; offset++ {
			inReach = false
			for _, other := range [...]int{rank - offset, rank + offset} {
				if other < 0 || other >= len(byX) || math.Abs(points[byX[other]].x-points[id].x) >= nearest[k-1].distance {
					continue
				}
				inReach = true
				if distance := points[id].distance(points[byX[other]]); distance < nearest[k-1].distance {
					at := slices.IndexFunc(nearest, func(n neighbour) bool { return n.distance > distance })
					nearest = slices.Insert(nearest[:k-1], at, neighbour{byX[other], distance})
				}
			}
		}
		for _, n := range nearest {
			pairs = append(pairs, [2]int32{min(id, n.id), max(id, n.id)})
		}
	}
	slices.SortFunc(pairs, func(a, b [2]int32) int { return slices.Compare(a[:], b[:]) })
	return slices.Compact(pairs)
}

// firstOfEachSide cuts a compressed table of tickets down to so many of each side.
func firstOfEachSide(path string, count int) ([]byte, error) {
	compressed, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	text, err := gzip.NewReader(bytes.NewReader(compressed))
	if err != nil {
		return nil, err
	}
	rows, err := csv.NewReader(text).ReadAll()
	if err != nil {
		return nil, err
	}
	if len(rows) == 0 || !slices.Contains(rows[0], "side") {
		return nil, fmt.Errorf("%s has no column side", path)
	}
	side, seen := slices.Index(rows[0], "side"), map[string]int{}
	rows = slices.DeleteFunc(rows, func(row []string) bool {
		seen[row[side]]++
		return seen[row[side]] > count
	})
	var table bytes.Buffer
	err = csv.NewWriter(&table).WriteAll(rows)
	return table.Bytes(), err
}
