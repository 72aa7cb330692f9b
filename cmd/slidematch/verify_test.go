package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/window/catalog"
)

func TestVerifyPassesEveryAlgorithmAndProblem(t *testing.T) {
	check := func(flags string, rank int) {
		t.Run(flags, func(t *testing.T) {
			file := writeFile(t, "edges.jsonl", randomEdges(200, 14, rank))
			snapshots := slidematch(t, "", "match "+flags, file).ok(t)
			report := slidematch(t, snapshots, "verify "+flags, file, "-").ok(t)
			if want := fmt.Sprintf("ok: %d snapshot", strings.Count(snapshots, "\n")); !strings.HasPrefix(report, want) {
				t.Errorf("got %q, want %q", report, want)
			}
		})
	}
	for flags, rank := range problems {
		check(flags, rank)
	}
	for _, flags := range []string{
		"--window 30", "--window 10 --hop 10 --prices --bipartite", "--window 30s --hop 5s --grace 3s --capacity 2 --prices",
		"--window 30 --minimize --changes", "--window 30 --removals --replace-by pair --minimize --unmatched-cost 9 --prices",
	} {
		check("--switch-cost 3 "+flags, 2)
	}
	for _, flags := range []string{"--grace 3s", "--late keep", "--removals --order time --replace-by pair --changes", "--assign --every-hop --capacity 9"} {
		check("--window all --hop 2s "+flags, 2)
	}
	for _, a := range catalog.All() {
		check("--window 30 --algorithm "+a.Name, 2)
		check("--window all --hop 20s --grace 3s --algorithm "+a.Name, 2)
	}
}

func TestVerifyHoldsSnapshotsToTheSwitchCost(t *testing.T) {
	const flags = " --window 2 --hop 1 --switch-cost "
	file := writeFile(t, "edges.csv", "u,v,w\na,b,4\na,c,6\n")
	eager := slidematch(t, "", "match"+flags+"1", file).ok(t)
	slidematch(t, eager, "verify"+flags+"3", file, "-").says(t, 1, "with the switch cost its pairs gain 6, but another matching gains 7")
	_, second, _ := strings.Cut(eager, "\n")
	if report := slidematch(t, second, "verify"+flags+"3", file, "-").ok(t); !strings.Contains(report, "the snapshot before, which is missing") {
		t.Errorf("got %q", report)
	}
}

func TestVerifyNamesTheWrongSnapshot(t *testing.T) {
	// Snapshot 3 covers edges 3 to 6. Its best matching is edges 3, 5 and 6, of weight 12.
	const edges = "u,v,w,tags\np,q,9,\nr,s,1,\na,b,4,x\nb,c,5,x\nc,d,6,y\ne,f,2,y\n"
	file := writeFile(t, "edges.csv", edges)
	prepend := func(s *event.Snapshot, e event.MatchedEdge) {
		s.Edges, s.Size, s.Weight = append([]event.MatchedEdge{e}, s.Edges...), s.Size+1, s.Weight+e.W
	}
	keepLast := func(s *event.Snapshot) { s.Edges, s.Size, s.Weight = s.Edges[2:], 1, 2 }
	for _, c := range []struct {
		name, flags, says string
		spoil             func(*event.Snapshot)
	}{
		{"expired edge", "", "edge 1 has expired", func(s *event.Snapshot) { prepend(s, event.MatchedEdge{U: "p", V: "q", W: 9, Seq: 1}) }},
		{"shared vertex", "", `meet at the vertex "b"`, func(s *event.Snapshot) { s.Edges[1] = event.MatchedEdge{U: "b", V: "c", W: 5, Seq: 4} }},
		{"wrong sum", "", "its weight is 13, but its edges add up to 12", func(s *event.Snapshot) { s.Weight++ }},
		{"wrong edge weight", "", "edge 3 has the weight 5", func(s *event.Snapshot) { s.Edges[0].W++; s.Weight++ }},
		{"wrong vertex", "", "edge 3 joins", func(s *event.Snapshot) { s.Edges[0].U = "z" }},
		{"false bound", "", "its upper_bound is 11, but the window has a matching of weight 12", func(s *event.Snapshot) { keepLast(s); *s.UpperBound = 11 }},
		{"false guarantee", "", "its guarantee is 1.005", keepLast},
		{"wider window", "--window 4", "must begin at 3", func(s *event.Snapshot) { s.First = 1 }},
		{"missing part", "", "part 2 of 2 is missing", func(s *event.Snapshot) { s.Parts = 2 }},
		{"false bound under capacities", "--capacity 2", "a matching of weight 17", func(s *event.Snapshot) { s.Edges, s.Size, s.Weight, *s.UpperBound = s.Edges[3:], 1, 2, 12 }},
		{"low price", "--prices", "edge 3, of weight 4, is worth more than the prices", func(s *event.Snapshot) { s.Prices = s.Prices[2:] }},
		{"high price", "--prices", "but its prices prove only", func(s *event.Snapshot) { s.Prices[0].Price++ }},
		{"negative price", "--prices", `the price of "p" is below 0`, func(s *event.Snapshot) { s.Prices = append(s.Prices, event.Price{Vertex: "p", Price: -1}) }},
		{"no prices", "--prices", "it has no prices", func(s *event.Snapshot) { s.Prices = nil }},
		{"priced, but not the best", "--prices", "its guarantee is 1.005", keepLast},
		{"even set", "--prices", "but its prices prove only 18", func(s *event.Snapshot) {
			s.Prices, s.OddSets = s.Prices[:0], []event.OddSet{{Vertices: strings.Split("abcdef", ""), Price: 6}}
		}},
		{"set within itself", "--prices", "odd set 0 is within 0", func(s *event.Snapshot) { s.OddSets = []event.OddSet{{Within: new(0)}} }},
		{"edge listed in vain", "--prices --capacity 2", "does not leave the set", func(s *event.Snapshot) {
			s.OddSets = []event.OddSet{{Vertices: []string{"e"}, Edges: []int64{3}, Price: 1}}
		}},
		{"too few pairs", "--minimize", "a better matching, with 3 pairs of weight 12", keepLast},
		{"too few pairs for the prices", "--minimize --prices", "its prices do not prove it the best", keepLast},
		{"too costly", "--minimize --unmatched-cost 5.1", "a better matching, with 2 pairs of weight 6", func(s *event.Snapshot) {
			s.Edges[0], s.Weight = event.MatchedEdge{U: "b", V: "c", W: 5, Seq: 4}, 7
		}},
		{"other goal", "--minimize", "its goal is --most-pairs, not --minimize", func(s *event.Snapshot) { s.Goal = event.MostPairs }},
		{"wrong value", "--algorithm submodular", "under --objective coverage", func(s *event.Snapshot) { *s.Value++ }},
	} {
		t.Run(c.name, func(t *testing.T) {
			snapshots := parseSnapshots(t, slidematch(t, "", "match --window 4 --hop 2 "+c.flags, file).ok(t))
			c.spoil(&snapshots[2])
			var lines []byte
			for _, s := range snapshots {
				lines = append(s.AppendJSON(lines), '\n')
			}
			verdict := slidematch(t, string(lines), "verify "+c.flags, file, "-")
			verdict.says(t, 1, `line 3: snapshot 3 of window id "default" is wrong`)
			verdict.says(t, 1, c.says)
		})
	}
}

func TestVerifyHoldsHyperedgesToEveryVertex(t *testing.T) {
	file := writeFile(t, "rides.jsonl", `{"vertices":["van","ann","bob"],"w":5}`+"\n"+`{"vertices":["cab","cy","bob"],"w":4}`+"\n")
	roomy := slidematch(t, "", "match --algorithm local-ratio --capacity 2", file).ok(t)
	slidematch(t, roomy, "verify --capacity 2", file, "-").ok(t)
	slidematch(t, roomy, "verify", file, "-").says(t, 1, `meet at the vertex "bob"`)
}
