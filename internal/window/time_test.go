package window_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/window"
)

// transcript feeds edges at the given seconds, and tells what each one caused.
func transcript(w *window.Window, seconds ...int64) string {
	var lines []string
	for i, second := range seconds {
		e := edgeAt(fmt.Sprint("u", i), fmt.Sprint("v", i), second*1000)
		refusal := w.Add(&e, func(s *event.Snapshot) { lines = append(lines, fmt.Sprint(second, " closes ", brief(s))) })
		if refusal != nil {
			lines = append(lines, fmt.Sprint(second, " is ", refusal.Reason))
		}
	}
	w.Early(func(s *event.Snapshot) { lines = append(lines, "early "+brief(s)) })
	return strings.Join(lines, "\n")
}

func brief(s *event.Snapshot) string {
	var seqs []int64
	for _, e := range s.Edges {
		seqs = append(seqs, e.Seq)
	}
	return fmt.Sprintf("%d–%d %v", *s.Start/1000, *s.End/1000, seqs)
}

func TestTimeTranscripts(t *testing.T) {
	const future = 4_000_000_000
	for _, c := range []struct {
		name, flags string
		seconds     []int64
		want        string
	}{
		{"grace lets a straggler in, and no later one", "grace=5s", []int64{1, 2, 14, 9, 15, 8}, `
15 closes -10–10 [1 2 4]
8 is late
early 0–20 [1 2 3 4 5]`},
		{"an early snapshot runs ahead of a hop that waits out the grace", "grace=5s", []int64{1, 2, 14}, `
early 0–20 [1 2 3]`},
		{"a far-future edge closes nothing", "", []int64{1, 2, future, 3, 11}, `
11 closes -10–10 [1 2 4]
early 0–20 [1 2 4 5]`},
		{"nor does it as the first edge", "", []int64{future, 1, 2, 11}, `
11 closes -10–10 [2 3]
early 0–20 [2 3 4]`},
		{"nor do two that are apart", "", []int64{1, future, 2, future, 3}, `
early -10–10 [1 3 5]`},
		{"an edge from far ahead counts when its time comes", "", []int64{1, 2, 55, 3, 22, 41, 52}, `
22 closes -10–10 [1 2 4]
22 closes 0–20 [1 2 4]
41 closes 10–30 [5]
41 closes 20–40 [5]
52 closes 30–50 [6]
early 40–60 [3 6 7]`},
		{"a long gap empties the window once", "", []int64{1, 2, future, future + 1}, `
4000000001 closes -10–10 [1 2]
4000000001 closes 0–20 [1 2]
4000000001 closes 10–30 []
early 3999999990–4000000010 [3 4]`},
		{"a lone edge after a gap is shown early", "", []int64{1, 2, 1000}, `
early -10–10 [1 2]
early 990–1010 [3]`},
		{"so is a lone first edge", "", []int64{7}, `
early -10–10 [1]`},
	} {
		t.Run(c.name, func(t *testing.T) {
			sameLines(t, transcript(newPlan(t, "window=20s hop=10s %s", c.flags).New("id"), c.seconds...), c.want[1:])
		})
	}
}

func TestTimeWindowsRefuseEdgesWithoutADate(t *testing.T) {
	w := newPlan(t, "window=1m").New("id")
	timeless, absurd := edge("a", "b"), edgeAt("a", "b", 1<<62)
	if refusal := w.Add(&timeless, nil); refusal == nil || refusal.Reason != window.NoTime {
		t.Errorf("an edge without a time: %v", refusal)
	}
	if refusal := w.Add(&absurd, nil); refusal == nil || refusal.Reason != window.Overflow {
		t.Errorf("an edge beyond all dates: %v", refusal)
	}
	if w.Seq() != 0 || w.TakeJournal() != nil {
		t.Error("a refused edge changed the window")
	}
}

func TestAWindowThatNeverSlidesTakesHopsOfTime(t *testing.T) {
	w := newPlan(t, "window=all hop=10ms removals=true").New("id")
	var got recorder
	for _, record := range []string{
		`{"op":"tick","ts":20}`, `{"u":"a","v":"b","ts":25,"id":"x"}`, `{"op":"tick","ts":50}`,
		`{"u":"c","v":"d","ts":3}`, `{"op":"tick","ts":60}`, `{"op":"remove","id":"x","ts":61}`, `{"op":"tick","ts":70}`,
	} {
		got.addAll(t, w, decodeJSON(t, []byte(record)))
	}
	var told string
	for _, s := range got {
		told += fmt.Sprintf("[%d %d) %d; ", *s.Start, *s.End, s.Size)
	}
	if want := "[20 30) 1; [20 40) 1; [20 50) 1; [0 60) 2; [0 70) 1; "; told != want {
		t.Errorf("got %s, want %s", told, want)
	}
}

func TestAWindowThatNeverSlidesKeepsNoStateForItsHops(t *testing.T) {
	edges, tickets := newPlan(t, "window=all hop=1s removals=true").New("id"), newTicketWindow(t, "window=all hop=1s grace=2s", config.Tickets{Rule: "u.x + v.x"}, 1)
	for second := range int64(1000) {
		e := edgeAt("a", "b", 1000*second)
		e.ID = []byte("x")
		new(recorder).addAll(t, edges, e)
		tickets.play(fmt.Sprint(second, " a x=1"))
	}
	for _, w := range []*window.Window{edges, tickets.steady} {
		if size := len(w.AppendCheckpoint(nil)); size > 600 {
			t.Errorf("the state has %d bytes", size)
		}
	}
}
