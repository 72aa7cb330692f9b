package consumer_test

import (
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
)

// A window of gapHops hops with gapPairs bulky pairs publishes some 40 MB as it drains: five full transactions.
const gapHops, gapPairs = 1000, 100

func bulky(name string, number int) string {
	return fmt.Sprint(name, strings.Repeat("-", 180), number)
}

func gapped(t *testing.T, windowIDField string) *deployment {
	d := embedded(t, 1)
	s := &d.settings
	s.Window, s.Hop, s.IdleAdvance, s.WindowIDField = fmt.Sprint(gapHops, "s"), "1s", "0", windowIDField
	return d
}

func (d *deployment) sendValues(values ...string) {
	records := make([]*kgo.Record, len(values))
	for i, value := range values {
		records[i], d.sent = d.record("nyc", value), append(d.sent, d.record("nyc", value))
	}
	d.cluster.Produce(d.t, records...)
}

func bulkyOffers(count int) (values []string) {
	for i := range count {
		values = append(values, fmt.Sprintf(`{"u":%q,"v":%q,"ts":%d,"city":"nyc"}`, bulky("u", i), bulky("v", i), noon))
	}
	return values
}

// stopInMidGap runs an instance that is asked to stop while its first snapshots are on their way.
// It returns how many snapshots there are then.
func (d *deployment) stopInMidGap() int {
	d.t.Helper()
	proxy, direct := d.cluster.Proxy(d.t), d.settings.Kafka
	publishing, stopping := make(chan struct{}), make(chan struct{})
	publish := sync.OnceFunc(func() { close(publishing) })
	proxy.Intercept(func(request kmsg.Request) kafkatest.Verdict {
		if produce, ok := request.(*kmsg.ProduceRequest); ok && d.carriesSnapshots(produce) {
			publish()
			<-stopping
		}
		return kafkatest.Pass
	})
	d.settings.Kafka = proxy.Settings
	i := d.start()
	d.settings.Kafka = direct
	<-publishing
	i.cancel()
	close(stopping)
	i.stop()
	return len(d.snapshots())
}

func (d *deployment) carriesSnapshots(request *kmsg.ProduceRequest) bool {
	details, _ := d.cluster.Admin(d.t).ListTopics(d.t.Context(), d.settings.OutputTopic)
	for _, topic := range request.Topics {
		if topic.Topic == d.settings.OutputTopic || topic.TopicID == details[d.settings.OutputTopic].ID {
			return true
		}
	}
	return false
}

// lag is that of the topic whose records are matched.
func (d *deployment) lag() int64 {
	topic, admin := d.settings.InputTopic, d.cluster.Admin(d.t)
	if d.settings.Repartitions() {
		topic = d.settings.RepartitionTopicName()
	}
	ends, err := admin.ListEndOffsets(d.t.Context(), topic)
	check(d.t, err)
	committed, err := admin.FetchOffsets(d.t.Context(), d.settings.Group)
	check(d.t, err)
	return ends[topic][0].Offset - committed[topic][0].At
}

func TestAGapGoesOnAfterEachRestart(t *testing.T) {
	for _, windowIDField := range []string{"", "city"} {
		t.Run("field "+windowIDField, func(t *testing.T) {
			d := gapped(t, windowIDField)
			d.sendValues(bulkyOffers(gapPairs)...)
			d.runThrough()
			d.sendValues(fmt.Sprintf(`{"op":"tick","ts":%d,"city":"nyc"}`, noon+5000*gapHops))
			first, second := d.stopInMidGap(), d.stopInMidGap()
			if lag := d.lag(); first == 0 || second <= first || second >= gapHops || lag == 0 {
				t.Fatalf("%d and then %d of %d snapshots, with a lag of %d; want some more each time, and a lag", first, second, gapHops, lag)
			}
			if logged := d.runThrough().logged(); strings.Contains(logged, "level=WARN") {
				t.Error("the last instance has warned")
			}
			d.expectExactlyOnce()
		})
	}
}

func TestHopsLeftByAnIdleClockCloseWithNoInput(t *testing.T) {
	d := gapped(t, "")
	d.settings.Window, d.settings.Hop = fmt.Sprint(gapHops, "ms"), "1ms"
	d.sendValues(bulkyOffers(gapPairs)...)
	d.runThrough()
	d.settings.IdleAdvance = "1ms"
	if published := d.stopInMidGap(); published == 0 || published >= gapHops {
		t.Fatalf("%d of %d snapshots, want some", published, gapHops)
	}
	last := d.start()
	last.await("the last hop", func() bool { return last.metric("snapshots_total") > 0 && last.metric("held_edges") == 0 })
	last.stop()
	sizes := make([]int, gapHops+1)
	for i := range gapHops {
		sizes[i] = gapPairs
	}
	d.expectSizes(1, sizes...)
}

// The removal of the old row moves the clock, so the new row comes after the gap's hops.
func TestAnUpdateThatSpansAGapIsTakenOnce(t *testing.T) {
	for _, windowIDField := range []string{"", "city"} {
		t.Run("field "+windowIDField, func(t *testing.T) {
			d := gapped(t, windowIDField)
			d.settings.Removals, d.settings.Algorithm = true, "exact"
			const row = `{"u":%q,"v":%q,"w":%d,"city":"nyc"}`
			send := func(seconds int64, values ...string) {
				var records []*kgo.Record
				for _, value := range values {
					record := d.record("nyc", value)
					record.Timestamp = time.UnixMilli(noon + 1000*seconds)
					if windowIDField != "" {
						record.Key = nil // it would be the row's id, and the update one record
					}
					records = append(records, record)
				}
				d.cluster.Produce(t, records...)
			}
			var rows []string
			for i := range gapPairs {
				rows = append(rows, fmt.Sprintf(row, bulky("u", i), bulky("v", i), 1))
			}
			send(0, rows...)
			d.runThrough()
			send(gapHops-2, fmt.Sprintf(`{"op":"u","before":%s,"after":%s}`, rows[0], fmt.Sprintf(row, "a", "b", 500)))
			if published := d.stopInMidGap(); published == 0 || published >= gapHops-2 {
				t.Fatalf("%d snapshots, want some of the gap's", published)
			}
			send(gapHops-1, fmt.Sprintf(`{"op":"tick","ts":%d,"city":"nyc"}`, noon+1000*(gapHops-1)))
			d.runThrough()
			d.expectDeadLetters(nil)
			got := d.snapshots()
			if last := got[len(got)-1]; len(got) != gapHops-1 || last.Last != gapPairs+2 || last.Weight != gapPairs-1+500 {
				t.Errorf("%d snapshots, and the last has the weight %g after %d records", len(got), last.Weight, last.Last)
			}
		})
	}
}
