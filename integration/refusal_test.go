//go:build unix

package integration

import (
	"errors"
	"testing"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
)

// stoppedMidStream returns a deployment of one partition that has saved state and unread input.
func stoppedMidStream(t *testing.T) (*deployment, *workload) {
	t.Helper()
	t.Parallel()
	d := deploy(t, kafkatest.Apache(t), 1, smallWindow...)
	w := d.newWorkload(1, 2, 100)
	w.send(1555)
	first := d.run()
	d.catchUp()
	first.stop()
	w.send(500)
	return d, w
}

// expectRefusal starts the service, and wants it to end with these words, having written nothing.
func (d *deployment) expectRefusal(flags []string, words ...string) {
	d.tb.Helper()
	before := d.written()
	d.run(flags...).leaving().fails(words...)
	if after := d.written(); after != before {
		d.tb.Errorf("output, state and dead letters went from %v to %v records", before, after)
	}
}

func TestRefusesOtherSettingsAndLosesNothing(t *testing.T) {
	d, w := stoppedMidStream(t)
	d.expectRefusal([]string{"--window", "500"}, "--window", "400", "reset")
	d.run("--idle-flush", "5s", "--commit-interval", "10ms")
	w.finish()
}

func TestRefusesCorruptStateAndLosesNothing(t *testing.T) {
	d, w := stoppedMidStream(t)
	state := live(d.cluster.Committed(t, d.state))
	good := state[len(state)-1]
	flipped := append([]byte(nil), good.Value...)
	flipped[len(flipped)/2] ^= 1
	d.cluster.Produce(t, &kgo.Record{Topic: d.state, Key: good.Key, Value: flipped})
	d.expectRefusal(nil, "corrupt", d.state, "reset")
	d.cluster.Produce(t, &kgo.Record{Topic: d.state, Key: good.Key, Value: good.Value})
	d.run()
	w.finish()
}

func TestRefusesAStateTopicThatDoesNotFitAndLosesNothing(t *testing.T) {
	d, w := stoppedMidStream(t)
	wider, expiring := d.group+"-wider", d.group+"-expiring"
	d.cluster.CreateTopic(t, wider, 2, "cleanup.policy", "compact")
	d.cluster.CreateTopic(t, expiring, 1)
	d.expectRefusal([]string{"--state-topic", wider}, "2 partitions")
	d.expectRefusal([]string{"--state-topic", expiring}, "not compacted")
	d.run()
	w.finish()
}

func TestStopsWhenTheInputGainsPartitionsUntilReset(t *testing.T) {
	d, _ := stoppedMidStream(t)
	m := d.run()
	d.catchUp()
	m.leaving()
	responses, err := d.admin.CreatePartitions(t.Context(), 2, d.input)
	must(t, errors.Join(err, responses.Error()))
	m.fails("gained partitions", "reset")
	d.expectRefusal(nil, "gained partitions", "reset")
	d.resetAndMatchAfresh("end")
}

func TestStopsWhenTheInputIsRecreatedUntilReset(t *testing.T) {
	d, _ := stoppedMidStream(t)
	_, err := d.admin.DeleteTopic(t.Context(), d.input)
	must(t, err)
	d.await("the topic to go", func() bool {
		topics, _ := d.admin.ListTopics(t.Context(), d.input)
		return errors.Is(topics[d.input].Err, kerr.UnknownTopicOrPartition)
	})
	d.cluster.CreateTopic(t, d.input, 1)
	d.expectRefusal(nil, "recreated", "reset")
	d.resetAndMatchAfresh("start")
}

// resetAndMatchAfresh wants windows that begin with the next edge.
func (d *deployment) resetAndMatchAfresh(from string) {
	d.tb.Helper()
	d.awaitGroupOf(0)
	d.command("reset", "--yes", "--from", from).exits(0)
	d.admin = d.cluster.Admin(d.tb) // the old one remembers the old topics
	d.output, d.deadLetters = d.output+"-afresh", d.deadLetters+"-afresh"
	d.set("OUTPUT_TOPIC", d.output)
	d.set("DEAD_LETTER_TOPIC", d.deadLetters)
	d.run()
	d.newWorkload(2, 3, 100).finish()
}

func TestStopsForLostInputUnlessToldToGoOn(t *testing.T) {
	d, _ := stoppedMidStream(t)
	var upTo kadm.Offsets
	upTo.AddOffset(d.input, 0, 1555+123, -1)
	d.deleteBefore(upTo)
	d.expectRefusal(nil, "retention", "1555 to 1677", "--skip-lost-input")
	m := d.run("--skip-lost-input")
	d.catchUp()
	m.awaitMetric("lost_records_total", 1)
	if lost := m.metric("lost_records_total"); lost != 123 {
		t.Errorf("%v records were counted as lost, want 123", lost)
	}
}
