package window_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/window"
)

func TestDefaultHops(t *testing.T) {
	for flags, want := range map[string]config.Extent{
		"":                      {Length: 10000, Hop: 1000},
		"window=7":              {Length: 7, Hop: 1},
		"window=all":            {Hop: 10000},
		"window=15m":            {Timed: true, Length: 900_000, Hop: 90_000, MaxJump: 900_000},
		"window=1d12h grace=1s": {Timed: true, Length: 129_600_000, Hop: 12_960_000, Grace: 1000, MaxJump: 129_601_000},
	} {
		if got := newPlan(t, "%s", flags).Extent; got != want {
			t.Errorf("%q gives %+v, want %+v", flags, got, want)
		}
	}
}

func TestRefusalsNameTheSettingAndTheCure(t *testing.T) {
	for _, c := range [][3]string{
		{"window=0", "window", "a count of edges from 1"},
		{"window=-5m", "window", "such as 15m"},
		{"window=1500us", "window", "whole milliseconds"},
		{"window=10 hop=11", "hop", "to the window, which is 10"},
		{"window=10 hop=1s", "hop", "a count of edges"},
		{"window=1m hop=10", "hop", "a duration"},
		{"window=all hop=0", "hop", "from 1"},
		{"grace=5s", "grace", "give --window a duration"},
		{"window=1m grace=soon", "grace", "such as 30s"},
		{"window=1m max-jump=0s", "max-jump", "from 1ms"},
		{"algorithm=best", "algorithm", "auto, "},
		{"capacity-u=2", "capacity-u", "add --bipartite"},
		{"algorithm=greedy capacity=2", "capacity", "local-ratio"},
		{"algorithm=greedy bipartite=true capacity-v=2", "capacity-v", "greedy does not support capacities"},
		{"algorithm=greedy capacities=some.csv", "capacities", "local-ratio"},
		{"objective=coverage", "objective", "submodular"},
	} {
		_, err := tryPlan(c[0])
		if refused, ok := errors.AsType[*config.Error](err); !ok || refused.Flag != c[1] || !strings.Contains(refused.Problem, c[2]) {
			t.Errorf("%q: got %v, want --%s refused with %q", c[0], err, c[1], c[2])
		}
	}
}

func TestHyperedgeRefusalListsTheAlgorithmsThatCan(t *testing.T) {
	e := edge("a", "b")
	e.More = [][]byte{[]byte("c")}
	refusal := newPlan(t, "algorithm=greedy").New("id").Add(&e, nil)
	if refusal == nil || refusal.Reason != window.Hyperedge || !strings.Contains(refusal.Detail, "local-ratio") {
		t.Errorf("got %v", refusal)
	}
}

func TestUnreadTuningIsWarnedOf(t *testing.T) {
	if got := newPlan(t, "algorithm=greedy keep=5").Warnings(); len(got) != 1 || !strings.Contains(got[0], "--keep has no effect") {
		t.Errorf("greedy with keep: %q", got)
	}
	if got := newPlan(t, "keep=5").Warnings(); got != nil {
		t.Errorf("auto with keep: %q", got)
	}
}

func TestShapeHasWhatStateDependsOn(t *testing.T) {
	const usual = "window=1h "
	for flags, same := range map[string]bool{
		"window=60m hop=360s": true, "changes=true full-every=3": true, "block-size=9": true,
		"window=3600000": false, "hop=5m": false, "grace=1s": false, "max-jump=2h": false, "keep=5": false,
		"bipartite=true": false, "capacity=2": false, "algorithm=greedy": false,
	} {
		if slices.Equal(newPlan(t, usual).Shape(), newPlan(t, "%s", usual+flags).Shape()) != same {
			t.Errorf("%q: the same shape should be %t", flags, same)
		}
	}
}

func TestCapacitiesReachTheAlgorithm(t *testing.T) {
	file := filepath.Join(t.TempDir(), "capacities.csv")
	if err := os.WriteFile(file, []byte("hub,4\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	t.Chdir(filepath.Dir(file))
	// The hub is u of five edges and v of five more.
	for flags, want := range map[string]int{
		"": 1, "capacity=3": 3, "capacities=capacities.csv": 4, "bipartite=true": 2,
		"bipartite=true capacity-u=2 capacity-v=3": 5, "bipartite=true capacities=capacities.csv": 8,
	} {
		w := newPlan(t, "algorithm=exact window=10 hop=10 %s", flags).New("id")
		var got recorder
		for i := range 200 { // long enough for vertex numbers to be used again
			got.addAll(t, w, edge("hub", fmt.Sprint("out", i)), edge(fmt.Sprint("in", i), "hub"))
		}
		for _, s := range got {
			if s.Size != want {
				t.Fatalf("%q: want %d edges in %s", flags, want, s.AppendJSON(nil))
			}
		}
	}
}

func TestBipartiteNamesAreSeparate(t *testing.T) {
	for bipartite, want := range map[bool]int{false: 0, true: 1} {
		var got recorder
		if got.addAll(t, newPlan(t, "window=1 bipartite=%t", bipartite).New("id"), edge("7", "7")); got[0].Size != want {
			t.Errorf("bipartite %t: %s", bipartite, got.lines())
		}
	}
}

func TestLastIsEmptyAndEarly(t *testing.T) {
	w := newPlan(t, "window=4 hop=2").New("gone")
	new(recorder).addAll(t, w, edge("a", "b"), edge("c", "d"))
	sameLines(t, string(w.Last().AppendJSON(nil)), `{"version":1,"window_id":"gone","snapshot":2,"early":true,"first":0,"last":0,`+
		`"algorithm":"auto","weight":0,"upper_bound":0,"guarantee":null,"held":0,"size":0,"part":1,"parts":1,"edges":[]}`)
}
