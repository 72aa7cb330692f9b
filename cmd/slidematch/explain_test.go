package main

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/internal/window"
)

func explained(t *testing.T, stdin, line string) (x window.Explanation) {
	t.Helper()
	if err := json.Unmarshal([]byte(slidematch(t, stdin, "explain "+line).ok(t)), &x); err != nil {
		t.Fatal(err)
	}
	return x
}

func TestExplainAgreesWithTheLastSnapshotOfMatch(t *testing.T) {
	for flags, rank := range problems {
		edges, id := randomEdges(95, 12, rank), ""
		snapshots := parseSnapshots(t, slidematch(t, edges, "match - "+strings.ReplaceAll(flags, "--changes", "")).ok(t))
		last := snapshots[len(snapshots)-1]
		if strings.Contains(flags, "--window-id-field") {
			id = " --window-id " + last.WindowID
		}
		pair := last.Edges[0]
		ends := slices.Concat(pair.Vertices, []string{pair.U, pair.V})
		x := explained(t, edges, ends[0]+" - --side u "+flags+id)
		found := false
		for _, p := range x.Partners {
			found = found || p.Vertex == ends[1] && *p.W == pair.W
		}
		if !found || x.Status != window.Matched || x.Snapshot != last.Number || x.Open {
			t.Errorf("%s: snapshot %d has %+v, and explain says %+v", flags, last.Number, pair, x)
		}
	}
}

func TestExplainAtATime(t *testing.T) {
	const offers = "u,v,w,ts\ncab,ann,5,1766318401000\ncab,bob,3,1766318402000\nvan,bob,1,1766318425000\n"
	for at, want := range map[string]string{
		"2025-12-21T12:00:01Z": `unknown`,
		"2025-12-21T12:00:05Z": `waiting: cab better_pair`,
		"2025-12-21T12:00:10Z": `waiting: cab taken`,
		"1766318426":           `waiting: cab taken: van next_hop`,
		"2025-12-21T12:00:31Z": `taken: cab taken`,
		"2025-12-21T13:00:00Z": `unknown`,
	} {
		x := explained(t, offers, "bob - --assign --window 1m --hop 10s --at "+at)
		got := x.Status
		for _, c := range x.Candidates {
			got += ": " + c.Vertex + " " + c.Reason
		}
		if got != want {
			t.Errorf("at %s, bob is %q, want %q", at, got, want)
		}
	}
}

func TestExplainSaysWhatItNeeds(t *testing.T) {
	const cities = "u,v,city\n7,8,oslo\n9,7,oslo\n7,8,rome\n"
	slidematch(t, "", "explain").says(t, 2, "needs NAME")
	slidematch(t, "", "explain 7 --at 2025-12-21").says(t, 2, "holds only the present")
	slidematch(t, cities, "explain 7 - --at 2025-12-21").says(t, 2, "only a time window")
	slidematch(t, cities, "explain 7 - --at noon --window 1m").says(t, 2, `"noon" is not allowed`)
	slidematch(t, cities, "explain 7 - --window-id-field city").says(t, 1, "name one with --window-id")
	slidematch(t, cities, "explain 7 - --window-id-field city --window-id bern").says(t, 1, `no row with the window id "bern"`)
	slidematch(t, cities, "explain 7 - --window-id-field city --window-id oslo --bipartite").says(t, 0, "give --side v")
	if x := explained(t, cities, "7 - --window-id-field city --window-id oslo --bipartite --side v"); x.Partners[0].Vertex != "9" {
		t.Errorf("the v side is %+v", x)
	}
}
