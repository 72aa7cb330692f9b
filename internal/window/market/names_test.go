package market

import (
	"math/rand/v2"
	"testing"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/window/capacity"
)

func TestNamesAgreeWithAMap(t *testing.T) {
	type name struct {
		side capacity.Side
		text string
	}
	capacities, err := capacity.New(config.Matching{}, nil)
	if err != nil {
		t.Fatal(err)
	}
	random := rand.New(rand.NewPCG(1, 1))
	var table names
	model, taken := map[name]algo.Vertex{}, map[algo.Vertex]bool{}
	for step := range 20000 {
		// Few letters, the zero byte among them, make names that differ in one place or in length alone.
		text := make([]byte, random.IntN(11))
		for i := range text {
			text[i] = "\x00\xff"[random.IntN(2)]
		}
		key := name{capacity.Side(random.IntN(2)), string(text)}
		want, known := model[key]
		for !known && taken[want] {
			want++
		}
		model[key], taken[want] = want, true
		if got, fresh := table.intern(key.side, text, capacities); got != want || fresh == known || table.of(got) != key.text {
			t.Fatalf("step %d: %q got vertex %d, want %d", step, key.text, got, want)
		}
		if step%1000 == 999 {
			kept := newBitset(len(table.vertices))
			for key, v := range model {
				if (int(v)+step/1000)%3 == 0 {
					kept.add(int(v))
				} else {
					delete(model, key)
					delete(taken, v)
				}
			}
			table.keepOnly(kept)
		}
	}
}
