package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/testkit/shareddata"
)

// assigned lists the pairs, each with its snapshot and its two waits.
func assigned(t *testing.T, printed string) string {
	var pairs []string
	for _, s := range parseSnapshots(t, printed) {
		for _, e := range s.Edges {
			pairs = append(pairs, fmt.Sprintf("%d:%s-%s(%d,%d)", s.Number, e.U, e.V, e.Assignment.UWaited, e.Assignment.VWaited))
		}
	}
	return strings.Join(pairs, " ")
}

func TestTheRulesOfAssignments(t *testing.T) {
	const timed = "--window 30ms --hop 10ms --max-jump 1h --time-format ms "
	validate := validator(t, event.SnapshotSchema)
	for name, c := range map[string]struct{ flags, rows, want string }{
		"an offer in flight sleeps":        {timed, ",a,x,5,1 ,a,y,9,12", "1:a-x(9,9)"},
		"a release wakes it":               {timed, ",a,x,5,1 ,a,y,9,12 release,a,,,24", "1:a-x(9,9) 3:a-y(6,18)"},
		"a used edge stays used":           {timed, ",a,x,5,1 release,a,x,,12 ,b,c,1,13", "1:a-x(9,9) 2:b-c(7,7)"},
		"a decline keeps the wait":         {timed, ",a,x,5,1 ,b,x,4,2 release,x,a,,12", "1:a-x(9,9) 2:b-x(18,19)"},
		"a release frees only its vertex":  {timed, ",a,x,5,1 ,b,x,4,2 release,a,,,12", "1:a-x(9,9)"},
		"a stale decline frees no one":     {timed, ",a,x,5,1 ,a,y,4,2 release,a,x,,12 release,a,x,,22 ,a,z,9,23", "1:a-x(9,9) 2:a-y(19,18)"},
		"a leave gives nothing back":       {timed, ",a,x,5,1 leave,a,,,12 ,a,y,9,13", "1:a-x(9,9)"},
		"a hold ends":                      {timed, ",a,x,5,1 ,a,y,1,40", "1:a-x(9,9) 5:a-y(10,10)"},
		"but not a moment sooner":          {timed, ",a,x,5,1 ,a,y,1,39", "1:a-x(9,9)"},
		"any edge renews it":               {timed, ",a,x,5,1 ,a,z,0,39 ,a,y,1,68", "1:a-x(9,9)"},
		"a longer hold":                    {timed + "--hold 31ms", ",a,x,5,1 ,a,y,1,40", "1:a-x(9,9)"},
		"a release waits for its time":     {timed + "--grace 1s", "release,a,,,25 ,a,x,5,1 ,a,y,4,2", "1:a-x(9,9) 3:a-y(5,28)"},
		"room is used a unit at a time":    {"--window 9 --hop 1 --bipartite --capacity-u 2", ",a,x,1, ,a,y,1, ,a,z,1, release,a,y,,", "1:a-x(0,0) 2:a-y(1,0) 4:a-z(3,1)"},
		"the end of a file closes the hop": {"--window 9 --hop 2 --minimize", ",a,x,2, ,a,y,1, ,b,x,7,", "1:a-y(1,0) 2:b-x(1,3)"},
		"a whole file is one hop":          {"--window all --prices", ",a,x,4, ,b,x,5, ,b,y,4,", "1:a-x(2,2) 1:b-y(1,0)"},
	} {
		t.Run(name, func(t *testing.T) {
			rows := "op,u,v,w,ts\n" + strings.ReplaceAll(c.rows, " ", "\n")
			if !strings.HasPrefix(c.flags, timed) {
				rows = strings.ReplaceAll(strings.Replace(rows, ",ts", "", 1)+"\n", ",\n", "\n")
			}
			file, flags := writeFile(t, "offers.csv", rows), " --assign --strict "+c.flags
			printed := slidematch(t, "", "match"+flags, file).ok(t)
			if got := assigned(t, printed); got != c.want {
				t.Errorf("got %s, want %s", got, c.want)
			}
			slidematch(t, printed, "verify"+flags, file, "-").ok(t)
			for line := range strings.Lines(printed) {
				if err := validate(line); err != nil {
					t.Error(err)
				}
			}
		})
	}
}

func TestWhatAssignmentsRefuse(t *testing.T) {
	const edge = `{"u":"a","v":"b"}` + "\n"
	slidematch(t, edge+`{"op":"release","u":"a","v":"b"}`, "match -").says(t, 0, "--assign is off")
	slidematch(t, edge+`{"op":"release","u":"a"}`, "match - --removals").says(t, 0, "--assign is off")
	slidematch(t, edge+`{"op":"release","id":7}`, "match - --assign").says(t, 0, "names no vertex")
	slidematch(t, edge+`{"op":"release","v":"c"}`, "match - --assign").says(t, 0, "found no assignment: 1")
	slidematch(t, edge, "match - --assign --algorithm greedy").says(t, 2, "greedy does not support assignments")
	slidematch(t, edge, "compare - --assign").says(t, 2, "--assign")
}

func TestVerifyCatchesBadAssignments(t *testing.T) {
	file := writeFile(t, "offers.csv", "u,v,w\nann,xia,5\nann,yan,4\nann,zoe,9\nbob,zoe,2\ncat,yan,1\ncat,wim,3\n")
	for _, flags := range []string{"", " --most-pairs", " --prices"} {
		flags += " --assign --window 6 --hop 2"
		good := parseSnapshots(t, slidematch(t, "", "match"+flags, file).ok(t))
		check := func(snapshots ...event.Snapshot) outcome {
			var lines []byte
			for _, s := range snapshots {
				lines = append(s.AppendJSON(lines), '\n')
			}
			return slidematch(t, string(lines), "verify"+flags, file, "-")
		}
		// with keeps the bound true to the weight, as a faulty matcher would.
		with := func(s event.Snapshot, e event.MatchedEdge) event.Snapshot {
			if s.Edges, s.Weight = []event.MatchedEdge{e}, e.W; s.UpperBound != nil {
				s.UpperBound = &e.W
			}
			return s
		}
		if report := check(good...).ok(t); !strings.Contains(report, "3 assignments") {
			t.Error(report)
		}
		check(good[0], with(good[1], event.MatchedEdge{U: "ann", V: "zoe", W: 9, Seq: 3})).says(t, 1, `edge 3 double-books "ann"`)
		check(good[0], with(good[1], good[0].Edges[0])).says(t, 1, "edge 1 was assigned before")
		check(with(good[0], event.MatchedEdge{U: "ann", V: "yan", W: 4, Seq: 2})).says(t, 1, " 5")
		check(good[0], good[2]).says(t, 1, "snapshot 2 is missing")
		check(good[0], good[0]).says(t, 1, "published once")
	}
}

func TestVerifyJoinsThePartsOfAssignments(t *testing.T) {
	const flags = " --assign --bipartite --prices --window 400 --hop 200"
	file := writeFile(t, "offers.jsonl", randomEdges(600, 300, 2))
	var parts []byte
	for _, s := range parseSnapshots(t, slidematch(t, "", "match"+flags, file).ok(t)) {
		for _, part := range event.Split(&s, 2000) {
			parts = append(append(parts, part...), '\n')
		}
	}
	if !strings.Contains(string(parts), `"part":3,`) {
		t.Fatal("no snapshot was split")
	}
	slidematch(t, string(parts), "verify"+flags, file, "-").ok(t)
}

func TestNoCabOrRiderIsAssignedTwice(t *testing.T) {
	const flags = " --assign --minimize --bipartite --window 5m --hop 10s --prices"
	path := shareddata.Path(t, "dispatch/offers.csv.gz")
	printed, seen := slidematch(t, "", "match"+flags, path).ok(t), map[string]bool{}
	for _, s := range parseSnapshots(t, printed) {
		for _, e := range s.Edges {
			if seen[e.U] || seen[e.V] {
				t.Fatalf("snapshot %d assigns %s or %s again", s.Number, e.U, e.V)
			}
			seen[e.U], seen[e.V] = true, true
		}
	}
	slidematch(t, printed, "verify"+flags, path, "-").ok(t)
}
