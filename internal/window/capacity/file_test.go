package capacity

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/config"
)

func load(t *testing.T, content string, bipartite bool) (*Table, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "capacities.csv")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return Load(config.Matching{Capacity: 2, Bipartite: bipartite, CapacitiesFile: path})
}

func TestEveryLayoutGivesTheSameTable(t *testing.T) {
	var digest string
	for _, content := range []string{
		"van,3\n#7,5\n",
		"\ufeffvertex,capacity\r\n\"#7\", 5\r\n\r\n van ,3,\r\n",
		"# fleet\nvan;3\n#7;5",
		"van\t3\n#7\t5\n",
		"van,3.0\n#7,5\n",
		"van 3\n#7 5\n",
		"\xff\xfev\x00a\x00n\x00,\x003\x00\n\x00#\x007\x00,\x005\x00",
	} {
		table, err := load(t, content, false)
		if err != nil {
			t.Fatalf("%q: %v", content, err)
		}
		if digest == "" {
			digest = table.Digest()
		}
		if table.Of(U, "van") != 3 || table.Of(U, "#7") != 5 || table.Of(U, "other") != 2 || table.Digest() != digest {
			t.Errorf("%q gives %+v", content, table)
		}
	}
}

func TestSides(t *testing.T) {
	table, err := load(t, "u,7,3\nV,7,4\nboth,5\n", true)
	if err != nil || table.Of(U, "7") != 3 || table.Of(V, "7") != 4 || table.Of(U, "both") != 5 || table.Of(V, "both") != 5 {
		t.Errorf("got %+v and %v", table, err)
	}
}

func TestABadRowIsNamed(t *testing.T) {
	for content, want := range map[string]string{
		"a,1\nb,0\n":             `line 2: the capacity of "b" is "0"`,
		"a,1\n\nb,2.5\n":         `line 3: the capacity of "b" is "2.5"`,
		"a,1\na,2\n":             "line 2: \"a\" has the capacity 2 here and 1 above",
		"capacity,vertex\n3,7\n": "line 1: the capacity must be the last column",
		"u,a,1\n":                "with --bipartite",
		"name,size\n":            "names no vertex",
		"Zo\xeb,1\n":             "not UTF-8",
	} {
		if _, err := load(t, content, false); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", content, err, want)
		}
	}
}

func FuzzRowsGiveCapacitiesInRange(f *testing.F) {
	f.Add("u;a;3\r\n\"b c\";4\n", true)
	f.Fuzz(func(t *testing.T, text string, bipartite bool) {
		table := &Table{named: [2]map[string]int{{}, {}}}
		if table.readRows(text, bipartite) != nil {
			return
		}
		for _, side := range table.named {
			for name, n := range side {
				if n < 1 || n > largest {
					t.Errorf("%q has the capacity %d", name, n)
				}
			}
		}
	})
}
