package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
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
	slidematch(t, edge+`{"op":"release","assignment":"trip-7"}`, "match - --assign").says(t, 0, `the assignment "trip-7" is no id of one`)
	slidematch(t, edge+`{"op":"release","assignment":"nyc:1:1"}`, "match - --assign").says(t, 0, `was made in the window id "nyc"`)
	slidematch(t, edge, "match - --assign --order time").says(t, 2, "only a time window")
	slidematch(t, edge, "match - --window 5m --order time").says(t, 2, "only under --removals or --assign")
	slidematch(t, edge, "match - --every-hop").says(t, 2, "add --assign")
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

// safeOffers has a repeat, a cancellation that overtakes its offer, releases by assignment, a tie and an expiry.
const safeOffers = `op,u,v,w,ts,assignment
,ann,xia,5,1735689601,
,ann,old,6,1735689601,
leave,cat,,,1735689603,
,cat,yan,1,1735689602,
,bob,new,2,1735689606,
,bob,old,2,1735689606,
,ann,xia,5,1735689601,
tick,,,,1735689610,
release,ann,,,1735689611,default:347137921:1
release,,,,1735689612,default:347137922:6
leave,,new,,1735689612,
,ann,zed,9,1735689613,
tick,,,,1735689650,
`

const safeFlags = " --assign --minimize --bipartite --order time --every-hop --window 30s --hop 5s --strict"

func TestVerifyKnowsTimeOrderAndEveryHop(t *testing.T) {
	file, validate := writeFile(t, "offers.csv", safeOffers), validator(t, event.SnapshotSchema)
	printed := slidematch(t, "", "match"+safeFlags, file).ok(t)
	if got, want := assigned(t, printed), "347137921:ann-xia(4000,4000) 347137922:bob-old(4000,9000) 347137923:ann-old(4000,14000)"; got != want {
		t.Fatalf("got %s, want %s", got, want)
	}
	lines := slices.Collect(strings.Lines(printed))
	for _, line := range lines {
		if err := validate(line); err != nil {
			t.Error(err)
		}
	}
	check := func(snapshots string) outcome { return slidematch(t, snapshots, "verify"+safeFlags, file, "-") }
	with := func(before, after string) outcome { return check(strings.Replace(printed, before, after, 1)) }
	check(printed).ok(t)
	slidematch(t, printed, "verify"+strings.Replace(safeFlags, "--every-hop", "", 1), file, "-").says(t, 1, "was --every-hop in force?")
	slidematch(t, printed, "verify"+strings.Replace(safeFlags, "--order time", "", 1), file, "-").says(t, 1, "is wrong")
	check(strings.Join(slices.Delete(slices.Clone(lines), 3, 4), "")).says(t, 1, "snapshot 347137924 is missing before it: someone was waiting")
	check(strings.Join(lines[:len(lines)-1], "")).says(t, 1, "is missing from the end")
	with(`,"expired":[{"vertex":"zed","side":"v","waited":30000}]`, "").says(t, 1, `does not list "zed" as expired`)
	with(`"expired":[`, `"expired":[{"vertex":"ann","side":"u","waited":1},`).says(t, 1, `lists "ann" as expired`)
	with(`{"vertex":"new","waited":4000}`, `{"vertex":"new","waited":9001}`).says(t, 1, `would serve "new", which has waited longer`)
}

func TestVerifyNoticesHopsThatAreMissingFromTheEnd(t *testing.T) {
	const rows = "op,u,v,ts\n,a,x,1735689601\n,b,y,1735689606\n,c,z,1735689611\n"
	for _, flags := range []string{" --assign --window 30s --hop 5s", " --window 30s --hop 5s"} {
		file := writeFile(t, "offers.csv", rows)
		lines := slices.Collect(strings.Lines(slidematch(t, "", "match"+flags, file).ok(t)))
		upTo := func(count int) outcome {
			return slidematch(t, strings.Join(lines[:count], ""), "verify"+flags, file, "-")
		}
		assigns := strings.Contains(flags, "assign")
		for count, noticed := range map[int]bool{3: false, 2: assigns} {
			if report := upTo(count).ok(t); strings.Contains(report, "missing from the end") != noticed {
				t.Errorf("with%s and %d snapshots: %s", flags, count, report)
			}
		}
		if assigns {
			upTo(1).says(t, 1, `snapshot 347137922 of window id "default" is missing from the end: that hop could have assigned edge 2`)
		} else if report := upTo(1).ok(t); !strings.Contains(report, "1 snapshot: not checked, because they are missing from the end") {
			t.Error(report)
		}
	}
}

func TestAFileThatIsSentAgainChangesNothingInTimeOrder(t *testing.T) {
	validate, cluster := validator(t, event.EdgeSchema), kafkatest.Embedded(t)
	cluster.CreateTopic(t, "edges", 1)
	send := "send - --assign --order time --strict --brokers " + cluster.Brokers()
	firstTry, _, _ := strings.Cut(safeOffers, "tick,,,,1735689650")
	slidematch(t, firstTry, send).ok(t)
	slidematch(t, safeOffers, send).ok(t)
	var lines strings.Builder
	for _, r := range cluster.Committed(t, "edges") {
		var e event.Edge
		if err := errors.Join(json.Unmarshal(r.Value, &e), validate(string(r.Value))); err != nil || string(e.AppendJSON(nil)) != string(r.Value) {
			t.Errorf("%s is read as %+v: %v", r.Value, e, err)
		}
		lines.Write(append(r.Value, '\n'))
	}
	if got, want := slidematch(t, lines.String(), "match -"+safeFlags).ok(t), slidematch(t, safeOffers, "match -"+safeFlags).ok(t); got != want {
		t.Errorf("the records give\n%s\nand the file\n%s", got, want)
	}
	slidematch(t, safeOffers+"leave,ann,,,,\n", send).says(t, 1, "line 15: the row has no time")
	slidematch(t, safeOffers+"release,,,,,default:1:1\n", send).ok(t)
}

func TestAReleaseTellsItsWindowIDByItsAssignment(t *testing.T) {
	const flags = "match - --assign --window 9 --hop 1 --window-id-field city --strict"
	for _, records := range []string{
		"op,u,v,city,assignment\n,a,x,n:y,\nrelease,a,,,n:y:1:1\n,a,z,n:y,\n",
		`{"u":"a","v":"x","city":"n:y"}` + "\n" + `{"op":"release","assignment":"n:y:1:1","u":"a","id":"event-7"}` + "\n" + `{"u":"a","v":"z","city":"n:y"}`,
	} {
		if got := assigned(t, slidematch(t, records, flags).ok(t)); got != "1:a-x(0,0) 3:a-z(0,0)" {
			t.Errorf("%s gave %s", records, got)
		}
	}
	// Beside an op, a column of that name may still be an end.
	if got := assigned(t, slidematch(t, "op,student,assignment,w\nadd,ann,essay,2\n", "match - --assign").ok(t)); got != "1:ann-essay(999,999)" {
		t.Errorf("got %s", got)
	}
}
