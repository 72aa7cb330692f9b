package main

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
	"github.com/slidematch/slidematch/internal/testkit/shareddata"
)

// offers is cancelled, repriced and left, in a table and as JSON Lines.
const (
	offersTable = "Op,u,v,w,id\n,ann,xia,50,o1\nadd,ann,yan,20,o2\nADD,bob,yan,10,o3\n,ann,xia,5,o1\nDelete,,,,o2\nleave,bob,,,\nremove,xia,ann,,\n"
	offersLines = `{"u":"ann","v":"xia","w":50,"id":"o1"}
{"op":"add","u":"ann","v":"yan","w":20,"id":"o2"}
{"op":"ADD","u":"bob","v":"yan","w":10,"id":"o3"}
{"u":"ann","v":"xia","w":5,"id":"o1"}
{"op":"Delete","id":"o2"}
{"op":"leave","u":"bob"}
{"op":"remove","u":"xia","v":"ann"}
`
	everyRecord = " --window all --hop 1 --removals"
)

func weights(snapshots []event.Snapshot) (all []float64) {
	for _, s := range snapshots {
		all = append(all, s.Weight)
	}
	return all
}

func TestMatchObeysRemovals(t *testing.T) {
	validate := validator(t, event.SnapshotSchema)
	for file, flags := range map[string]string{
		offersTable: "", offersLines: "",
		strings.Replace(offersTable, "Op", "action", 1):     " --op-field action",
		strings.ReplaceAll(offersLines, `"op"`, `"action"`): " --op-field action",
	} {
		printed := slidematch(t, file, "match -"+everyRecord+flags).ok(t)
		snapshots := parseSnapshots(t, printed)
		if got := weights(snapshots); !slices.Equal(got, []float64{50, 50, 60, 20, 15, 5, 0}) || !slices.Equal(snapshots[3].Withdrawn, []int64{1}) {
			t.Errorf("%s gave:\n%s", file, printed)
		}
		if err := validate(string(snapshots[3].AppendJSON(nil))); err != nil {
			t.Error(err)
		}
	}
}

func TestMatchCountsRemovalsThatFindNothing(t *testing.T) {
	slidematch(t, offersTable+"remove,,,,o9\nleave,cat,,,\n", "match -"+everyRecord).says(t, 0, "found no edge in the window: 2\n")
}

func TestARemovalNeverCountsAsAnEdge(t *testing.T) {
	const edge = `{"u":"a","v":"b","w":2}` + "\n"
	for _, c := range []struct{ record, flags, want string }{
		{`{"op":"delete","u":"d1","v":"r1"}`, "", "--removals"},
		{`{"op":"leave","u":"a"}`, "", "--removals"},
		{`{"op":"cancel","u":"d1","v":"r1"}`, "--removals", `the op "cancel" is unknown`},
		{`{"op":"remove"}`, "--removals", "names nothing"},
		{`{"op":"remove","u":"a"}`, "--removals", "only one vertex"},
		{`{"op":"leave","u":"a","v":"b"}`, "--removals", "two vertices"},
	} {
		got := slidematch(t, edge+c.record+"\n"+edge, "match - --window all "+c.flags)
		got.says(t, 0, c.want)
		got.says(t, 0, "line 2")
		if s := parseSnapshots(t, got.out)[0]; s.Weight != 2 || s.Last != 2 {
			t.Errorf("%s changed the window: %s", c.record, got.out)
		}
	}
	slidematch(t, edge, "match - --removals --algorithm greedy").says(t, 2, "greedy")
	slidematch(t, edge, "match - --window 1m --late keep --algorithm greedy").says(t, 2, "greedy")
	slidematch(t, edge, "match - --replace-by pair --algorithm greedy").says(t, 2, "removals")
}

func TestVerifyCatchesARemovalThatWasIgnored(t *testing.T) {
	file := writeFile(t, "offers.csv", offersTable)
	good := slidematch(t, "", "match"+everyRecord, file).ok(t)
	check := func(snapshots string) outcome { return slidematch(t, snapshots, "verify"+everyRecord, file, "-") }
	check(good).ok(t)

	stale := parseSnapshots(t, good)[2]
	stale.Number, stale.Last = 4, 4
	check(string(stale.AppendJSON(nil))).says(t, 1, "edge 1 was removed or replaced by record 4")
	check(strings.Replace(good, `,"withdrawn":[1]`, "", 1)).says(t, 1, "the records withdrew [1]")
}

func TestCompareTakesRemovals(t *testing.T) {
	table := slidematch(t, "", "compare"+everyRecord, writeFile(t, "offers.csv", offersTable)).ok(t)
	if strings.Count(table, "28.57     100.00%") != 2 || !strings.Contains(table, "does not support --removals") {
		t.Error(table)
	}
}

func TestSendWritesRemovals(t *testing.T) {
	validate, cluster := validator(t, event.EdgeSchema), kafkatest.Embedded(t)
	cluster.CreateTopic(t, "edges", 1)
	slidematch(t, offersTable, "send - --removals --brokers "+cluster.Brokers()).ok(t)
	var lines strings.Builder
	for _, r := range cluster.Committed(t, "edges") {
		var e event.Edge
		if err := json.Unmarshal(r.Value, &e); err != nil || validate(string(r.Value)) != nil || string(e.AppendJSON(nil)) != string(r.Value) {
			t.Errorf("%s is read as %+v: %v", r.Value, e, err)
		}
		lines.Write(append(r.Value, '\n'))
	}
	if got, want := slidematch(t, lines.String(), "match -"+everyRecord).ok(t), slidematch(t, offersTable, "match -"+everyRecord).ok(t); got != want {
		t.Errorf("the records give\n%s\nand the file\n%s", got, want)
	}
}

func TestJitterLosesNoEdgeUnderLateKeep(t *testing.T) {
	const edges = 6000
	random := rand.New(rand.NewPCG(3, 4))
	var file strings.Builder
	file.WriteString("u,v,ts\n")
	for i := range edges {
		fmt.Fprintf(&file, "u%d,v%d,%d\n", i, i, 1766318400000+20*i-random.IntN(400))
	}
	// No two edges share a vertex, so each is matched in every window that has it.
	matched := func(flags string) int {
		seen := map[string]bool{}
		for _, s := range parseSnapshots(t, slidematch(t, file.String(), "match - --window 1m --hop 1s --changes --gap 0 "+flags).out) {
			for _, e := range slices.Concat(s.Edges, s.Added) {
				seen[e.U] = true
			}
		}
		return len(seen)
	}
	if kept, refused := matched("--late keep"), matched(""); kept != edges || refused > edges*95/100 {
		t.Errorf("of %d edges, %d count under --late keep, and %d without", edges, kept, refused)
	}
}

func TestLinksThatComeAndGoGiveTheOptimum(t *testing.T) {
	path := shareddata.Path(t, "dispatch/as733.csv.gz")
	for _, flags := range []string{"--window all --hop 100 --gap 0", "--window 3000 --hop 100 --algorithm exact"} {
		flags += " --removals --prices"
		printed := slidematch(t, "", "match "+flags, path).ok(t)
		for _, s := range parseSnapshots(t, printed) {
			if s.Weight != *s.UpperBound {
				t.Fatalf("%s: snapshot %d weighs %v, and its bound is %v", flags, s.Number, s.Weight, *s.UpperBound)
			}
		}
		slidematch(t, printed, "verify "+flags, path, "-").ok(t)
	}
}

func TestChangeEventsInAFile(t *testing.T) {
	const file = `{"before":null,"after":{"id":1,"u":"a","v":"b","w":50,"city":"nyc"},"source":{},"op":"c"}
{"before":{"id":1,"city":"nyc"},"after":{"id":1,"u":"a","v":"b","w":5,"city":"nyc"},"source":{},"op":"u"}
{"before":{"id":1,"city":"nyc"},"after":{"id":1,"u":"a","v":"b","w":7,"city":"oslo"},"source":{},"op":"u"}
{"before":null,"after":{"id":2,"u":"a","v":"b","w":3,"city":"nyc"},"source":{},"op":"r"}
{"before":{"id":2,"city":"nyc"},"after":null,"source":{},"op":"d"}
{"source":{},"op":"t"}
`
	got := map[string][]float64{}
	for _, s := range parseSnapshots(t, slidematch(t, file, "match - --strict --window-id-field city"+everyRecord).ok(t)) {
		got[s.WindowID] = append(got[s.WindowID], s.Weight)
	}
	if fmt.Sprint(got) != "map[nyc:[50 5 0 3 0 0] oslo:[7 0]]" {
		t.Error(got)
	}
	slidematch(t, file, "match - --window all").says(t, 0, "counted as a new edge")
}

func TestEveryReaderTakesAChangeOfCapacity(t *testing.T) {
	const tickets = " --rule u.x+v.x"
	for _, c := range []struct{ flags, stdin, want string }{
		{" --removals", "u,v,w,op,capacity\nvan,a,3,,\nvan,b,2,,\nvan,,,capacity,2.0\n", `"weight":5,`},
		{" --removals --capacity 2", "u,v,w,op,Capacity\nvan,a,3,,\nvan,b,2,,\n,van,,capacity,0\nvan,,,capacity,\n", `"weight":5,`},
		{" --removals", `{"u":"van","v":"a"}` + "\n" + `{"op":"CAPACITY","u":"van","capacity":"0"}`, `"weight":0,`},
		{tickets, "id,x,op,capacity\nvan,9,,1\na,1,,\nb,0,,\nvan,,capacity,2\n", `"weight":19,`},
		{tickets, `{"id":"a","x":1}` + "\n" + `{"id":"b","x":1}` + "\n" + `{"op":"capacity","id":"a","capacity":0}`, `"weight":0,`},
	} {
		if got := slidematch(t, c.stdin, "match - --window all"+c.flags).ok(t); !strings.Contains(got, c.want) {
			t.Errorf("%q gives %s", c.stdin, got)
		}
	}
	for record, says := range map[string]string{
		`"u":"van"`:                      "has no field of that name",
		`"u":"van","capacity":1.5`:       "give a whole number from 0",
		`"u":"van","capacity":-1`:        "give a whole number from 0",
		`"u":"van","v":"a","capacity":1`: "that of one vertex",
	} {
		if got := slidematch(t, `{"u":"a","v":"b"}`+"\n"+`{"op":"capacity",`+record+"}", "match - --removals"); !strings.Contains(got.stderr, says) {
			t.Errorf("%s: got %q, want %q", record, got.stderr, says)
		}
	}
}
