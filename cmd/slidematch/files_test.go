package main

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func saved(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestEveryCommandReadsAFileAlike(t *testing.T) {
	const orders, overlap = "u,v,w\nbus,x,7\nbus,y,4\n", "buyer,lot,w\n5,5,7\n6,6,4\n5,7,2\n"
	for name, c := range map[string]struct{ file, flags, weight, says string }{
		"contacts":                {"300 7 8\n600 8 9\n900 9 6\n1200 7 8\n", "", "2", "a contact list"},
		"a matrix":                {",1,2\n1,8,1\n2,,5\n", "", "13", "as under --bipartite"},
		"a matrix of costs":       {"2\n8 1 3 5\n", "--minimize", "4", "2 by 2"},
		"METIS":                   {"4 3 1\n2 3\n1 3 3 9\n2 9 4 3\n3 3\n", "", "9", "METIS"},
		"hMETIS":                  {"3 4 1\n4 1 2\n11 2 3\n4 3 4\n", "--file-format hmetis", "11", "hMETIS"},
		"Pajek":                   {"*Vertices 3\n1 x\n2 y\n3 z\n*Edges\n1 2 4\n2 3 6\n", "", "6", "Pajek"},
		"a line of counts":        {"7 2\n1 3\n1 4\n", "--header yes", "1", "line 1 is taken"},
		"an attribute":            {"x y {'km': 4}\ny z {'km': 6}\n", "--weight-field km", "6", `the key "km"`},
		"overlapping ids":         {overlap, "--u-field buyer --v-field lot", "2", "2 of 3 edges"},
		"overlapping ids, sided":  {overlap, "--bipartite", "11", ""},
		"a rectangle":             {"%%MatrixMarket matrix coordinate real general\n2 3 2\n1 1 7\n2 2 4\n", "--bipartite", "11", ""},
		"costs with no header":    {"x,y,-4\n", "--minimize", "-4", ""},
		"a capacity of no vertex": {orders, "--capacities " + saved(t, "Bus,2\n"), "7", `in no edge: "Bus"`},
		"capacities with a note":  {orders, "--capacities " + saved(t, "vertex,capacity,remark\nbus,2,new\n"), "11", ""},
	} {
		t.Run(name, func(t *testing.T) {
			flags, path := " --window all "+c.flags, saved(t, c.file)
			matched := slidematch(t, "", "match"+flags, path)
			if !strings.Contains(matched.ok(t), `"weight":`+c.weight+",") || !strings.Contains(matched.stderr, c.says) ||
				c.says == "" && strings.Count(matched.stderr, "\n") > 1 {
				t.Errorf("got %+v, want the weight %s and %q", matched, c.weight, c.says)
			}
			slidematch(t, matched.out, "verify --exact"+flags, path, "-").ok(t)
			if table := slidematch(t, "", "compare --algorithm exact"+flags, path).ok(t); !strings.Contains(strings.ReplaceAll(table, ".00 ", " "), " "+c.weight+" ") {
				t.Errorf("compare gives %s", table)
			}
		})
	}
}

func TestAHopThatWouldFloodIsRefused(t *testing.T) {
	const file = "u,v,ts\na,b,1700000000\n"
	if got := slidematch(t, file, "match - --window 365d --hop 1ms"); got.status != exitWrongUsage || !strings.Contains(got.stderr, "--max-hops") {
		t.Errorf("got %+v", got)
	}
	slidematch(t, file, "match - --window 365d --hop 1ms --max-hops 40000000000").ok(t)
	slidematch(t, file, "match - --window 365d --hop 1s").ok(t)
}

func TestEveryCommandTakesAMatrixWhole(t *testing.T) {
	const n = 101
	var file strings.Builder
	for i := range n * n {
		fmt.Fprintf(&file, "%d%c", 2+(i%n+n-i/n-1)%n, ",\n"[i%n/(n-1)])
	}
	path := saved(t, file.String())
	slidematch(t, slidematch(t, "", "match --minimize", path).ok(t), "verify", path, "-").ok(t)
	if table := slidematch(t, "", "compare --minimize --algorithm exact", path).ok(t); !strings.Contains(table, " 202") {
		t.Errorf("compare gives %s", table)
	}
	if got := slidematch(t, "", "explain 1 --minimize", path).ok(t); strings.Count(got, `"matched"`) == 0 || strings.Contains(got, `"unknown"`) {
		t.Errorf("explain gives %s", got)
	}
}

func TestAVertexOfCapacityZeroIsNeverMatched(t *testing.T) {
	capacities := " --capacities " + saved(t, "0,0\n3,0\n5,2\n")
	all := map[string]int{
		"--window 30 --algorithm edcs": 2, "--window 30 --replace-by pair --prices": 2, "--window 30 --assign --prices": 2,
		"--window 30s --grace 3s --assign --every-hop --bipartite --minimize --order time": 2,
	}
	maps.Copy(all, problems)
	delete(all, "--window all --algorithm replace-multipass") // it takes no capacities
	for flags, rank := range all {
		file := saved(t, randomEdges(100, 10, rank))
		snapshots := slidematch(t, "", "match "+flags+capacities, file).ok(t)
		slidematch(t, snapshots, "verify "+flags+capacities, file, "-").ok(t)
		if barred := regexp.MustCompile(`"[uv]":"[03]"`); barred.MatchString(snapshots) {
			t.Errorf("%s: got %s", flags, barred.FindString(snapshots))
		}
	}
	const tickets, rule = "id,x\n0,1\n1,2\n2,9\n", " --window all --minimize --rule abs(u.x-v.x)"
	snapshots := slidematch(t, tickets, "match -"+rule+capacities).ok(t)
	if slidematch(t, snapshots, "verify"+rule+capacities, saved(t, tickets), "-").ok(t); !strings.Contains(snapshots, `"weight":7,`) {
		t.Errorf("of tickets, got %s", snapshots)
	}
}
