package edgefile

import (
	"compress/gzip"
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/internal/testkit/shareddata"
)

func readDataSet(t *testing.T, name, flags string) []string {
	t.Helper()
	edges, err := drain(open(t, shareddata.Path(t, name), flags, Options{}))
	if err != nil {
		t.Fatal(err)
	}
	return edges
}

func expected(t *testing.T, u, v, weight string) string {
	t.Helper()
	w, err := strconv.ParseFloat(weight, 64)
	if err != nil {
		t.Fatal(err)
	}
	return fmt.Sprintf("%s-%s:%v", u, v, w)
}

func compare(t *testing.T, name string, got, want []string) {
	t.Helper()
	for i := range min(len(got), len(want)) {
		if got[i] != want[i] {
			t.Fatalf("%s: edge %d is %s, want %s", name, i+1, got[i], want[i])
		}
	}
	if len(got) != len(want) || len(got) == 0 {
		t.Fatalf("%s: %d edges, want %d", name, len(got), len(want))
	}
}

// cleanStream reads a stream with the standard library alone.
func cleanStream(t *testing.T, name string) (edges []string) {
	t.Helper()
	content, err := os.ReadFile(shareddata.Path(t, "streams/"+name+".csv.gz"))
	if err != nil {
		t.Fatal(err)
	}
	plain, err := gzip.NewReader(strings.NewReader(string(content)))
	if err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(plain).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range rows[1:] {
		edges = append(edges, expected(t, row[0], row[1], row[2])+"@"+row[3])
	}
	return edges
}

func TestRawFilesGiveTheCleanStreams(t *testing.T) {
	for _, c := range []struct{ raw, flags, clean string }{
		{"soc-sign-bitcoinotc.csv.gz", "strict=true", "bitcoin-otc"},
		{"CollegeMsg.txt.gz", "strict=true", "college-msg"},
		{"flights-20k.json", "strict=true&u-field=origin&v-field=destination&weight-field=distance&time-field=date", "flights"},
		{"taxis.csv", "sort=true&u-field=pickup_zone&v-field=dropoff_zone&weight-field=fare&time-field=pickup", "taxi"},
	} {
		want := cleanStream(t, c.clean)
		compare(t, c.raw, readDataSet(t, "raw/"+c.raw, c.flags), want)
		compare(t, c.clean, readDataSet(t, "streams/"+c.clean+".csv.gz", "strict=true"), want)
	}
}

func TestListsAndMatrices(t *testing.T) {
	names := []string{"raw/out.chess", "raw/lanl_routes.edgelist", "raw/bcsstk13.mtx", "raw/zenios.mtx", "raw/GD97_b.mtx"}
	graphs, _ := filepath.Glob(filepath.Join(shareddata.Path(t, "exact"), "*.edge"))
	if len(graphs) == 0 {
		t.Fatal("no DIMACS graphs")
	}
	for _, path := range graphs {
		names = append(names, "exact/"+filepath.Base(path))
	}
	for _, name := range names {
		content, err := os.ReadFile(shareddata.Path(t, name))
		if err != nil {
			t.Fatal(err)
		}
		var want []string
		for line := range strings.Lines(string(content)) {
			if cells := strings.Fields(strings.TrimPrefix(line, "e ")); len(cells) > 0 && !strings.ContainsAny(line[:1], "%cp") {
				want = append(want, expected(t, cells[0], cells[1], cells[2]))
			}
		}
		if strings.HasSuffix(name, ".mtx") {
			want = want[1:] // the size line
		}
		got := readDataSet(t, name, "strict=true")
		for i, edge := range got {
			var timed bool
			if got[i], _, timed = strings.Cut(edge, "@"); timed != (name == "raw/out.chess") {
				t.Fatalf("%s: edge %d is %s", name, i+1, edge)
			}
		}
		compare(t, name, got, want)
	}
}

func TestHyperedgeStream(t *testing.T) {
	edges := readDataSet(t, "streams/enron-groups.jsonl.gz", "strict=true")
	largest := func(edge string) bool { return strings.Count(edge, "-") == 17 && strings.HasSuffix(edge, ":18") }
	if len(edges) != 10883 || !slices.ContainsFunc(edges, largest) {
		t.Errorf("%d edges, or none of 18 vertices", len(edges))
	}
}
