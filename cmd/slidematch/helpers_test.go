package main

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/event"
)

type outcome struct {
	status      int
	out, stderr string
}

// slidematch runs a command line, whose words are separated by spaces, on this standard input.
func slidematch(t *testing.T, stdin, line string, paths ...string) outcome {
	t.Helper()
	var out, stderr strings.Builder
	root := newRoot()
	root.SetIn(strings.NewReader(stdin))
	root.SetOut(&out)
	root.SetErr(&stderr)
	root.SetArgs(append(strings.Fields(line), paths...))
	return outcome{execute(t.Context(), root), out.String(), stderr.String()}
}

// ok returns the output of a command that must have succeeded.
func (o outcome) ok(t *testing.T) string {
	t.Helper()
	if o.status != 0 {
		t.Fatalf("status %d: %s", o.status, o.stderr)
	}
	return o.out
}

// says wants a status, and a text on standard error.
func (o outcome) says(t *testing.T, status int, text string) {
	t.Helper()
	if o.status != status || !strings.Contains(o.stderr, text) {
		t.Errorf("got status %d and %q, want %d and %q", o.status, o.stderr, status, text)
	}
}

func writeFile(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// randomEdges returns JSON Lines, a second apart and a little out of order, with a city, an id and tags.
func randomEdges(count, vertices, rank int) string {
	random := rand.New(rand.NewPCG(1, 1))
	var lines strings.Builder
	for i := range count {
		ends, _ := json.Marshal(random.Perm(vertices)[:2+random.IntN(rank-1)])
		fmt.Fprintf(&lines, `{"vertices":%s,"w":%g,"ts":%d,"id":"e%d","city":"c%d","tags":["t%d"]}`+"\n",
			ends, float64(random.IntN(80)-2)/4, 1766318400000+1000*i-random.IntN(2500), i, random.IntN(5), random.IntN(4))
	}
	return lines.String()
}

func parseSnapshots(t *testing.T, lines string) (snapshots []event.Snapshot) {
	t.Helper()
	for line := range strings.Lines(lines) {
		var s event.Snapshot
		if err := json.Unmarshal([]byte(line), &s); err != nil {
			t.Fatal(err)
		}
		snapshots = append(snapshots, s)
	}
	return snapshots
}

// problems lists flags for each kind of window, problem and output, with the most vertices on an edge.
var problems = map[string]int{
	"--window 40 --hop 7": 2,
	"--window all":        2,
	"--window all --algorithm replace-multipass":                         2,
	"--window 30s --hop 7s --grace 1s":                                   2,
	"--window 30s --sort --window-id-field city":                         2,
	"--window 40 --changes --full-every 3":                               2,
	"--window 40 --keep 5 --capacity 2":                                  2,
	"--window 40 --bipartite --capacity-u 3 --algorithm exact":           2,
	"--window 40 --prices --changes":                                     2,
	"--window 40 --prices --keep 5 --bipartite --capacity-v 2":           2,
	"--window 30s --grace 1s --prices --gap 0 --capacity 3":              2,
	"--window 20 --most-pairs":                                           2,
	"--window 20s --grace 1s --most-pairs --prices --capacity 2":         2,
	"--window 20 --minimize --algorithm exact --capacity 2":              2,
	"--window 20s --grace 1s --minimize --prices --changes":              2,
	"--window 40 --minimize --unmatched-cost 3.3":                        2,
	"--window 40 --minimize --unmatched-cost 1e6 --prices --capacity 3":  2,
	"--window 12 --algorithm local-ratio --capacity 2":                   4,
	"--window 12 --algorithm submodular --objective coverage":            3,
	"--window 12 --algorithm submodular --objective concave":             2,
	"--window 12s --grace 1s --algorithm submodular --objective fatigue": 2,
}
