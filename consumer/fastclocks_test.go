package consumer_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/event"
)

// dispatcher assigns in windows so long that one record may move the clock by half an hour.
func dispatcher(t *testing.T, windowIDField string) *deployment {
	d := embedded(t, 2)
	s := &d.settings
	s.Window, s.Hop, s.Assign, s.Bipartite, s.WindowIDField = "1h", "200ms", true, true, windowIDField
	return d
}

func onBothPaths(t *testing.T, test func(*testing.T, *deployment)) {
	t.Parallel()
	for _, windowIDField := range []string{"", "city"} {
		t.Run("field "+windowIDField, func(t *testing.T) { test(t, dispatcher(t, windowIDField)) })
	}
}

// offerAhead joins a cab and a rider of its own. It comes from a machine whose clock is so far ahead.
func (d *deployment) offerAhead(name string, ahead time.Duration) *kgo.Record {
	at := time.Now().Add(ahead)
	record := d.record("nyc", fmt.Sprintf(`{"u":%[1]q,"v":%[1]q,"ts":%d,"city":"nyc"}`, name, at.UnixMilli()))
	record.Timestamp = at
	return record
}

// lead returns how far the last snapshot ends ahead of the machine's time.
func (d *deployment) lead() time.Duration {
	all := d.snapshots()
	return time.Until(time.UnixMilli(*all[len(all)-1].End))
}

func TestARecordFromAFastClockCountsAsDatedNow(t *testing.T) {
	onBothPaths(t, func(t *testing.T, d *deployment) {
		t.Helper()
		i, sent := d.start(), 0.0
		// The first record is fast too. Once the clock runs, it does not matter by how much.
		for _, round := range [][]time.Duration{{30 * time.Minute}, {0, 20 * time.Minute, 20 * time.Minute, 0}, {0, 5 * time.Hour, 5 * time.Hour}, {0}} {
			for _, ahead := range round {
				sent++
				d.cluster.Produce(t, d.offerAhead(fmt.Sprint(sent), ahead))
			}
			i.awaitMetric("assignments_total", sent)
			if lead := d.lead(); lead > time.Second {
				t.Fatalf("the clock is %v ahead", lead)
			}
		}
		i.awaitMetric("fast_clock_records_total", 5)
		i.awaitLog("counts as dated now")
	})
}

func TestARepeatFromAFastClockIsKnownAfterARestart(t *testing.T) {
	d := dispatcher(t, "")
	d.settings.Order = "time"
	offer := d.offerAhead("a", 20*time.Minute)
	again := d.record("nyc", string(offer.Value))
	d.cluster.Produce(t, offer)
	first := d.start()
	first.awaitMetric("assignments_total", 1)
	first.stop()

	release := fmt.Sprintf(`{"op":"release","assignment":%q}`, d.snapshots()[0].Edges[0].Assignment.ID)
	d.cluster.Produce(t, d.record("nyc", release), again, d.offerAhead("b", 0))
	second := d.start()
	second.awaitMetric("assignments_total", 1)
	second.awaitMetric("repeated_records_total", 1)
	second.awaitMetric(`releases_total{result="found"}`, 1)
	second.awaitMetric("edges_total", 1)
	if all := d.snapshots(); len(all) != 2 || all[1].Edges[0].U != "b" || all[1].Last != 3 {
		t.Errorf("got %+v", all)
	}
}

func TestAFastRecordInABacklogMakesNoOtherLate(t *testing.T) {
	d := dispatcher(t, "")
	d.settings.Window = "5s"
	d.cluster.Produce(t, d.offerAhead("a", -time.Minute), d.offerAhead("b", 10*time.Minute), d.offerAhead("c", 10*time.Minute), d.offerAhead("d", -time.Minute))
	i := d.start()
	i.awaitMetric("assignments_total", 4)
	i.awaitMetric("late_edges_kept_total", 0)
}

func TestAStreamThatIsAheadOnPurposeKeepsItsTimes(t *testing.T) {
	for name, c := range map[string]struct {
		idleAdvance string
		ahead       time.Duration
	}{"bookings for next week": {"", 7 * 24 * time.Hour}, "a replay": {"0", 20 * time.Minute}} {
		t.Run(name, func(t *testing.T) {
			d := dispatcher(t, "")
			d.settings.IdleAdvance = c.idleAdvance
			d.cluster.Produce(t, d.offerAhead("a", c.ahead), d.offerAhead("b", c.ahead), d.offerAhead("c", c.ahead+time.Second))
			i := d.start()
			i.await("two assignments", func() bool { return i.metric("assignments_total") >= 2 })
			if lead := d.lead(); lead < c.ahead/2 || i.metric("fast_clock_records_total") > 0 {
				t.Errorf("the clock is only %v ahead", lead)
			}
		})
	}
}

func TestOtherRecordsPutOffNoAssignment(t *testing.T) {
	const offer = `"u":"ann","v":"xia"`
	for name, other := range map[string]func(d *deployment, count int) *kgo.Record{
		"a leave with no time": func(d *deployment, _ int) *kgo.Record {
			return d.record("nyc", `{"op":"leave","u":"bob","city":"nyc"}`)
		},
		"the same offer":        func(d *deployment, _ int) *kgo.Record { return d.at(0, offer) },
		"a clock that crawls":   func(d *deployment, count int) *kgo.Record { return d.at(count/100, `"op":"leave","u":"bob"`) },
		"a leave of a year ago": func(d *deployment, _ int) *kgo.Record { return d.at(-3e10, `"op":"leave","u":"bob"`) },
	} {
		t.Run(name, func(t *testing.T) {
			onBothPaths(t, func(t *testing.T, d *deployment) {
				t.Helper()
				d.settings.Hop = "1s"
				i, client, count := d.start(), d.cluster.Client(t), 0
				d.cluster.Produce(t, d.at(0, offer))
				i.await("the assignment", func() bool {
					count++
					check(t, client.ProduceSync(t.Context(), other(d, count)).FirstErr())
					return i.metric("assignments_total") > 0
				})
			})
		})
	}
}

func TestARiderWhoseLastOfferExpiresIsNamedOnce(t *testing.T) {
	d := dispatcher(t, "")
	d.settings.Window, d.settings.EveryHop = "1s", true
	d.cluster.Produce(t, d.at(0, `"u":"ann","v":"xia","w":2`), d.at(0, `"u":"ann","v":"yan"`))
	first := d.start()
	first.awaitMetric("assignments_total", 1)
	first.stop()
	second := d.start()
	second.await("six hops", func() bool { return len(d.snapshots()) >= 6 })
	for hop, s := range d.snapshots() {
		var want []event.Expiry
		if hop == 5 {
			want = []event.Expiry{{Vertex: "yan", Side: "v", Waited: 1000}}
		}
		if *s.End != noon+200*int64(hop+1) || fmt.Sprint(s.Expired) != fmt.Sprint(want) || s.Queues[1].Waiting != 1-len(want) {
			t.Errorf("hop %d is %s", hop, s.AppendJSON(nil))
		}
	}
}
