package consumer_test

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/event"
)

const byRating = "100 - abs(u.rating - v.rating)"

// queue pairs tickets by rating, and only its records move the clock.
func queue(t *testing.T, partitions int32) *deployment {
	d := embedded(t, partitions)
	s := &d.settings
	s.Window, s.Hop, s.Rule, s.IdleAdvance = "3s", "1s", byRating, "0"
	return d
}

func (d *deployment) player(milliseconds int, id string, rating int) *kgo.Record {
	return d.at(milliseconds, fmt.Sprintf(`"id":%q,"rating":%d`, id, rating))
}

func (d *deployment) tick(milliseconds int) *kgo.Record { return d.at(milliseconds, `"op":"tick"`) }

// story gives a snapshot's end, its pairs, and those who have expired.
func story(s event.Snapshot) string {
	words := []string{fmt.Sprintf("%d:", *s.End-noon)}
	if s.Early {
		words = slices.Insert(words, 0, "early")
	}
	for _, e := range s.Edges {
		words = append(words, e.U+"-"+e.V)
	}
	for _, x := range s.Expired {
		words = append(words, x.Vertex+" expired")
	}
	return strings.Join(words, " ")
}

func (d *deployment) stories() (all []string) {
	for _, s := range d.snapshots() {
		all = append(all, story(s))
	}
	return all
}

func (d *deployment) expectStories(want ...string) {
	d.t.Helper()
	if got := d.stories(); !slices.Equal(got, want) {
		d.t.Errorf("published %q, want %q", got, want)
	}
}

func TestABadTicketIsADeadLetterThatNamesTheField(t *testing.T) {
	for _, windowIDField := range []string{"", "city"} {
		t.Run("field "+windowIDField, func(t *testing.T) {
			d := queue(t, 1)
			d.settings.When, d.settings.WindowIDField = "u.id not in (v.blocked ?? [])", windowIDField
			bad := []struct{ fields, reason, field string }{
				{`"id":"cat"`, "missing_field", "rating"},
				{`"id":"cat","rating":null`, "missing_field", "rating"},
				{`"rating":1500`, "missing_field", "id"},
				{`"id":"bob","rating":"high"`, "bad_field", "rating"},
				{`"id":"cat","rating":1500,"blocked":7`, "bad_field", "blocked"},
				{`"id":"cat","rating":1500,"capacity":-1`, "bad_field", "capacity"},
			}
			good := []*kgo.Record{d.player(0, "ann", 1500), d.player(1, "bob", 1510)}
			records := slices.Clone(good)
			for _, b := range bad {
				records = append(records, d.at(2, b.fields))
			}
			d.cluster.Produce(t, append(records, d.tick(1000))...)
			d.runThrough()
			d.expectStories("1000: ann-bob")
			letters := d.cluster.Committed(t, d.settings.DeadLetterTopicName())
			if len(letters) != len(bad) {
				t.Fatalf("%d dead letters, want %d", len(letters), len(bad))
			}
			for _, letter := range letters {
				offset, err := strconv.Atoi(headerOf(letter, "slidematch-offset"))
				check(t, err)
				want, reason, detail := bad[offset-len(good)], headerOf(letter, "slidematch-reason"), headerOf(letter, "slidematch-detail")
				if reason != want.reason || !strings.Contains(detail, want.field) || strings.Contains(detail, "edge") {
					t.Errorf("%s is refused as %s: %s", letter.Value, reason, detail)
				}
			}
		})
	}
}

func TestAFullQueueRefusesTicketsAndStillEmpties(t *testing.T) {
	d := queue(t, 1)
	d.settings.Assign, d.settings.MaxTickets = true, 2
	refused := d.player(200, "cat", 1000)
	d.cluster.Produce(t, d.player(0, "ann", 1000), d.player(100, "bob", 2000), refused, d.player(300, "bob", 3000))
	d.runThrough()
	d.expectDeadLetters(map[string]*kgo.Record{"too_many_tickets": refused})

	// The repeat changes nothing. Only refused tickets move the clock, until the first two have expired.
	d.cluster.Produce(t, d.player(200, "cat", 1000), d.player(2000, "dan", 1000), d.player(4000, "eve", 1000))
	i := d.start()
	i.awaitMetrics(map[string]float64{
		`dead_letters_total{reason="too_many_tickets"}`: 2, "repeated_records_total": 1, "expired_vertices_total": 2, "edges_total": 0,
	})
	i.stop()

	d.cluster.Produce(t, d.player(4100, "dan", 1000), d.player(4200, "eve", 1000), d.tick(5000))
	d.runThrough()
	d.expectStories("1000:", "2000:", "3000:", "4000: bob expired ann expired", "5000: dan-eve")
}

func TestMaxTicketsMayChangeAtARestart(t *testing.T) {
	d := queue(t, 1)
	d.settings.MaxTickets = 3
	d.cluster.Produce(t, d.player(0, "ann", 1000), d.player(1, "bob", 2000), d.player(2, "cat", 2000), d.player(3, "dan", 1000))
	d.runThrough()
	for hop, limit := range []int{1, 10} {
		d.settings.MaxTickets = limit
		d.cluster.Produce(t, d.tick(1000*(hop+1)))
		d.runThrough()
	}
	d.expectStories("1000: bob-cat", "2000: bob-cat")
}

func TestTheLogTellsOfKeysThatAreTheTicketsIDs(t *testing.T) {
	const advice = "--fixed-window-id"
	d := queue(t, 1)
	d.cluster.Produce(t, d.player(0, "ann", 1500))
	i := d.start()
	if i.awaitMetric("edges_total", 1); strings.Contains(i.logged(), advice) {
		t.Error("a key that names a queue is warned of")
	}
	d.cluster.Produce(t, keyedBy("bob", d.player(0, "bob", 1500)))
	i.awaitLog(advice)
}

func keyedBy(key string, record *kgo.Record) *kgo.Record {
	record.Key = []byte(key)
	return record
}

func TestATombstoneIsALeaveUnderAFixedWindowID(t *testing.T) {
	d := queue(t, 3)
	d.settings.FixedWindowID = "all"
	d.cluster.Produce(t, keyedBy("ann", d.player(0, "ann", 1500)), keyedBy("bob", d.player(1, "bob", 1501)), keyedBy("cat", d.player(2, "cat", 1550)))
	first := d.start()
	first.awaitMetric("edges_total", 3)
	d.cluster.Produce(t, d.tick(1000))
	first.awaitMetric("snapshots_total", 1)
	if first.stop(); strings.Contains(first.logged(), "key is its own id") {
		t.Error("the keys are warned of, though they are no window ids")
	}

	d.cluster.Produce(t, &kgo.Record{Topic: d.settings.InputTopic, Key: []byte("bob")})
	second := d.start()
	second.awaitMetric("left_tickets_total", 1)
	d.cluster.Produce(t, d.tick(2000))
	second.awaitMetric("snapshots_total", 1)
	d.expectStories("1000: ann-bob", "2000: ann-cat")
}

func TestUntilFollowsAFastClock(t *testing.T) {
	const patience = 1000
	d := queue(t, 1)
	s := &d.settings
	s.Window, s.Hop, s.Assign, s.IdleAdvance = "1h", "200ms", true, ""
	at := time.Now().Add(20 * time.Minute).UnixMilli()
	d.cluster.Produce(t, d.record("nyc", fmt.Sprintf(`{"id":"ann","rating":1500,"ts":%d,"until":%d}`, at, at+patience)))
	first := d.start()
	first.awaitMetric("fast_clock_records_total", 1)
	first.stop()

	var expired []event.Expiry
	d.start().await("the ticket to expire", func() bool {
		for _, s := range d.snapshots() {
			expired = append(expired, s.Expired...)
		}
		return len(expired) > 0
	})
	if want := []event.Expiry{{Vertex: "ann", Waited: patience}}; !slices.Equal(expired, want) {
		t.Errorf("%+v expired, want %+v", expired, want)
	}
}

func TestEarlySnapshotsOfTicketsChangeNoFinalOne(t *testing.T) {
	d := queue(t, 1)
	d.settings.IdleFlush = time.Millisecond
	i := d.start()
	for _, step := range []struct {
		records []*kgo.Record
		story   string
	}{
		{[]*kgo.Record{d.player(0, "ann", 1500), d.player(1, "bob", 1550), d.at(2, fmt.Sprintf(`"id":"dan","rating":1500,"until":%d`, noon+500))}, "early 1000: ann-bob"},
		{[]*kgo.Record{d.player(3, "cat", 1501)}, "early 1000: ann-cat"},
		{[]*kgo.Record{d.tick(1000)}, "1000: ann-cat"},
	} {
		d.cluster.Produce(t, step.records...)
		i.await(step.story, func() bool { return slices.Contains(d.stories(), step.story) })
	}
	i.awaitMetrics(map[string]float64{`snapshots_total{kind="hop"}`: 1, "expired_vertices_total": 1, "waiting_vertices": 3, "held_edges": 3})
	for _, s := range d.snapshots() {
		if !s.Early && s.Edges[0].Seq != 1 {
			t.Errorf("an early pair has used up a seq: %s", s.AppendJSON(nil))
		}
	}
}

func TestAnIdleWindowIDOfTicketsIsDropped(t *testing.T) {
	d := queue(t, 1)
	d.cluster.Produce(t, d.player(0, "ann", 1500), d.player(1, "bob", 1501), d.tick(1000))
	d.runThrough()
	d.settings.IdleDrop = time.Millisecond
	i := d.start()
	i.awaitMetrics(map[string]float64{"dropped_window_ids_total": 1, "waiting_vertices": 0, "held_edges": 0})
	if all := d.snapshots(); len(all) != 2 || all[0].Size != 1 || all[1].Size != 0 {
		t.Errorf("published %q, want a pair and then none", d.stories())
	}
}

func TestAnIdleQueueIsDroppedOnlyOnceEveryTicketIsAnswered(t *testing.T) {
	d := queue(t, 1)
	s := &d.settings
	s.Window, s.Hop, s.Hold, s.Assign, s.IdleAdvance, s.IdleDrop = "300ms", "100ms", "600ms", true, "", time.Millisecond
	d.cluster.Produce(t, d.player(0, "ann", 1500), d.player(1, "bob", 1501), d.player(2, "cat", 3000))
	d.start().awaitMetrics(map[string]float64{"dropped_window_ids_total": 1, "ended_holds_total": 2, "waiting_vertices": 0, "taken_vertices": 0})
	if all := d.stories(); !slices.Contains(all, "100: ann-bob") || !slices.Contains(all, "400: cat expired") {
		t.Errorf("published %q", all)
	}
}

func TestAChangedRuleIsRefusedAtARestart(t *testing.T) {
	d := queue(t, 1)
	preamble := strings.Repeat("// Players of one region may meet.\n", 100)
	d.settings.When = preamble + "u.rating < 2000 and v.rating < 2000\n"
	d.cluster.Produce(t, d.player(0, "ann", 1500))
	d.runThrough()
	original := d.settings

	d.settings.Rule = "200 - abs(u.rating - v.rating)"
	d.start().expectHalt(`--rule was "100 - abs(u.rating - v.rating)" and is "200 - abs(u.rating - v.rating)"`, "reset")

	d.settings = original
	d.settings.When = preamble + "u.rating < 2000 and v.rating < 2500\n"
	i := d.start()
	if i.expectHalt(`--when was "…`, `v.rating < 2000" and is "…`, `v.rating < 2500"`); len(i.err.Error()) > 600 {
		t.Errorf("the difference is lost in a message of %d bytes", len(i.err.Error()))
	}
}

func TestATicketFromTheFutureIsNotCalledAnEdge(t *testing.T) {
	d := queue(t, 1)
	tomorrow := int(time.Now().Add(24*time.Hour).UnixMilli() - noon)
	d.cluster.Produce(t, d.player(0, "ann", 1500), d.player(1, "bob", 1500), d.player(tomorrow, "cat", 1500), d.player(tomorrow, "dan", 1500))
	d.start().awaitLog("the ticket is dated")
}
