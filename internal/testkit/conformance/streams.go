package conformance

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/slidematch/slidematch/algo"
)

// Weights is a named way to draw the weight of edge i of a stream.
type Weights struct {
	Name string
	Draw func(random *rand.Rand, i int) float64
}

// The kinds of weights.
var (
	Unit    = Weights{"unit", func(*rand.Rand, int) float64 { return 1 }}
	Ties    = Weights{"ties", func(r *rand.Rand, _ int) float64 { return float64(1 + r.IntN(3)) }}
	Uniform = Weights{"uniform", func(r *rand.Rand, _ int) float64 { return 100 * (1 - r.Float64()) }}
	Spread  = Weights{"spread", func(r *rand.Rand, _ int) float64 { return math.Pow(10, 24*r.Float64()-12) }}
	Rising  = Geometric("rising", 1.3)
	Falling = Geometric("falling", 1/1.3)

	AllWeights = []Weights{Unit, Ties, Uniform, Spread, Rising, Falling}
)

// Geometric weights change by ratio from edge to edge, and start again before
// they leave the range of weights.
func Geometric(name string, ratio float64) Weights {
	period := int(math.Log(algo.MaxWeight) / math.Abs(math.Log(ratio)))
	return Weights{name, func(_ *rand.Rand, i int) float64 { return math.Pow(ratio, float64(i%period)) }}
}

// Stream describes a random stream. With few vertices, parallel edges abound.
type Stream struct {
	Seed            uint64
	Edges, Vertices int
	Weights         Weights
	// Drift, if set, replaces one of the vertices by a new one after so many edges.
	Drift int
	// Rank, if above 2, is the most vertices on an edge.
	Rank int
	// Tags, if set, is how many tags there are to draw from.
	Tags int
	// Untidy adds self-loops, weights that are not positive, and gaps between positions.
	Untidy bool
}

// Generate returns the stream's edges.
func (s Stream) Generate() []algo.Edge {
	random := rand.New(rand.NewPCG(s.Seed, 0))
	edges := make([]algo.Edge, s.Edges)
	var pos int64
	for i := range edges {
		vertices := s.drawVertices(random, i)
		e := algo.Edge{Pos: pos + 1, U: vertices[0], V: vertices[1], W: s.Weights.Draw(random, i)}
		var extra algo.Extra
		extra.More = append(extra.More, vertices[2:]...)
		for range random.IntN(min(s.Tags, 2) + 1) {
			extra.Tags = append(extra.Tags, string(rune('a'+random.IntN(s.Tags))))
		}
		if extra.More != nil || extra.Tags != nil {
			e.Extra = &extra
		}
		if s.Untidy {
			spoil(&e, random)
		}
		edges[i], pos = e, e.Pos
	}
	return edges
}

func (s Stream) drawVertices(random *rand.Rand, i int) []algo.Vertex {
	lowest, rank := 0, 2+random.IntN(max(min(s.Rank, s.Vertices)-1, 1))
	if s.Drift > 0 {
		lowest = i / s.Drift
	}
	vertices := make([]algo.Vertex, 0, rank)
	for len(vertices) < rank {
		if v := algo.Vertex(lowest + random.IntN(s.Vertices)); !slices.Contains(vertices, v) {
			vertices = append(vertices, v)
		}
	}
	return vertices
}

func spoil(e *algo.Edge, random *rand.Rand) {
	switch random.IntN(16) {
	case 0:
		e.V, e.Extra = e.U, nil
	case 1:
		e.W = 0
	case 2:
		e.W = -e.W
	case 3:
		e.Pos += 1 + random.Int64N(3)
	}
}

// MixedCapacities gives vertices the capacities 1, 2 and 3 in turn.
func MixedCapacities(v algo.Vertex) int { return 1 + int(v%3) }
