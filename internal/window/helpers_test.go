package window_test

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"strings"
	"sync"
	"testing"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/decode"
	"github.com/slidematch/slidematch/internal/input/edgefile"
	"github.com/slidematch/slidematch/internal/window"
)

// loadSettings takes flags such as "window=10 hop=2".
func loadSettings(flags string) (settings config.Matching, err error) {
	given := map[string]string{}
	for flag := range strings.FieldsSeq(flags) {
		name, value, _ := strings.Cut(flag, "=")
		given[name] = value
	}
	err = config.Load(&settings, given, nil)
	return settings, err
}

func tryPlan(flags string) (*window.Plan, error) {
	settings, err := loadSettings(flags)
	if err != nil {
		return nil, err
	}
	capacities, _ := edgefile.ReadCapacities(context.Background(), settings.CapacitiesFile, io.Discard) // the plan misses a file that it needs
	return window.NewPlan(settings, capacities)
}

func newPlan(tb testing.TB, format string, args ...any) *window.Plan {
	tb.Helper()
	plan, err := tryPlan(fmt.Sprintf(format, args...))
	if err != nil {
		tb.Fatal(err)
	}
	return plan
}

func edge(u, v string) input.Edge { return input.Edge{U: []byte(u), V: []byte(v), W: 1} }

func edgeAt(u, v string, milliseconds int64) input.Edge {
	e := edge(u, v)
	e.Time, e.HasTime = milliseconds, true
	return e
}

// decodeJSON reads a record with its time in milliseconds, as under --removals.
func decodeJSON(tb testing.TB, record []byte) (e input.Edge) {
	tb.Helper()
	decoder, err := millisecondDecoder()
	if err == nil {
		err = decoder.DecodeJSON(record, &e)
	}
	if err != nil {
		tb.Fatalf("%s: %v", record, err)
	}
	return e
}

var millisecondDecoder = sync.OnceValues(func() (*decode.Decoder, error) {
	records := config.Records{Mapping: config.Mapping{TimeFormat: "ms"}, Limits: config.Default[config.Limits]()}
	return decode.New(records, decode.Options{Removal: config.Removal{Removals: true}})
})

// drifting draws edges among a few names, short and long, that are slowly
// replaced, so that sweeps have work. Times rise by about 10 ms an edge, with
// disorder and gaps.
func drifting(seed uint64, count int) []input.Edge {
	random := rand.New(rand.NewPCG(seed, 0))
	edges := make([]input.Edge, count)
	now := int64(-500)
	for i := range edges {
		name := func() string {
			n := i/2 + random.IntN(8)
			return fmt.Sprint(strings.Repeat("long-", n%3), n)
		}
		if now += random.Int64N(20); random.IntN(60) == 0 {
			now += random.Int64N(600)
		}
		e := edgeAt(name(), name(), now-random.Int64N(1+random.Int64N(70)))
		if e.W = float64(random.IntN(40)-3) / 4; random.IntN(3) == 0 {
			e.ID = fmt.Appendf(nil, "id-%d", i)
		}
		edges[i] = e
	}
	return edges
}

// recorder collects what a window emits.
type recorder []*event.Snapshot

func (r *recorder) emit(s *event.Snapshot) { *r = append(*r, s) }

func (r *recorder) lines() string {
	var b []byte
	for _, s := range *r {
		b = append(s.AppendJSON(b), '\n')
	}
	return string(b)
}

func (r *recorder) addAll(tb testing.TB, w *window.Window, edges ...input.Edge) {
	tb.Helper()
	for i := range edges {
		if refusal := w.Add(&edges[i], r.emit); refusal != nil {
			tb.Fatalf("edge %d: %v", i, refusal)
		}
	}
}

// restore is for state of the present layout. The checkpoint may be empty.
func restore(plan *window.Plan, checkpoint []byte, journals ...[]byte) (w *window.Window, err error) {
	w = plan.New("id")
	if len(checkpoint) > 0 {
		w, err = plan.Load("id", checkpoint, window.Present)
	}
	for i := 0; err == nil && i < len(journals); i++ {
		err = w.Replay(journals[i], window.Present)
	}
	if err == nil {
		err = w.CatchUp()
	}
	return w, err
}

// store saves a window as the service does, and restores it.
type store struct {
	plan       *window.Plan
	checkpoint []byte
	journals   [][]byte
}

// disturb returns w or its restored twin, after some of the things that must change nothing.
func (s *store) disturb(tb testing.TB, w *window.Window, random *rand.Rand) *window.Window {
	tb.Helper()
	if random.IntN(6) == 0 {
		w.Early(func(*event.Snapshot) {})
	}
	if random.IntN(4) == 0 {
		w.Pack()
	}
	if random.IntN(3) != 0 {
		return w
	}
	if random.IntN(3) != 0 {
		s.save(w, random)
		return w
	}
	return s.restore(tb, w, random)
}

func (s *store) save(w *window.Window, random *rand.Rand) {
	if journal := w.TakeJournal(); journal != nil {
		s.journals = append(s.journals, journal)
	}
	if random.IntN(8) == 0 {
		s.checkpoint, s.journals = w.AppendCheckpoint(nil), nil
	}
}

// restore saves w, and returns its twin.
func (s *store) restore(tb testing.TB, w *window.Window, random *rand.Rand) *window.Window {
	tb.Helper()
	s.save(w, random)
	restored, err := restore(s.plan, bytes.Clone(s.checkpoint), s.journals...)
	if err != nil {
		tb.Fatal(err)
	}
	return restored
}

// closeHops closes the hops that are due, and restores the window before each.
func (s *store) closeHops(tb testing.TB, w *window.Window, random *rand.Rand, emit window.Emit) *window.Window {
	tb.Helper()
	for w.HopDue() {
		w = s.restore(tb, w, random)
		if snapshot := w.CloseHop(); snapshot != nil {
			emit(snapshot)
		}
	}
	return w
}

func sameLines(tb testing.TB, got, want string) {
	tb.Helper()
	gotLines, wantLines := strings.Split(got, "\n"), strings.Split(want, "\n")
	for i := range min(len(gotLines), len(wantLines)) {
		if gotLines[i] != wantLines[i] {
			tb.Fatalf("line %d differs:\n got %s\nwant %s", i+1, gotLines[i], wantLines[i])
		}
	}
	if len(gotLines) != len(wantLines) {
		tb.Fatalf("got %d lines, want %d", len(gotLines), len(wantLines))
	}
}
