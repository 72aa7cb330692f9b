package edcs

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/slidematch/slidematch/algo"
)

// asListed is Algorithm 1, loop by loop, with Claim 26 for an α of 0. It
// returns H ∪ X, the guess at which the first phase ended, and that guess's α.
func asListed(stream []algo.Edge, options StreamOptions) (kept []algo.Edge, i, alpha int) {
	h, x := subgraph{Options: options.Options}, heaviestByPair{}
	h.fit(1)
	m := float64(len(stream))
firstPhase:
	for ; float64(i) <= math.Log2(m); i++ {
		iterations := 1<<(i+2)*options.Beta*options.Beta*options.Levels*options.Levels + 1
		if alpha = int(options.Epsilon * m / (math.Log2(m) * float64(iterations))); alpha == 0 {
			break
		}
		for range iterations {
			foundUnderfull := false
			for _, e := range stream[:alpha] {
				if h.underfull(e) && h.makeRoom(e) {
					h.insert(e)
					foundUnderfull = true
				}
			}
			if stream = stream[alpha:]; !foundUnderfull {
				break firstPhase
			}
		}
	}
	for _, e := range stream {
		if alpha == 0 || h.underfull(e) {
			x.add(e, nil)
		}
	}
	return append(h.edges(), x.edges()...), i, alpha
}

func TestGuessingAgreesWithTheListing(t *testing.T) {
	var laterGuess, keptAll, stopped int
	for seed := range uint64(24) {
		random := rand.New(rand.NewPCG(seed, 0))
		length, vertices := []int{500, 8000, 30_000}[seed%3], []int32{20, 200, 600, 50_000}[seed%4]
		stream := make([]algo.Edge, length)
		for i := range stream {
			u := random.Int32N(vertices)
			stream[i] = algo.Edge{Pos: int64(i + 1), U: u, V: (u + 1 + random.Int32N(vertices-1)) % vertices, W: 1}
		}
		options := StreamOptions{Options: Options{Beta: 3, Levels: 1}, Length: int64(length), Epsilon: 0.25}
		m := newInstance(options)
		for i, e := range stream {
			m.Add(e)
			if i%97 == 0 && i < 2000 {
				state, _ := m.AppendBinary(nil)
				m = newInstance(options)
				if err := m.UnmarshalBinary(state); err != nil {
					t.Fatal(err)
				}
			}
		}
		want, guess, alpha := asListed(stream, options)
		if got := m.kept(); !slices.Equal(got, want) {
			t.Fatalf("seed %d: %d edges are kept, and the listing keeps %d", seed, len(got), len(want))
		}
		switch {
		case alpha == 0:
			keptAll++
		case guess > 0:
			laterGuess++
		default:
			stopped++
		}
	}
	if min(laterGuess, keptAll, stopped) == 0 {
		t.Errorf("%d runs stopped at the first guess, %d at a later one, and %d ran out; want some of each", stopped, laterGuess, keptAll)
	}
}

// Lemma 27: the first phase ends within the first ε·m edges.
func TestGuessesFitInTheEarlyPartOfTheStream(t *testing.T) {
	for _, length := range []int64{1, 2, 1e4, 1e6, 1e12} {
		s := newSchedule(StreamOptions{Options: Options{Beta: 3, Levels: 2}, Length: length, Epsilon: 0.1})
		if edges := int64(s.places() - 1); edges > length/10 || length >= 1e6 && edges == 0 {
			t.Errorf("of %d edges, the guesses take %d", length, edges)
		}
	}
}
