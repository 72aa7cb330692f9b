package legacy_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/consumer/internal/legacy"
	"github.com/slidematch/slidematch/consumer/internal/statelog"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/testkit/inputtest"
	"github.com/slidematch/slidematch/internal/window"
	"github.com/slidematch/slidematch/internal/window/catalog"
	"github.com/slidematch/slidematch/internal/wire"
)

var kindsOfWindow = []string{
	"window=30&hop=10",
	"window=30&hop=10&algorithm=greedy&changes=true&full-every=4",
	"window=30s&hop=7s&grace=3s&algorithm=exact",
	"window=30s&hop=5s&removals=true&replace-by=pair",
	"window=20s&hop=5s&grace=3s&assign=true&bipartite=true",
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// stream feeds one window, whose saved forms a test restores.
type stream struct {
	t      *testing.T
	plan   *window.Plan
	live   *window.Window
	random *rand.Rand
	now    int64
}

func newStream(t *testing.T, flags string) *stream {
	var settings config.Matching
	check(t, config.Load(&settings, inputtest.Flags(flags), nil))
	plan, err := window.NewPlan(settings, nil)
	check(t, err)
	return &stream{t: t, plan: plan, live: plan.New("nyc"), random: rand.New(rand.NewPCG(1, 0))}
}

// next draws an edge. Now and then its time closes several hops.
func (s *stream) next() *input.Edge {
	s.now += 1000
	if s.random.IntN(15) == 0 {
		s.now += 15_000
	}
	name := func() []byte { return fmt.Append(nil, s.now/4000+s.random.Int64N(8)) }
	return &input.Edge{U: name(), V: name(), W: float64(1 + s.random.IntN(20)), Time: s.now - s.random.Int64N(3000), HasTime: true}
}

func (s *stream) add(w *window.Window, e *input.Edge) (snapshots []*event.Snapshot) {
	s.t.Helper()
	if refusal := w.Add(e, func(snapshot *event.Snapshot) { snapshots = append(snapshots, snapshot) }); refusal != nil {
		s.t.Fatal(refusal)
	}
	return snapshots
}

// journal adds some edges under a format, and returns their journal.
func (s *stream) journal(version int) []byte {
	s.t.Helper()
	s.live.SaveAs(legacy.LayoutFor(version))
	for range 47 {
		s.add(s.live, s.next())
	}
	return s.inLayout(version, s.live.TakeJournal())
}

func (s *stream) checkpoint(version int) []byte {
	s.t.Helper()
	s.journal(version)
	return s.inLayout(version, s.live.AppendCheckpoint(nil))
}

func (s *stream) inLayout(number int, saved []byte) []byte {
	s.t.Helper()
	if int(saved[0]) != number {
		s.t.Fatalf("format %d was saved in layout %d", number, saved[0])
	}
	return saved
}

func (s *stream) restore(checkpoint []byte, journals ...[]byte) *window.Window {
	s.t.Helper()
	restored, err := legacy.Restore(s.plan, "nyc", checkpoint, journals...)
	check(s.t, err)
	return restored
}

// goesOnAlike gives the same edges to the live window and to a restored one.
func (s *stream) goesOnAlike(restored *window.Window, version int) {
	s.t.Helper()
	lines := func(snapshots []*event.Snapshot) (b []byte) {
		for _, snapshot := range snapshots {
			b = append(snapshot.AppendJSON(b), '\n')
		}
		return b
	}
	restored.SaveAs(legacy.LayoutFor(version))
	s.live.SaveAs(legacy.LayoutFor(version))
	published := false
	for i := range 100 {
		e := s.next()
		got, want := lines(s.add(restored, e)), lines(s.add(s.live, e))
		if !bytes.Equal(got, want) {
			s.t.Fatalf("edge %d after the restore:\n got %swant %s", i, got, want)
		}
		published = published || len(got) > 0
	}
	if !published || !bytes.Equal(restored.TakeJournal(), s.live.TakeJournal()) {
		s.t.Fatal("nothing was published, or the next journals differ")
	}
}

// inLayout1 takes the gap out of bytes of layout 2.
func inLayout1(t *testing.T, saved []byte) []byte {
	t.Helper()
	rest, found := bytes.CutPrefix(saved, wire.AppendFloat([]byte{2}, 1))
	if !found {
		t.Fatalf("% x does not begin with layout 2 and a gap of 1", saved[:4])
	}
	return append([]byte{1}, rest...)
}

func TestLayout2ImpliesHopsAndKeepsStuckPrices(t *testing.T) {
	var params catalog.Params
	layout := legacy.LayoutFor(2)
	layout.Tune(&params)
	if !layout.ImpliesHops || !params.AsFormat2 {
		t.Errorf("its readers would misread %+v, tuned to %+v", layout, params)
	}
	if legacy.LayoutFor(statelog.Version) != window.Present {
		t.Error("the present format does not have the present layout")
	}
}

func TestAWindowOfEitherLayoutOrBothRestoresAndGoesOnAlike(t *testing.T) {
	// A checkpoint of 0 is none.
	for _, c := range []struct {
		checkpoint int
		journals   []int
		then       int
	}{
		{2, nil, 2}, {2, nil, 3}, {0, []int{2, 2}, 2}, {2, []int{2, 2}, 2},
		{2, []int{2, 3, 3}, 3}, {2, []int{3}, 3}, {3, []int{3}, 3},
	} {
		for _, flags := range kindsOfWindow {
			t.Run(fmt.Sprint(c, flags), func(t *testing.T) {
				s := newStream(t, flags)
				var checkpoint []byte
				if c.checkpoint > 0 {
					checkpoint = s.checkpoint(c.checkpoint)
				}
				var journals [][]byte
				for _, version := range c.journals {
					journals = append(journals, s.journal(version))
				}
				s.goesOnAlike(s.restore(checkpoint, journals...), c.then)
			})
		}
	}
}

func TestLayout1IsReadAsLayout2WithAGapOf1(t *testing.T) {
	for _, flags := range []string{"window=30&hop=10&gap=1", "window=30s&hop=7s&grace=3s&algorithm=greedy"} {
		t.Run(flags, func(t *testing.T) {
			s := newStream(t, flags)
			restored := s.restore(inLayout1(t, s.checkpoint(2)), inLayout1(t, s.journal(2)))
			if !bytes.Equal(restored.AppendCheckpoint(nil), s.live.AppendCheckpoint(nil)) {
				t.Error("the restored window's checkpoint differs")
			}
			s.goesOnAlike(restored, 3)
		})
	}
}

// A checkpoint holds the matching that was published. A replay of layout 1 may have arrived at another.
func TestTheSnapshotAfterAJournalOfLayout1IsWhole(t *testing.T) {
	for name, c := range map[string]struct {
		restore func(*stream) *window.Window
		whole   bool
	}{
		"journal of layout 1":    {func(s *stream) *window.Window { return s.restore(s.checkpoint(2), inLayout1(s.t, s.journal(2))) }, true},
		"journal of layout 2":    {func(s *stream) *window.Window { return s.restore(s.checkpoint(2), s.journal(2)) }, false},
		"checkpoint of layout 1": {func(s *stream) *window.Window { return s.restore(inLayout1(s.t, s.checkpoint(2))) }, false},
	} {
		t.Run(name, func(t *testing.T) {
			s := newStream(t, "window=30&hop=10&algorithm=greedy&changes=true&full-every=1000")
			restored := c.restore(s)
			var snapshots []*event.Snapshot
			for len(snapshots) < 2 {
				snapshots = append(snapshots, s.add(restored, s.next())...)
			}
			if first, second := snapshots[0].Base == nil, snapshots[1].Base == nil; first != c.whole || second {
				t.Errorf("the next two snapshots are whole: %t and %t", first, second)
			}
		})
	}
}

func TestALayoutThatIsNotKnownIsRefused(t *testing.T) {
	s := newStream(t, kindsOfWindow[0])
	checkpoint, journal := s.checkpoint(3), s.journal(3)
	for number, want := range map[byte]string{window.Present.Number + 1: "run a newer release", 0: "format version is unknown"} {
		renumbered := func(saved []byte) []byte { return append([]byte{number}, saved[1:]...) }
		for _, saved := range [][2][]byte{{renumbered(checkpoint), journal}, {checkpoint, renumbered(journal)}} {
			if _, err := legacy.Restore(s.plan, "nyc", saved[0], saved[1]); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("layouts %d and %d: got %v, want %q", saved[0][0], saved[1][0], err, want)
			}
		}
	}
}
