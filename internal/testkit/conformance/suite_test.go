package conformance_test

import (
	"bytes"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/internal/testkit/conformance"
)

func checkEveryResult(t *testing.T, tr trial) {
	conformance.Slide(tr.matcher(t), tr.edges, tr.spans, func(span conformance.Span, result algo.Result) {
		if err := tr.check(span, result); err != nil {
			t.Fatalf("%v, window %v: %v", tr, span, err)
		}
	})
}

func TestAgainstBruteForce(t *testing.T) { eachTrial(t, 240, small, checkEveryResult) }

func TestAgainstExact(t *testing.T) { eachTrial(t, 18, medium, checkEveryResult) }

func TestWhileQueuesOverflow(t *testing.T) { eachTrial(t, 8, steep, checkEveryResult) }

// requireUndisturbed checks that calling disturb between any two calls, one
// time in rarity, changes no result.
func requireUndisturbed(t *testing.T, tr trial, rarity int, disturb func(*conformance.Driver)) {
	t.Helper()
	want := tr.results(&conformance.Driver{Matcher: tr.matcher(t)})
	random := rand.New(rand.NewPCG(tr.stream.Seed, 3))
	driver := &conformance.Driver{Matcher: tr.matcher(t)}
	driver.Between = func() {
		if random.IntN(rarity) == 0 {
			disturb(driver)
		}
	}
	driver.Between()
	for i, got := range tr.results(driver) {
		if !sameResult(got, want[i]) {
			t.Fatalf("%v, window %v:\n got %+v\nwant %+v", tr, tr.spans[i], got, want[i])
		}
	}
}

func sameResult(a, b algo.Result) bool {
	sameEdges := slices.EqualFunc(a.Edges, b.Edges, conformance.SameEdge)
	a.Edges, b.Edges = nil, nil
	return sameEdges && reflect.DeepEqual(a, b)
}

func save(t *testing.T, m algo.Matcher) []byte {
	t.Helper()
	const prefix = "prefix"
	state, err := m.AppendBinary([]byte(prefix))
	if err != nil || !bytes.HasPrefix(state, []byte(prefix)) {
		t.Fatalf("AppendBinary failed or overwrote its argument: %v", err)
	}
	return state[len(prefix):]
}

func TestSaveAndRestoreAtAnyPoint(t *testing.T) {
	restoring := func(rarity int) func(*testing.T, trial) {
		return func(t *testing.T, tr trial) {
			requireUndisturbed(t, tr, rarity, func(driver *conformance.Driver) {
				state := save(t, driver.Matcher)
				driver.Matcher = tr.matcher(t)
				if err := driver.Matcher.UnmarshalBinary(state); err != nil {
					t.Fatalf("%v: %v", tr, err)
				}
				clear(state) // the matcher must have kept no part of it
			})
		}
	}
	t.Run("always", func(t *testing.T) { eachTrial(t, 60, small, restoring(1)) })
	t.Run("sometimes", func(t *testing.T) { eachTrial(t, 6, medium, restoring(50)) })
	t.Run("evicting", func(t *testing.T) { eachTrial(t, 4, steep, restoring(20)) })
}

func TestLookingChangesNothing(t *testing.T) {
	looking := func(rarity int) func(*testing.T, trial) {
		return func(t *testing.T, tr trial) {
			requireUndisturbed(t, tr, rarity, func(driver *conformance.Driver) {
				clear(driver.Matcher.Match().Edges) // they belong to the caller
				driver.Matcher.Holds(func(algo.Edge) {}, func(algo.Vertex) {})
				save(t, driver.Matcher)
			})
		}
	}
	t.Run("always", func(t *testing.T) { eachTrial(t, 36, small, looking(1)) })
	t.Run("sometimes", func(t *testing.T) { eachTrial(t, 6, medium, looking(50)) })
}

// Early snapshots ask between hops, where a Settler has not been settled.
func TestMatchBetweenHops(t *testing.T) {
	eachTrial(t, 60, small, func(t *testing.T, tr trial) {
		driver := &conformance.Driver{Matcher: tr.matcher(t)}
		var hops int
		var added int64
		driver.Rename = func(e algo.Edge) algo.Edge { added = e.Pos; return e }
		var checked int64
		driver.Between = func() {
			if checked == added {
				return
			}
			checked = added
			span := conformance.Span{First: tr.spans[hops].First, Last: added}
			if err := tr.check(span, driver.Matcher.Match()); err != nil {
				t.Fatalf("%v, window %v: %v", tr, span, err)
			}
		}
		driver.Slide(tr.edges, tr.spans, func(conformance.Span, algo.Result) { hops++ })
	})
}

func TestCutStateIsRefused(t *testing.T) {
	eachTrial(t, 6, small, func(t *testing.T, tr trial) {
		driver := &conformance.Driver{Matcher: tr.matcher(t)}
		tr.results(driver)
		state := save(t, driver.Matcher)
		for length := 0; length < len(state); length += 1 + length/20 {
			if tr.matcher(t).UnmarshalBinary(state[:length]) == nil {
				t.Fatalf("%v: %d bytes of %d were accepted", tr, length, len(state))
			}
		}
		if tr.matcher(t).UnmarshalBinary(append(state, 0)) == nil {
			t.Fatalf("%v: a byte too many was accepted", tr)
		}
	})
}
