package window_test

import (
	"fmt"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/testkit/model"
	"github.com/slidematch/slidematch/internal/window"
)

const dispatching = "assign=true minimize=true bipartite=true window=5m hop=10s "

var shortRecord = regexp.MustCompile(`^(\d+|-) (?:([a-z]+) )?(?:@(\S+) ?)?(?:(\w*)-(\w*))? ?(\d*)$`)

// script reads a record such as "1 ann-rider 300" or "200 release @nyc:1:1 ann-": a time in seconds or -, an op, an assignment, ends and a cost.
func script(t *testing.T, text string) input.Edge {
	t.Helper()
	parts := shortRecord.FindStringSubmatch(text)
	if parts == nil {
		parts = shortRecord.FindStringSubmatch(text + " ")
	}
	r, seconds := model.Record{Op: parts[2], Assignment: parts[3], U: parts[4], V: parts[5], W: 1}, int64(0)
	if _, err := fmt.Sscan(parts[1], &seconds); err == nil {
		r.Time = new(1000 * seconds)
	}
	_, _ = fmt.Sscan(parts[6], &r.W) // it may be left out
	return decodeJSON(t, r.JSON())
}

// dispatch returns a line for each assignment and each expiry, with times in seconds. The window is restored after every record.
func dispatch(t *testing.T, flags string, records ...string) string {
	t.Helper()
	plan := newPlan(t, "%s", flags)
	var got recorder
	w := plan.New("nyc")
	for _, text := range records {
		got.addAll(t, w, script(t, text))
		var err error
		if w, err = plan.Load("nyc", w.AppendCheckpoint(nil), window.Present); err != nil {
			t.Fatal(err)
		}
	}
	w.Finish(got.emit)
	var lines []string
	for _, s := range got {
		for _, e := range s.Edges {
			lines = append(lines, fmt.Sprintf("%d %s-%s waited %d and %d", *s.End/1000, e.U, e.V, e.Assignment.UWaited/1000, e.Assignment.VWaited/1000))
		}
		for _, x := range s.Expired {
			lines = append(lines, fmt.Sprintf("%d %s of %s expired after %d", *s.End/1000, x.Vertex, x.Side, x.Waited/1000))
		}
	}
	return strings.Join(lines, "; ")
}

func TestDispatching(t *testing.T) {
	const byTime, first = "order=time", "10 ann-r1 waited 9 and 9"
	for _, c := range []struct {
		name, flags string
		records     []string
		want        string
	}{
		{"a finished order is delivered again", byTime,
			[]string{"1 ann-r1", "10 tick", "100 leave -r1", "100 release ann-r1", "1 ann-r1", "120 tick"}, first},
		{"a finished order is delivered again, after releases by assignment", byTime,
			[]string{"1 ann-r1", "10 tick", "100 release @nyc:1:1 ann-", "100 release @nyc:1:1 -r1", "1 ann-r1", "120 tick"}, first},
		{"a cancelled offer is delivered again", byTime, []string{"1 ann-r1", "2 remove ann-r1", "1 ann-r1"}, ""},
		{"a declined offer is delivered again", byTime, []string{"1 ann-r1", "10 tick", "12 release @nyc:1:1", "1 ann-r1"}, first},
		{"in order of arrival a repeat is a new offer", "", []string{"1 ann-r1", "2 remove ann-r1", "1 ann-r1"}, first},
		{"a cancellation overtakes its offer", byTime + " grace=3s", []string{"3 leave a-", "1 a-b", "10 tick"}, ""},
		{"an offer overtakes an earlier cancellation", byTime, []string{"1 ann-r1", "5 ann-r1", "3 leave ann-"}, "10 ann-r1 waited 5 and 9"},
		{"at equal times the later arrival decides", byTime, []string{"1 leave ann-", "1 ann-r1", "1 bob-r2", "1 leave bob-"}, first},
		{"a removal with no time goes by arrival", byTime, []string{"5 bob-r2", "6 bob-r3", "- leave bob-", "- leave ann-", "1 ann-r1"}, first},

		{"the release of a vertex is delivered twice", byTime,
			[]string{"1 ann-r1", "10 tick", "20 release ann-", "21 ann-r2", "30 tick", "20 release ann-", "31 ann-r3"}, first + "; 30 ann-r2 waited 9 and 9"},
		{"the release of a vertex is delivered twice, a window later", byTime + " hold=all",
			[]string{"1 ann-r1", "10 tick", "20 release ann-", "21 ann-r2", "900 tick", "20 release ann-", "901 ann-r3"}, first + "; 30 ann-r2 waited 9 and 9"},
		{"the release of an assignment is delivered twice, in order of arrival", "",
			[]string{"1 ann-r1", "10 tick", "- release @nyc:1:1 ann-", "21 ann-r2", "30 tick", "- release @nyc:1:1 ann-", "31 ann-r3"}, first + "; 30 ann-r2 waited 9 and 9"},
		{"the release of an assignment has a slow clock", byTime,
			[]string{"1 ann-r1", "10 tick", "5 release @nyc:1:1 ann-", "11 ann-r2"}, first + "; 20 ann-r2 waited 9 and 9"},
		{"the release of an assignment names a vertex that is not its end", "",
			[]string{"1 ann-r1", "1 bob-r2", "10 tick", "11 release @nyc:1:1 bob-", "12 bob-r3"}, first + "; 10 bob-r2 waited 9 and 9"},
		{"a van drops off one of its riders", "capacity-u=2",
			[]string{"1 van-r1", "1 van-r2", "10 tick", "11 release @nyc:1:2 van-", "12 release @nyc:1:2 van-", "13 van-r3 2", "13 van-r4 3"},
			"10 van-r1 waited 9 and 9; 10 van-r2 waited 9 and 9; 20 van-r3 waited 7 and 7"},

		{"a trip ends with the release of its assignment", "",
			[]string{"1 ann-r1", "10 tick", "200 release @nyc:1:1 ann-", "201 ann-r2"}, first + "; 210 ann-r2 waited 9 and 9"},
		{"a trip ends with a leave and the release of the pair", "",
			[]string{"1 ann-r1", "10 tick", "200 leave -r1", "200 release ann-r1", "201 ann-r2"}, first + "; 210 ann-r2 waited 9 and 9"},
		{"a trip ends with the release of the pair and a leave", "",
			[]string{"1 ann-r1", "10 tick", "200 release ann-r1", "200 leave -r1", "201 ann-r2"}, first + "; 210 ann-r2 waited 9 and 9"},
		{"a rider goes on waiting after a cab declines and leaves", "",
			[]string{"1 ann-r1", "10 tick", "12 leave ann-", "12 release @nyc:1:1", "15 bob-r1"}, first + "; 20 bob-r1 waited 5 and 19"},

		{"equal costs go to the longest wait", "", []string{"1 ann-r1 1", "1 ann-old 2", "11 bob-new", "11 bob-old"}, first + "; 20 bob-old waited 9 and 19"},
		{"a lower cost beats a longer wait", "", []string{"1 ann-r1 1", "1 ann-old 2", "11 bob-new 1", "11 bob-old 2"}, first + "; 20 bob-new waited 9 and 9"},

		{"a rider's last offer expires", "every-hop=true", []string{"1 ann-r1 1", "1 ann-r2 2", "900 tick"}, first + "; 310 r2 of v expired after 300"},
		{"a rider who has left does not expire", "every-hop=true", []string{"1 ann-r1 1", "1 ann-r2 2", "20 leave -r2", "900 tick"}, first},
		{"a decline comes after the offer would have expired", "every-hop=true hold=1h",
			[]string{"1 ann-r1", "400 tick", "401 leave ann-", "401 release @nyc:1:1"}, first + "; 410 r1 of v expired after 300"},
	} {
		t.Run(c.name, func(t *testing.T) {
			if got := dispatch(t, dispatching+c.flags, c.records...); got != c.want {
				t.Errorf("got  %s\nwant %s", got, c.want)
			}
		})
	}
}

func TestALeftoverRiderIsServedByTheSecondHop(t *testing.T) {
	for _, order := range [][2]string{{"new", "old"}, {"old", "new"}} {
		var records []string
		for i := range 6 {
			for _, rider := range order {
				records = append(records, strings.Replace(fmt.Sprintf("%d cab%d-%s%[2]d", 1+5*i, i, rider), fmt.Sprint("old", i), "old", 1))
			}
		}
		got := strings.Split(dispatch(t, dispatching+"window=30s hop=5s", records...), "; ")
		if !strings.Contains(got[0]+got[1], "-old ") {
			t.Errorf("got %q", got)
		}
	}
}

func TestAReleaseOfAnotherWindowIDsAssignmentIsRefused(t *testing.T) {
	release := script(t, "1 release @os:lo:1:1")
	refusal := newPlan(t, dispatching).New("nyc").Offer(&release)
	if refusal == nil || refusal.Reason != input.BadOp || !strings.Contains(refusal.Detail, `window id "os:lo", and the release is in "nyc"`) {
		t.Errorf("got %+v", refusal)
	}
}

func TestWhatIsRememberedOfTimesExpiresWithTheWindow(t *testing.T) {
	w := newPlan(t, "%s", dispatching+"order=time window=20s hop=2s").New("nyc")
	sizes := map[int]int{}
	for second := range 3000 {
		for _, text := range []string{"%[1]d leave gone%[1]d-", "%[1]d remove a%[1]d-b%[1]d", "%[1]d cab%[1]d-r%[1]d", "%[1]d release x%[1]d-"} {
			in := script(t, fmt.Sprintf(text, 1000+second))
			if in.Op == input.Add {
				in.ID = fmt.Appendf(nil, "offer%d", second)
			}
			new(recorder).addAll(t, w, in)
		}
		sizes[second/1000] = max(sizes[second/1000], len(w.AppendCheckpoint(nil)))
	}
	if sizes[2] > sizes[0]*5/4 {
		t.Errorf("the state grew: %v", sizes)
	}
}

// BenchmarkRidersHeldForGood shows whether a hop's cost depends on those who were assigned before.
func BenchmarkRidersHeldForGood(b *testing.B) {
	for _, flags := range []string{"window=30s", "window=5s prices=true every-hop=true order=time"} {
		for _, riders := range []int{100_000, 1_000_000} {
			b.Run(fmt.Sprint(flags, " ", riders), func(b *testing.B) {
				plan := newPlan(b, "%s", dispatching+"hop=5s hold=all "+flags)
				var w *window.Window
				for b.Loop() {
					w = plan.New("nyc")
					for i := range riders {
						new(recorder).addAll(b, w, edgeAt(fmt.Sprint("cab", i), fmt.Sprint("rider", i), int64(i/100*5000)))
						w.TakeJournal()
					}
				}
				var memory runtime.MemStats
				runtime.GC()
				runtime.ReadMemStats(&memory)
				b.ReportMetric(float64(memory.HeapAlloc)/float64(w.Census().Taken[1]), "B/pair")
			})
		}
	}
}
