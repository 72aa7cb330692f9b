package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/testkit/shareddata"
)

func TestGoals(t *testing.T) {
	const forbidding = "1,1,inf\n1,2,1\n1,3,Infinity\n2,1,∞\n2,2,3\n2,3,1e999\n3,1,2\n3,2,+Inf\n3,3,3\n"
	const path = "u,v,w\na,b,0\nb,c,5\nc,d,-1\n"
	for _, c := range []struct {
		edges, flags string
		seqs         string
		weight       float64
	}{
		{"u,v,w\n1,4,2\n2,3,2\n1,2,1\n3,4,4\n", "--minimize", "[1 2]", 4},
		{forbidding, "--minimize --bipartite", "[2 7]", 3},
		{`{"u":1,"v":2,"w":"Infinity"}` + "\n" + `{"u":1,"v":3,"w":7}`, "--minimize", "[2]", 7},
		{path, "--most-pairs", "[1 3]", -1},
		{path, "--minimize --unmatched-cost 0", "[3]", -1},
		{path, "--minimize --unmatched-cost 5 --capacity 2", "[1 3]", -1},
		{path, "--minimize --capacity 2", "[1 2 3]", 4},
	} {
		for _, flags := range []string{c.flags, c.flags + " --algorithm exact --prices"} {
			file := writeFile(t, "edges", c.edges)
			printed := slidematch(t, "", "match --window all "+flags, file).ok(t)
			s, seqs := parseSnapshots(t, printed)[0], []int64{}
			for _, e := range s.Edges {
				seqs = append(seqs, e.Seq)
			}
			if fmt.Sprint(seqs) != c.seqs || s.Weight != c.weight || s.UpperBound != nil || s.Guarantee != nil {
				t.Errorf("%s: got %swant the edges %s", flags, printed, c.seqs)
			}
			slidematch(t, printed, "verify "+flags, file, "-").ok(t)
		}
	}
}

func TestTheLeastCostOfTheOffersIsProven(t *testing.T) {
	offers := shareddata.Path(t, "dispatch/offers.csv.gz")
	const flags = " --window 5m --hop 1m --minimize"
	printed := slidematch(t, "", "match --prices"+flags, offers).ok(t)
	want := fmt.Sprintf("%d snapshots: the prices prove", len(parseSnapshots(t, printed)))
	if report := slidematch(t, printed, "verify --exact=false"+flags, offers, "-").ok(t); !strings.Contains(report, want) {
		t.Errorf("got %swant %q", report, want)
	}
}

func TestGoalsAndPricesAreRefusedByName(t *testing.T) {
	for flags, want := range map[string]string{
		"--minimize --algorithm greedy":              "greedy does not support costs; these do, with --algorithm: auto, exact",
		"--most-pairs --algorithm blocks":            "blocks does not support making the most pairs",
		"--prices --algorithm lookahead":             "lookahead does not support prices",
		"--unmatched-cost 3":                         "add --minimize",
		"--minimize --unmatched-cost NaN":            "a number within",
		"--minimize --most-pairs --unmatched-cost 1": "give one of the two",
	} {
		slidematch(t, "u,v\na,b\n", "match - "+flags).says(t, 2, want)
	}
	slidematch(t, "u,v,w\na,b,inf\n", "match - --most-pairs").says(t, 1, "only under --minimize")
}

func TestALargeOddSetFitsInParts(t *testing.T) {
	const corners, partBytes = 6001, 20_000
	var ring strings.Builder
	for v := range corners {
		fmt.Fprintf(&ring, "corner-%d,corner-%d\n", v, (v+1)%corners)
	}
	file := writeFile(t, "ring.csv", "u,v\n"+ring.String())
	whole := parseSnapshots(t, slidematch(t, "", "match --window all --gap 0 --prices", file).ok(t))[0]
	var lines []byte
	var joiner event.Joiner
	var joined event.Snapshot
	for _, part := range event.Split(&whole, partBytes) {
		if lines = append(append(lines, part...), '\n'); len(part) > partBytes {
			t.Fatalf("a part has %d bytes", len(part))
		}
		joined, _ = joiner.Add(parseSnapshots(t, string(part))[0])
	}
	if len(whole.OddSets) < 2 || string(joined.AppendJSON(nil)) != string(whole.AppendJSON(nil)) {
		t.Errorf("the parts of a snapshot with %d odd sets do not add up to it", len(whole.OddSets))
	}
	if report := slidematch(t, string(lines), "verify", file, "-").ok(t); !strings.Contains(report, "with no solving") {
		t.Errorf("the prices proved nothing: %s", report)
	}
}
