package main

import (
	"runtime"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/internal/testkit/shareddata"
)

func TestWindowIDsAreMatchedApartWhateverTheThreads(t *testing.T) {
	edges := randomEdges(20000, 30, 2)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	together := slidematch(t, edges, "match - --window 300 --window-id-field city").ok(t)
	runtime.GOMAXPROCS(4)
	if slidematch(t, edges, "match - --window 300 --window-id-field city").ok(t) != together {
		t.Error("four threads print something else than one")
	}
	linesWith := func(text, part string) (kept string) {
		var b strings.Builder
		for line := range strings.Lines(text) {
			if strings.Contains(line, part) {
				b.WriteString(line)
			}
		}
		return b.String()
	}
	alone := slidematch(t, linesWith(edges, `"c3"`), "match - --window 300 --window-id c3").ok(t)
	if alone == "" || linesWith(together, `"c3"`) != alone {
		t.Error("a window id gives other snapshots among others than alone")
	}
}

func TestLateEdgesAreReportedAndSortingCuresThem(t *testing.T) {
	const edges = "u,v,ts\na,b,2025-01-01T10:00:00Z\nc,d,2025-01-01T10:00:30Z\ne,f,2025-01-01T09:00:00Z\n"
	slidematch(t, edges, "match - --window 1m").says(t, 0, "1 of 3 edges (33.3%) came late")
	sorted := slidematch(t, edges, "match - --window 1m --sort")
	if !strings.Contains(sorted.ok(t), `"u":"e"`) || strings.Contains(sorted.stderr, "late") {
		t.Errorf("got %+v", sorted)
	}
}

func TestSeveralPassesReadTheFileAgainAndAgreeWithTheHeldWindow(t *testing.T) {
	edges := randomEdges(3000, 100, 2)
	for _, name := range []string{"replace-multipass", "augment"} {
		reread := parseSnapshots(t, slidematch(t, edges, "match - --window all --algorithm "+name).ok(t))[0]
		held := parseSnapshots(t, slidematch(t, edges, "match - --window 3000 --hop 3000 --algorithm "+name).ok(t))[0]
		if reread.Passes < 2 || reread.Held > 100 || held.Held < 2000 {
			t.Errorf("%s: %d passes held %d edges, and the window %d", name, reread.Passes, reread.Held, held.Held)
		}
		if reread.Held = held.Held; string(reread.AppendJSON(nil)) != string(held.AppendJSON(nil)) {
			t.Errorf("%s:\n%s\n%s", name, reread.AppendJSON(nil), held.AppendJSON(nil))
		}
	}
}

func TestRawFilesGiveTheSnapshotsOfTheirCleanStreams(t *testing.T) {
	for _, c := range []struct{ raw, flags, clean string }{
		{"soc-sign-bitcoinotc.csv.gz", "", "bitcoin-otc"},
		{"CollegeMsg.txt.gz", "", "college-msg"},
		{"flights-20k.json", "--u-field origin --v-field destination --weight-field distance --time-field date", "flights"},
	} {
		for _, window := range []string{"5000", "30d"} {
			want := slidematch(t, "", "match --window "+window, shareddata.Path(t, "streams/"+c.clean+".csv.gz")).ok(t)
			if got := slidematch(t, "", "match --window "+window+" "+c.flags, shareddata.Path(t, "raw/"+c.raw)).ok(t); got != want || got == "" {
				t.Errorf("%s gives other snapshots than %s with a window of %s", c.raw, c.clean, window)
			}
		}
	}
}
