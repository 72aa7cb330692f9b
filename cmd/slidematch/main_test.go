package main

import (
	"strings"
	"testing"
	"time"

	"github.com/slidematch/slidematch/internal/window/catalog"
)

func TestExitStatus(t *testing.T) {
	const edges = "u,v,w\na,b,1\n"
	for _, c := range []struct {
		stdin, line string
		status      int
		says        string
	}{
		{edges, "match -", 0, `u = "u"`},
		{edges + "c,d,heavy\n", "match -", 0, "line 3: skipped"},
		{edges + "c,d,heavy\n", "match - --strict", 1, "line 3"},
		{"u,v,w\nc,d,heavy\n", "match -", 1, "no valid row"},
		{"", "match absent.csv", 1, "absent.csv"},
		{`{"vertices":[1,2,3]}`, "match -", 1, "auto does not support hyperedges; these do, with --algorithm: local-ratio, submodular"},
		{edges, "match - --algorithm greedy --keep 5", 0, "--keep has no effect on the algorithm greedy"},
		{edges, "match - --algorithm blocks --capacity 2", 2, "blocks does not support capacities; these do, with --algorithm: auto, local-ratio"},
		{edges, "match - --algorithm best", 2, "give one of auto, lookahead"},
		{edges, "match - --window -3", 2, "--window (SLIDEMATCH_WINDOW)"},
		{edges, "match - --colour", 2, "unknown flag"},
		{edges, "match", 2, "match needs FILE, a file of edges"},
		{edges, "verify -", 2, "verify needs SNAPSHOTS"},
		{edges, "send a.csv b.csv", 2, `"b.csv" is one argument too many`},
		{edges, "verify - -", 2, "only one"},
		{edges, "compare - --algorithm auto,best", 2, `"best" is not allowed`},
		{edges, "merge", 2, "unknown command"},
	} {
		t.Run(c.line, func(t *testing.T) { slidematch(t, c.stdin, c.line).says(t, c.status, c.says) })
	}
}

func TestAFlagWinsOverItsVariable(t *testing.T) {
	t.Setenv("SLIDEMATCH_WINDOW_ID", "from-variable")
	for line, want := range map[string]string{"match -": "from-variable", "match - --window-id from-flag": "from-flag"} {
		if got := parseSnapshots(t, slidematch(t, "u,v\na,b\n", line).ok(t))[0].WindowID; got != want {
			t.Errorf("%s: the window id is %s", line, got)
		}
	}
}

func TestAlgorithmsListsEachWithItsGuaranteeAndMemory(t *testing.T) {
	listing := strings.Join(strings.Fields(slidematch(t, "", "algorithms").ok(t)), " ")
	for _, a := range catalog.All() {
		if want := a.Name + " " + a.Problem + " guarantee " + a.Guarantee + " memory " + a.Memory; !strings.Contains(listing, want) {
			t.Errorf("the listing lacks %q", want)
		}
	}
}

func TestALargeHeapGrowsByHalfAndASmallOneByMore(t *testing.T) {
	for live, want := range map[uint64]int{0: 800, 16 << 20: 200, 1 << 30: 50} {
		if got := growthPercent(live, time.Minute); got != want {
			t.Errorf("%d bytes may grow by %d%%, want %d%%", live, got, want)
		}
	}
	for live, want := range map[uint64]int{16 << 20: 400, 1 << 30: 50} {
		if got := growthPercent(live, time.Millisecond); got != want {
			t.Errorf("between frequent collections, %d bytes may grow by %d%%, want %d%%", live, got, want)
		}
	}
}
