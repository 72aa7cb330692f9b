package instances_test

import (
	"reflect"
	"slices"
	"testing"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/exact"
	"github.com/slidematch/slidematch/algo/internal/instances"
	"github.com/slidematch/slidematch/internal/testkit/conformance"
	"github.com/slidematch/slidematch/internal/wire"
)

// lagging offers edges to a bank some time after they come, and holds only
// those that the bank needs.
type lagging struct {
	options       instances.Options
	bank          *instances.Bank
	kept, waiting []algo.Edge
	sifted        int
}

func (l *lagging) advance(t *testing.T, edges []algo.Edge, first int64, lag int) {
	t.Helper()
	l.bank.Expire(first)
	window := conformance.Span{First: first, Last: 1 << 40}
	l.kept, l.waiting = window.Of(l.kept), window.Of(append(l.waiting, edges...))
	for ; len(l.waiting) > lag; l.waiting = l.waiting[1:] {
		if l.bank.Offer(l.waiting[0]) {
			l.kept = append(l.kept, l.waiting[0])
		}
	}
	var needed []algo.Edge
	for i, is := range l.bank.Sift(l.kept) {
		if is {
			needed = append(needed, l.kept[i])
		}
	}
	l.kept, l.sifted = needed, l.sifted+len(l.kept)-len(needed)

	r := wire.NewReader(l.bank.Append(nil))
	l.bank = instances.NewBank(l.options)
	l.bank.Read(r)
	if err := r.Close(); err != nil {
		t.Fatal(err)
	}
}

// eachWindow slides a window of 60 by 2 over seeded streams.
func eachWindow(t *testing.T, beta float64, check func(l *lagging, window []algo.Edge)) (sifted int) {
	t.Helper()
	for seed := range uint64(36) {
		edges := conformance.Stream{Seed: seed, Edges: 200, Vertices: 12, Weights: conformance.AllWeights[seed%6], Untidy: true}.Generate()
		options := instances.Options{Epsilon: 0.1, Beta: beta, Capacities: []algo.Capacities{nil, conformance.MixedCapacities}[seed/6%2]}
		l := &lagging{options: options, bank: instances.NewBank(options)}
		spans := conformance.CountSpans(edges[len(edges)-1].Pos, 60, 2)
		for _, span := range spans {
			l.bank.MarkStart(span.First)
		}
		for _, span := range spans {
			arrived := conformance.Span{First: span.Last - 1 + span.Last%2, Last: span.Last}
			l.advance(t, arrived.Of(edges), span.First, []int{0, 15, 58}[seed/12])
			check(l, span.Of(edges))
		}
		sifted += l.sifted
	}
	return sifted
}

func TestKeptEdgesRebuildEveryInstance(t *testing.T) {
	sifted := eachWindow(t, 0, func(l *lagging, window []algo.Edge) {
		got, want := l.bank.Finish(l.kept, l.waiting), instances.Run(window, 0.1, l.options.Capacities)
		sameEdges := slices.Equal(got.Edges, want.Edges)
		if got.Edges, want.Edges = nil, nil; !sameEdges || !reflect.DeepEqual(got, want) {
			t.Fatalf("window from %d:\n got %+v\nwant %+v", window[0].Pos, got, want)
		}
	})
	if sifted == 0 {
		t.Error("expiry never made a kept edge needless")
	}
}

func TestAThinnedBankKeepsItsClaims(t *testing.T) {
	var borrowed int
	eachWindow(t, 0.2, func(l *lagging, window []algo.Edge) {
		result := l.bank.Finish(l.kept, l.waiting)
		if result.Guarantee > 3 {
			borrowed++
		}
		if err := conformance.CheckMatching(result.Edges, window, l.options.Capacities); err != nil {
			t.Fatal(err)
		}
		if err := conformance.CheckClaims(result, result.Weight, exact.Solve(window, l.options.Capacities).Weight); err != nil {
			t.Fatal(err)
		}
		offered := window[:len(window)-len(l.waiting)]
		if optimum := exact.Solve(offered, l.options.Capacities).Weight; l.bank.Bound() < optimum {
			t.Fatalf("the bound %v is below the optimum %v", l.bank.Bound(), optimum)
		}
		for _, e := range offered {
			if cover := l.bank.Cover(e.U) + l.bank.Cover(e.V); l.options.Capacities == nil && e.Matchable() && cover < e.W {
				t.Fatalf("edge %+v is covered by %v", e, cover)
			}
		}
	})
	if borrowed == 0 {
		t.Error("every window had an instance of its own")
	}
}

func TestOfferAllocatesNothingForARejectedEdge(t *testing.T) {
	bank := instances.NewBank(instances.Options{Epsilon: 0.1})
	e := algo.Edge{Pos: 1, U: 0, V: 1, W: 1}
	bank.Offer(e)
	if allocations := testing.AllocsPerRun(100, func() { e.Pos++; bank.Offer(e) }); allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}

func BenchmarkBankOfTen(b *testing.B) {
	edges := conformance.Stream{Edges: 1_000_000, Vertices: 2000, Weights: conformance.Uniform}.Generate()
	for b.Loop() {
		bank := instances.NewBank(instances.Options{Epsilon: 0.05})
		for start := range int64(10) {
			bank.MarkStart(1 + start*10_000)
		}
		for _, e := range edges {
			bank.Offer(e)
		}
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(edges)), "ns/edge")
}
