package consumer_test

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/consumer/internal/legacy"
	"github.com/slidematch/slidematch/consumer/internal/lineage"
	"github.com/slidematch/slidematch/consumer/internal/statelog"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/cli/verify"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/decode"
	"github.com/slidematch/slidematch/internal/input/edgefile"
	"github.com/slidematch/slidematch/internal/testkit/inputtest"
	"github.com/slidematch/slidematch/internal/window"
	"github.com/slidematch/slidematch/internal/window/catalog"
)

var addFixtures = flag.Bool("add-fixtures", false, "save the missing fixtures of the present state format; none is ever replaced")

// fixture is a state topic as a release left it.
type fixture struct {
	Flags string
	// Before is what the flags were for all but the last [journalled] records, if a revision changed them.
	Before string `json:",omitempty"`
	// Edges holds those that the state has seen, which Seen counts, and then some more.
	Edges   []string
	Seen    int
	Records []statelog.Record
	// Early is what the release would have published next.
	Early string
	// Assigned is what it had published, under --assign.
	Assigned string `json:",omitempty"`
}

func fixtureFlags() map[string]string {
	flags := map[string]string{
		"auto-folded":        "window=60&hop=20&keep=10",
		"auto-thinned":       "window=300&hop=2&keep=10",
		"auto-capacities":    "window=60&hop=20&keep=10&bipartite=true&capacity-u=3",
		"auto-time":          "window=60s&hop=25s&grace=10s",
		"auto-changes":       "window=60&hop=20&changes=true&full-every=4",
		"auto-all":           "window=all&hop=20",
		"auto-all-time":      "window=all&hop=20s&grace=4s&removals=true",
		"auto-resized":       "window=60s&hop=5s&grace=4s&removals=true&order=time",
		"auto-exact":         "window=60&hop=20&gap=0&capacity=2",
		"auto-costs":         "window=60s&hop=25s&grace=10s&minimize=true",
		"auto-late":          "window=60s&hop=2s&late=keep",
		"auto-removals":      "window=60s&hop=5s&grace=4s&removals=true",
		"auto-assign":        "window=20s&hop=5s&grace=4s&assign=true&minimize=true&bipartite=true",
		"auto-assign-time":   "window=20s&hop=5s&grace=4s&assign=true&order=time&every-hop=true&capacity=2",
		"auto-removals-time": "window=60s&hop=5s&grace=4s&removals=true&order=time",
		"auto-switch":        "window=60&hop=20&switch-cost=4&capacity=2",
		"exact-assign":       "window=30&hop=10&algorithm=exact&assign=true&capacity=2&hold=40",
		"exact-removals":     "window=60&hop=20&algorithm=exact&removals=true&replace-by=pair&capacity=2",
		"exact-saving":       "window=60&hop=20&algorithm=exact&minimize=true&unmatched-cost=9",
		"edcs-search":        "window=60&hop=20&algorithm=edcs&edcs-method=search",
		"hyperedges":         "window=60&hop=20&algorithm=local-ratio&capacity=2",
		"hyperedges-tired":   "window=60s&hop=20s&grace=10s&algorithm=submodular&objective=fatigue",
	}
	maps.Copy(flags, ticketFixtureFlags)
	for _, a := range catalog.All() {
		flags[a.Name] = "window=60&hop=20&block-size=8&algorithm=" + a.Name
	}
	return flags
}

func TestSavedStateOfEveryReleaseOpens(t *testing.T) {
	for name, flags := range fixtureFlags() {
		path := fmt.Sprintf("testdata/state-v%d/%s.json.gz", statelog.Version, name)
		if _, err := os.Stat(path); err != nil && !*addFixtures {
			t.Errorf("%s is missing; run this test with -add-fixtures", path)
		} else if err != nil {
			t.Run("add "+name, func(t *testing.T) { addFixture(embedded(t, 1), path, flags) })
		}
	}
	paths, err := filepath.Glob("testdata/state-v*/*.json.gz")
	check(t, err)
	for _, path := range paths {
		t.Run(path, func(t *testing.T) { openFixture(t, readFixture(t, path)) })
	}
}

func matchingOf(t *testing.T, flags string) (settings config.Matching) {
	check(t, config.Load(&settings, inputtest.Flags(flags), nil))
	return settings
}

func openFixture(t *testing.T, f fixture) {
	settings := matchingOf(t, f.Flags)
	w := f.restore(t, settings)
	if got := earlySnapshots(w); w.Seq() != int64(f.Seen) || got != f.Early {
		t.Fatalf("after %d of %d edges:\n got %s\nwant %s", w.Seq(), f.Seen, got, f.Early)
	}
	if settings.Rule != "" {
		f.continueTickets(t, settings, w)
		return
	}
	decoder, err := decode.New(config.Default[config.Records](), decode.Options{Removal: settings.Removal})
	check(t, err)
	later := []byte(f.Assigned)
	for _, line := range f.Edges[f.Seen:] {
		var e input.Edge
		check(t, decoder.DecodeJSON([]byte(line), &e))
		if refusal := w.Add(&e, func(s *event.Snapshot) { later = append(s.AppendJSON(later), '\n') }); refusal != nil {
			t.Fatal(refusal)
		}
	}
	edges, err := edgefile.Open(t.Context(), "-", config.Default[config.File](), edgefile.Options{Stdin: strings.NewReader(strings.Join(f.Edges, "\n")), Removal: settings.Removal})
	check(t, err)
	_, err = verify.Run(t.Context(), edges, bytes.NewReader(later), verify.Options{Matching: settings, Exact: true})
	check(t, err)
	check(t, edges.Close())
}

func (f *fixture) restore(t *testing.T, settings config.Matching) *window.Window {
	plan, err := window.NewPlan(settings, nil)
	check(t, err)
	reader := legacy.NewReader()
	for _, record := range f.Records {
		reader.Add(record)
	}
	state, err := reader.Finish(1 << 20)
	check(t, err)
	for _, setting := range plan.Shape() {
		if saved := state.Head.Settings[setting.Name]; saved != setting.Value {
			t.Errorf("the service would refuse the state: --%s was %q and is %q", setting.Name, saved, setting.Value)
		}
	}
	if f.Before != "" {
		plan, err = lineage.Plan(state.Head, plan.PlanOfShape)
		check(t, err)
	}
	saved := state.Windows[0]
	if state.Offset != int64(f.Seen) || len(saved.Checkpoint) == 0 || len(saved.Journals) == 0 {
		t.Fatalf("the state has offset %d, a checkpoint of %d bytes and %d journals", state.Offset, len(saved.Checkpoint), len(saved.Journals))
	}
	w, err := legacy.Restore(plan, saved.Track.ID, saved.Checkpoint, saved.Journals...)
	check(t, err)
	return w
}

func earlySnapshots(w *window.Window) (lines string) {
	w.Early(func(s *event.Snapshot) { lines += string(s.AppendJSON(nil)) })
	return lines
}

func readFixture(t *testing.T, path string) (f fixture) {
	compressed, err := os.ReadFile(path)
	check(t, err)
	text, err := gzip.NewReader(bytes.NewReader(compressed))
	check(t, err)
	check(t, json.NewDecoder(text).Decode(&f))
	return f
}

const fixtureRecords, journalled = 360, 3

func (d *deployment) fixtureEdges(path string) (lines []string) {
	for i := range fixtureRecords {
		ends := fmt.Sprintf(`"u":"a%d","v":"b%d"`, i/9+d.random.IntN(8), d.random.IntN(12))
		if strings.Contains(path, "hyperedges") && i%3 == 0 {
			ends = fmt.Sprintf(`"vertices":["a%d","b%d","c%d"]`, i/9, d.random.IntN(12), d.random.IntN(5))
		}
		if strings.Contains(path, "resized") && i%7 == 3 {
			lines = append(lines, fmt.Sprintf(`{"op":"capacity","v":"b%d","capacity":%s,"ts":%d}`, i%12, []string{"0", "3", "null"}[d.random.IntN(3)], 1_700_000_000_000+1000*i))
			continue
		}
		if strings.Contains(path, "assign") && i%3 == 2 {
			freed := []string{ends, fmt.Sprintf(`"u":"a%d"`, i/9), fmt.Sprintf(`"v":"b%d"`, i%12)}
			lines = append(lines, fmt.Sprintf(`{"op":"release",%s,"ts":%d}`, freed[d.random.IntN(3)], 1_700_000_000_000+1000*i))
			continue
		}
		if strings.Contains(path, "removals") && i%3 == 2 {
			removals := []string{`"op":"remove",` + ends, fmt.Sprintf(`"op":"remove","id":"e%d"`, i-4), fmt.Sprintf(`"op":"leave","u":"a%d"`, i/9)}
			lines = append(lines, fmt.Sprintf(`{%s,"ts":%d}`, removals[i/3%3], 1_700_000_000_000+1000*i))
			continue
		}
		lines = append(lines, fmt.Sprintf(`{%s,"w":%g,"ts":%d,"id":"e%d","tags":["t%d"]}`,
			ends, float64(d.random.IntN(80)-2)/4, 1_700_000_000_000+1000*i-d.random.IntN(8000), i, d.random.IntN(4)))
	}
	return lines
}

// addFixture runs the service twice, so that the state has a checkpoint and a journal after it.
func addFixture(d *deployment, path, flags string) {
	f := fixture{Flags: flags, Seen: 293}
	if before, changes, revised := strings.Cut(flags, " then "); revised {
		f.Before, f.Flags = before, before+"&"+changes
	}
	d.settings.Matching, d.settings.IdleAdvance = matchingOf(d.t, cmp.Or(f.Before, f.Flags)), "0"
	if d.settings.Rule == "" {
		f.Edges = d.fixtureEdges(path)
	} else {
		f.Edges = d.fixtureTickets()
	}
	for _, lines := range [][]string{f.Edges[:f.Seen-journalled], f.Edges[f.Seen-journalled : f.Seen]} {
		for _, line := range lines {
			d.cluster.Produce(d.t, d.record("city", line))
		}
		if d.runThrough(); f.Before != "" {
			d.settings.Matching, d.settings.Revision = matchingOf(d.t, f.Flags), 1
		}
	}
	for _, r := range d.cluster.Committed(d.t, d.settings.StateTopicName()) {
		f.Records = append(f.Records, statelog.Record{Key: r.Key, Value: r.Value, Time: r.Timestamp.UTC()})
	}
	f.Early = earlySnapshots(f.restore(d.t, d.settings.Matching))
	for _, s := range d.snapshots() {
		if s.Assign {
			f.Assigned += string(s.AppendJSON(nil)) + "\n"
		}
	}
	var compressed bytes.Buffer
	text := gzip.NewWriter(&compressed)
	check(d.t, json.NewEncoder(text).Encode(f))
	check(d.t, text.Close())
	check(d.t, os.MkdirAll(filepath.Dir(path), 0o755))
	check(d.t, os.WriteFile(path, compressed.Bytes(), 0o644))
}
