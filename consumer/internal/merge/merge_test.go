package merge_test

import (
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/slidematch/slidematch/consumer/internal/merge"
	"github.com/slidematch/slidematch/internal/wire"
)

func TestStampsReadBack(t *testing.T) {
	longest := merge.Grant{Below: merge.Latest, Through: merge.Latest}
	for _, want := range []merge.Stamp{{Key: merge.Earliest}, {Cuts: 2, Key: -5}, {Cuts: 1 << 40, Key: merge.Earliest, Grants: []merge.Grant{longest, longest}}} {
		written := want.Append(nil)
		if got := merge.ReadStamp(written); !reflect.DeepEqual(got, want) || len(written) > merge.LongestStamp {
			t.Errorf("%+v took %d bytes and came back as %+v", want, len(written), got)
		}
	}
	if got := merge.ReadStamp([]byte{0, 0x80}); got.Key != merge.Earliest {
		t.Errorf("a damaged stamp waits for key %d", got.Key)
	}
}

func TestKeys(t *testing.T) {
	const far = 100 * maxJump
	for name, c := range map[string]struct {
		times, want []int64
		witness     int64
	}{
		"a record out of order keeps its place": {[]int64{1, 5, 3, 6}, []int64{1, 5, 5, 6}, far},
		"a stray time is passed over":           {[]int64{1, far, 2, 3}, []int64{1, 1, 2, 3}, far},
		"so are two":                            {[]int64{1, far, far, 2, 3}, []int64{1, 1, 1, 2, 3}, far},
		"a gap is real":                         {[]int64{1, far, far + 1, far + 2}, []int64{1, far, far + 1, far + 2}, far},
		"a last jump counts":                    {[]int64{1, far}, []int64{1, far}, far},
		"unless its timestamp is against it":    {[]int64{1, far}, []int64{1, 1}, 2},
	} {
		var records []merge.Timed
		for _, at := range c.times {
			records = append(records, merge.Timed{Time: at, Witness: c.witness})
		}
		var got []int64
		for keyer := merge.NewKeyer(merge.Earliest, maxJump); len(records) > 0; records = records[1:] {
			got = append(got, keyer.Next(records))
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: keys %v, want %v", name, got, c.want)
		}
	}
}

func TestASourceThatStepsBackIsNotBlockedByItsPast(t *testing.T) {
	queue := merge.NewQueue[string](wire.NewReader(nil))
	queue.Add(merge.Entry[string]{Record: "other", Key: 7, Source: 1})
	queue.Add(merge.Entry[string]{Record: "ahead", Offset: 1, Key: 900, Place: merge.Place{Offset: 50}})
	if queue.Add(merge.Entry[string]{Record: "repeat", Offset: 2, Key: 5, Place: merge.Place{Offset: 50}}) {
		t.Error("a repeated place was taken")
	}
	queue.Add(merge.Entry[string]{Record: "after a truncation", Offset: 3, Key: 5, Place: merge.Place{Cuts: 1, Offset: 10}})
	queue.Allow(merge.Grant{Below: 4, Through: 6})
	var got []string
	for record, due := queue.Due(); due; record, due = queue.Due() {
		got = append(got, record)
		queue.Pop()
	}
	if want := []string{"ahead", "after a truncation"}; !slices.Equal(got, want) || queue.Oldest(4) != 0 {
		t.Errorf("got %q, want %q; the oldest offset is %d", got, want, queue.Oldest(4))
	}
}

// TestWhatHoldsARecordBack watches one other source, in steps of 100 ms. A record with a key
// far above that source's is forwarded at step 0.
func TestWhatHoldsARecordBack(t *testing.T) {
	const key, never = 1 << 40, -1
	at := func(committed, end, key int64) merge.Source {
		return merge.Source{Committed: committed, End: end, Reported: true, Report: merge.Report{Key: key, Frontier: key, Behind: committed < end}}
	}
	for name, c := range map[string]struct {
		other func(step int64) merge.Source
		want  int64
	}{
		"an empty source, for the wait":     {func(int64) merge.Source { return at(0, 0, merge.Earliest) }, 10},
		"one that has passed it, no longer": {func(step int64) merge.Source { return at(step, step, key) }, 1},
		"a wrong clock, for the wait":       {func(step int64) merge.Source { return at(step, step, 100*step) }, 10},
		"a backlog, however slow":           {func(step int64) merge.Source { return at(step/30, 99, step/30) }, never},
		"a replay that is read at once":     {func(step int64) merge.Source { return at(step, step, 60_000*step) }, never},
		"one that has no forwarder":         {func(int64) merge.Source { return merge.Source{End: 5} }, never},
		"an offset that a tool moved":       {func(int64) merge.Source { return merge.Source{Committed: 5, End: 5} }, never},
	} {
		surveyor, got := merge.Surveyor{Wait: time.Second}, int64(never)
		for step := int64(0); step < 1000 && got == never; step++ {
			survey := surveyor.Survey(merge.Sight{At: time.UnixMilli(100 * step), Sources: []merge.Source{c.other(step)}, Ends: []int64{1}})
			if slices.ContainsFunc(survey.Grants(0), func(g merge.Grant) bool { return g.Below > 0 && g.Through >= key }) {
				got = step
			}
		}
		if got != c.want {
			t.Errorf("%s: the record went at step %d, want %d", name, got, c.want)
		}
	}
}
