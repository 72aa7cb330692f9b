package histogram_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/slidematch/slidematch/algo/internal/histogram"
)

// thinAsListed is lines 5 to 10 of Algorithm 3. It returns the indexes that stay.
func thinAsListed(values []float64, beta float64) []int {
	stay := []int{0}
	for i := 0; i < len(values)-1; {
		next := i + 1
		for j := i + 1; j < len(values); j++ {
			if values[j] >= (1-beta)*values[i] {
				next = j
			}
		}
		stay, i = append(stay, next), next
	}
	return stay
}

func opened(instances int) *histogram.Histogram[int] {
	h := histogram.New[int]()
	for i := range instances {
		h.Mark(int64(i + 1))
		h.Arrive(int64(i + 1))
		h.Open(int64(i+1), i)
	}
	return &h
}

func instancesOf(buckets []histogram.Bucket[int]) (instances []int) {
	for _, b := range buckets {
		instances = append(instances, b.Instance)
	}
	return instances
}

func TestThinAgreesWithTheListing(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		values := make([]float64, 1+random.IntN(30))
		for i := range values {
			values[i] = float64(len(values) - i + random.IntN(6))
		}
		h, dropped := opened(len(values)), 0
		h.Thin(0.2, func(i int) float64 { return values[i] }, func(int) { dropped++ })
		got, want := instancesOf(h.Buckets), thinAsListed(values, 0.2)
		if !slices.Equal(got, want) || dropped != len(values)-len(want) {
			t.Fatalf("values %v: kept %v and dropped %d, want %v", values, got, dropped, want)
		}
	}
}

func TestAnExpiredInstanceStaysOnlyWhileItIsNeeded(t *testing.T) {
	h := opened(6)
	values := []float64{10, 10, 10, 10, 5, 1}
	h.Thin(0.1, func(i int) float64 { return values[i] }, func(int) {})
	for _, step := range []struct {
		first int64
		want  []int
		exact bool
	}{{1, []int{0, 3, 4, 5}, true}, {2, []int{0, 3, 4, 5}, false}, {3, []int{0, 3, 4, 5}, false}, {4, []int{3, 4, 5}, true}, {7, nil, true}} {
		h.Expire(step.first, func(int) {})
		if got := instancesOf(h.Buckets); !slices.Equal(got, step.want) || h.Exact() != step.exact {
			t.Errorf("from %d: instances %v and exact %t, want %+v", step.first, got, h.Exact(), step)
		}
	}
}

func TestStartsWithNoItemBetweenShareAnInstance(t *testing.T) {
	h := opened(1)
	for _, pos := range []int64{9, 3, 5, 5} {
		h.Mark(pos)
	}
	if h.Arrive(2) || !h.Arrive(7) {
		t.Fatal("an instance is due at the first mark and not before")
	}
	h.Open(7, 1)
	h.Expire(5, func(int) {})
	if h.Arrive(8) || !h.Arrive(9) || !h.Exact() || len(h.Buckets) != 1 {
		t.Errorf("got %+v, want one exact instance and the mark at 9", h)
	}
}
