package window_test

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/internal/testkit/model"
)

// drawByTime draws rules under --order time.
func drawByTime(random *rand.Rand) model.Rules {
	for {
		if rules := model.Draw(random); rules.ByTime {
			return rules
		}
	}
}

func TestRepeatsChangeNoSnapshot(t *testing.T) {
	repeated := 0
	for seed := range *modelSeeds / 2 {
		random := rand.New(rand.NewPCG(seed, 27))
		rules := drawByTime(random)
		plan := newPlan(t, "%s prices=true", rules.Flags())
		clean, noisy, saved := plan.New("id"), plan.New("id"), store{plan: plan}
		var want, got recorder
		var accepted []model.Record
		for _, record := range rules.Stream(random, 250) {
			in := decodeJSON(t, record.JSON())
			taken := clean.Add(&in, want.emit) == nil
			if refusal := noisy.Add(&in, got.emit); taken != (refusal == nil) {
				t.Fatalf("seed %d: repeats changed whether %s is refused", seed, record.JSON())
			}
			if taken && record.Time != nil {
				accepted = append(accepted, record)
			}
			for len(accepted) > 0 && random.IntN(3) == 0 {
				again := decodeJSON(t, accepted[max(len(accepted)-1-random.IntN(20), 0)].JSON())
				if again.Time < clean.Gate().Clock.Start() {
					continue
				}
				if refusal := noisy.Add(&again, got.emit); refusal != nil {
					t.Fatalf("seed %d: a repeat was refused: %v", seed, refusal)
				}
				repeated++
			}
			noisy = saved.disturb(t, noisy, random)
		}
		if got.lines() != want.lines() {
			t.Log("seed", seed, rules.Flags())
			sameLines(t, got.lines(), want.lines())
		}
	}
	if repeated == 0 {
		t.Error("nothing was repeated")
	}
}

// pairsOf spells each snapshot's pairs without their seqs, which follow the order of arrival.
func pairsOf(snapshots recorder) string {
	var lines []string
	for _, s := range snapshots {
		var pairs []string
		for _, e := range s.Edges {
			pairs = append(pairs, fmt.Sprint(e.U, "-", e.V, " ", e.W))
		}
		if slices.Sort(pairs); len(pairs) > 0 {
			lines = append(lines, fmt.Sprint(s.Number, pairs))
		}
	}
	return strings.Join(lines, "\n")
}

func TestShufflingWithinTheGraceChangesNoPair(t *testing.T) {
	pairs := 0
	for seed := range *modelSeeds / 2 {
		random := rand.New(rand.NewPCG(seed, 28))
		rules := drawByTime(random)
		rules.Grace, rules.MaxJump = 1+random.Int64N(200), 100_000
		records, now := slices.DeleteFunc(rules.Stream(random, 250), func(r model.Record) bool { return r.Op == "tick" }), int64(1000)
		arrivals := map[int64]int64{}
		for i := range records {
			now += 1 + random.Int64N(20)
			records[i].Time, arrivals[now] = new(now), now+random.Int64N(rules.Grace+1)
			records[i].W += random.Float64() // so that each hop has one optimum
		}
		run := func() string {
			var got recorder
			w := newPlan(t, "%s", rules.Flags()).New("id")
			for _, record := range append(records, model.Record{Op: "tick", Time: new(now + 1000)}) {
				got.addAll(t, w, decodeJSON(t, record.JSON()))
			}
			return pairsOf(got)
		}
		want := run()
		slices.SortStableFunc(records, func(a, b model.Record) int { return cmp.Compare(arrivals[*a.Time], arrivals[*b.Time]) })
		if got := run(); got != want {
			t.Log("seed", seed, rules.Flags())
			sameLines(t, got, want)
		}
		pairs += len(want)
	}
	if pairs == 0 {
		t.Error("there were no pairs")
	}
}
