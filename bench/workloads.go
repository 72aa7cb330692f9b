//go:build unix

package main

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/internal/testkit/conformance"
	"github.com/slidematch/slidematch/internal/testkit/shareddata"
)

// edge has no pointer, so that the collector's work on the workloads is charged to nobody.
type edge struct {
	u, v algo.Vertex
	w    float64
}

// at returns the edge with an index from 0.
func (w *workload) at(i int64) algo.Edge {
	e := w.edges[i]
	return algo.Edge{Pos: i + 1, U: e.u, V: e.v, W: e.w}
}

func (w *workload) within(span conformance.Span) []algo.Edge {
	edges := make([]algo.Edge, 0, span.Last-span.First+1)
	for i := span.First - 1; i < span.Last; i++ {
		edges = append(edges, w.at(i))
	}
	return edges
}

// workload is a stream with its window. The hop is a tenth of that.
type workload struct {
	name     string
	edges    []edge
	vertices int
	window   int64
	// whole is set for a graph that is solved once.
	whole bool
	// timed has the snapshots of a time window, and is nil for a count window.
	timed []conformance.Span
	// path is the file of a public stream.
	path string
	// lemon is kept, since it is slow and several sections need it.
	lemon *peerRun
}

func (w *workload) hop() int64 {
	if w.whole {
		return w.window
	}
	return w.window / 10
}

func (w *workload) spans() []conformance.Span {
	if w.timed != nil {
		return w.timed
	}
	return conformance.CountSpans(int64(len(w.edges)), w.window, w.hop())
}

// sample numbers the snapshots that slow peers solve: all of a public stream,
// and of a generated one the middle of every five.
func (w *workload) sample() (numbers []int) {
	for i := range w.spans() {
		if w.path != "" || i%5 == 2 {
			numbers = append(numbers, i)
		}
	}
	return numbers
}

func (w *workload) flags() []string {
	return []string{"--window", strconv.FormatInt(w.window, 10), "--hop", strconv.FormatInt(w.hop(), 10)}
}

// weights draws an edge's weight from the values, between 0 and 1, of its vertices.
type weights func(random *rand.Rand, u, v float64) float64

func uniform(random *rand.Rand, _, _ float64) float64 { return 1000 * random.Float64() }

// skewed is log-normal: the heaviest hundredth of the edges has a fifth of the weight.
func skewed(random *rand.Rand, _, _ float64) float64 { return 10 * math.Exp(1.5*random.NormFloat64()) }

// product makes all vertices want the same partners, which is hard for an auction.
func product(_ *rand.Rand, u, v float64) float64 { return 1000 * u * v }

// generate draws both ends evenly, and rounds weights up to cents.
func generate(name string, window int64, vertices, count int, draw weights) *workload {
	random := rand.New(rand.NewPCG(1, 2))
	values := make([]float64, vertices)
	for v := range values {
		values[v] = random.Float64()
	}
	w := &workload{name: name, window: window, vertices: vertices, edges: make([]edge, count)}
	for i := range w.edges {
		u, v := random.Int32N(int32(vertices)), random.Int32N(int32(vertices))
		w.edges[i] = edge{u, v, math.Ceil(100*draw(random, values[u], values[v])) / 100}
	}
	return w
}

func public(s shareddata.Stream) *workload {
	w := &workload{name: s.Name, vertices: len(s.Names), window: s.Window, whole: s.Hop == s.Window, path: s.Path}
	for _, e := range s.Edges {
		w.edges = append(w.edges, edge{e.U, e.V, e.W})
	}
	return w
}

func loadWorkloads(data string, wanted *regexp.Regexp) (workloads []*workload, err error) {
	streams, err := shareddata.ReadStreams(filepath.Join(data, "streams"))
	if errors.Is(err, fs.ErrNotExist) {
		fmt.Fprintln(os.Stderr, "leaving out the public streams:", err)
	} else if err != nil {
		return nil, err
	}
	for _, s := range streams {
		workloads = append(workloads, public(s))
	}
	for _, shape := range []struct {
		name             string
		window, vertices int
	}{{"sparse", 100_000, 20_000}, {"dense", 1_000_000, 2000}} {
		for i, draw := range []weights{uniform, skewed, product} {
			name := shape.name + " " + []string{"uniform", "skewed", "product"}[i]
			workloads = append(workloads, generate(name, int64(shape.window), shape.vertices, 2*shape.window, draw))
		}
	}
	return slices.DeleteFunc(workloads, func(w *workload) bool { return !wanted.MatchString(w.name) }), nil
}

// named returns those of the workloads that have one of the names.
func (b *bench) named(names ...string) []*workload {
	return slices.DeleteFunc(slices.Clone(b.workloads), func(w *workload) bool { return !slices.Contains(names, w.name) })
}
