package consumer_test

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"maps"
	"math/rand/v2"
	"net/http"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/consumer"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/decode"
	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
	"github.com/slidematch/slidematch/internal/window"
)

// deployment is a group with its topics, and the edges that it has been sent.
type deployment struct {
	t        *testing.T
	cluster  *kafkatest.Cluster
	settings config.Service
	random   *rand.Rand
	sent     []*kgo.Record
}

// deploy creates the input topic, unless partitions is 0.
func deploy(t *testing.T, cluster *kafkatest.Cluster, partitions int32) *deployment {
	d := &deployment{t: t, cluster: cluster, settings: config.Default[config.Service](), random: rand.New(rand.NewPCG(1, 2))}
	s := &d.settings
	s.Kafka, s.Group = cluster.Settings, kafkatest.Name("group")
	s.InputTopic, s.OutputTopic = s.Group+"-edges", s.Group+"-matchings"
	s.Window, s.Hop, s.IdleFlush, s.CommitInterval, s.HTTPAddr = "100", "20", 0, 5*time.Millisecond, "127.0.0.1:0"
	if partitions > 0 {
		cluster.CreateTopic(t, s.InputTopic, partitions)
	}
	return d
}

// embedded is deploy on a broker of the test's own, in parallel with other tests.
func embedded(t *testing.T, partitions int32) *deployment {
	t.Parallel()
	return deploy(t, kafkatest.Embedded(t), partitions)
}

// edges makes n random edges, a second apart, for the window ids in turn.
func (d *deployment) edges(n int, ids ...string) []*kgo.Record {
	records := make([]*kgo.Record, n)
	for i := range records {
		id := ids[i%len(ids)]
		records[i] = d.record(id, fmt.Sprintf(`{"u":"driver-%d","v":"rider-%d","w":%d.5,"ts":%d,"city":%q}`,
			d.random.IntN(30), d.random.IntN(30), d.random.IntN(100), 1_700_000_000_000+1000*int64(len(d.sent)), id))
		d.sent = append(d.sent, d.record(id, string(records[i].Value)))
	}
	return records
}

func (d *deployment) record(key, value string) *kgo.Record {
	return &kgo.Record{Topic: d.settings.InputTopic, Key: []byte(key), Value: []byte(value)}
}

func (d *deployment) send(n int, ids ...string) { d.cluster.Produce(d.t, d.edges(n, ids...)...) }

// awaitCommitted waits until the group has committed all of its input.
func (d *deployment) awaitCommitted() {
	d.t.Helper()
	admin := d.cluster.Admin(d.t)
	defer admin.Close()
	topics := []string{d.settings.InputTopic}
	if d.settings.Repartitions() {
		topics = append(topics, d.settings.RepartitionTopicName())
	}
	for _, topic := range topics {
		kafkatest.Eventually(d.t, "zero lag on "+topic, func() bool {
			ends, err := admin.ListEndOffsets(d.t.Context(), topic)
			committed, _ := admin.FetchOffsets(d.t.Context(), d.settings.Group)
			for partition, end := range ends[topic] {
				if at, found := committed.Lookup(topic, partition); !found || at.At != end.Offset {
					return false
				}
			}
			return err == nil && len(ends[topic]) > 0
		})
	}
}

// runThrough starts an instance, lets it commit all the input, and stops it.
func (d *deployment) runThrough() *instance {
	d.t.Helper()
	i := d.start()
	i.awaitReady()
	d.awaitCommitted()
	i.stop()
	return i
}

// snapshots returns the committed snapshots with their parts joined.
func (d *deployment) snapshots() (all []event.Snapshot) {
	d.t.Helper()
	var joiner event.Joiner
	for _, record := range d.cluster.Committed(d.t, d.settings.OutputTopic) {
		var part event.Snapshot
		if err := json.Unmarshal(record.Value, &part); err != nil || part.WindowID != string(record.Key) {
			d.t.Fatalf("snapshot %s with key %q: %v", record.Value, record.Key, err)
		}
		if whole, ok := joiner.Add(part); ok {
			all = append(all, whole)
		}
	}
	return all
}

// undisturbed returns, by window id, the snapshots of windows that are simply fed the edges.
func (d *deployment) undisturbed() map[string][]string {
	d.t.Helper()
	plan, err := window.NewPlan(d.settings.Matching, nil)
	check(d.t, err)
	decoder, err := decode.New(d.settings.Records, decode.Options{Removal: d.settings.Removal})
	check(d.t, err)
	windows, want := map[string]*window.Window{}, map[string][]string{}
	for _, record := range d.sent {
		var edge input.Edge
		check(d.t, decoder.Decode(d.t.Context(), nil, record.Value, nil, &edge))
		id := decode.WindowID(record.Key)
		if windows[id] == nil {
			windows[id] = plan.New(id)
		}
		if refusal := windows[id].Add(&edge, func(s *event.Snapshot) { want[id] = append(want[id], string(s.AppendJSON(nil))) }); refusal != nil {
			d.t.Fatal(refusal)
		}
	}
	return want
}

// expectExactlyOnce compares the snapshots that are not early with an undisturbed run's.
func (d *deployment) expectExactlyOnce() {
	d.t.Helper()
	got, want := map[string][]string{}, d.undisturbed()
	for _, s := range d.snapshots() {
		if !s.Early {
			got[s.WindowID] = append(got[s.WindowID], string(s.AppendJSON(nil)))
		}
	}
	if len(want) == 0 || len(got) != len(want) {
		d.t.Fatalf("snapshots of %d window ids, want %d and more than none", len(got), len(want))
	}
	for id := range maps.Keys(want) {
		if len(got[id]) != len(want[id]) {
			d.t.Fatalf("window id %s has %d snapshots, want %d", id, len(got[id]), len(want[id]))
		}
		for i := range want[id] {
			if got[id][i] != want[id][i] {
				d.t.Fatalf("window id %s:\n got %.600s\nwant %.600s", id, got[id][i], want[id][i])
			}
		}
	}
}

// instance is one call of Run.
type instance struct {
	t      *testing.T
	cancel context.CancelFunc
	done   chan struct{}
	err    error

	mu  sync.Mutex
	log bytes.Buffer
}

func (d *deployment) start() *instance {
	ctx, cancel := context.WithCancel(context.Background())
	i, settings := &instance{t: d.t, cancel: cancel, done: make(chan struct{})}, d.settings
	go func() {
		defer close(i.done)
		i.err = consumer.Run(ctx, settings, slog.New(slog.NewTextHandler(i, nil)))
	}()
	d.t.Cleanup(func() {
		cancel()
		if <-i.done; d.t.Failed() {
			d.t.Logf("an instance ended with %v, and logged:\n%s", i.err, i.logged())
		}
	})
	return i
}

func (i *instance) Write(line []byte) (int, error) {
	i.mu.Lock()
	defer i.mu.Unlock()
	return i.log.Write(line)
}

func (i *instance) logged() string {
	i.mu.Lock()
	defer i.mu.Unlock()
	return i.log.String()
}

func (i *instance) stop() {
	i.t.Helper()
	i.cancel()
	<-i.done
	check(i.t, i.err)
}

// await fails at once if the instance ends first.
func (i *instance) await(what string, done func() bool) {
	i.t.Helper()
	kafkatest.Eventually(i.t, what, func() bool {
		select {
		case <-i.done:
			i.t.Fatalf("waiting for %s: the instance ended with %v", what, i.err)
		default:
		}
		return done()
	})
}

func (i *instance) awaitLog(text string) {
	i.t.Helper()
	i.await("the log to say "+text, func() bool { return strings.Contains(i.logged(), text) })
}

func (i *instance) awaitReady() {
	i.t.Helper()
	i.await("readiness", func() bool {
		status, _ := i.get("/readyz")
		return status == http.StatusOK
	})
}

// expectHalt waits for the instance to stop by itself, with all the phrases in its error.
func (i *instance) expectHalt(phrases ...string) {
	i.t.Helper()
	select {
	case <-i.done:
	case <-time.After(kafkatest.Patience):
		i.t.Fatal("the instance did not stop")
	}
	for _, phrase := range phrases {
		if i.err == nil || !strings.Contains(i.err.Error(), phrase) {
			i.t.Fatalf("error %v, want one that says %q", i.err, phrase)
		}
	}
}

var servedAddress = regexp.MustCompile(`address=(\S+)`)

// get returns status 0 where nothing is served.
func (i *instance) get(path string) (status int, body string) {
	address := servedAddress.FindStringSubmatch(i.logged())
	if address == nil {
		return 0, ""
	}
	response, err := http.Get("http://" + address[1] + path)
	if err != nil {
		return 0, ""
	}
	defer func() { _ = response.Body.Close() }()
	text, _ := io.ReadAll(response.Body)
	return response.StatusCode, string(text)
}

// metric sums the series whose names, labels included, begin with slidematch_ and prefix.
func (i *instance) metric(prefix string) (sum float64) {
	_, text := i.get("/metrics")
	for line := range strings.Lines(text) {
		if fields := strings.Fields(line); strings.HasPrefix(line, "slidematch_"+prefix) {
			value, _ := strconv.ParseFloat(fields[len(fields)-1], 64)
			sum += value
		}
	}
	return sum
}

func (i *instance) awaitMetric(prefix string, want float64) {
	i.t.Helper()
	i.await(fmt.Sprint(prefix, " to be ", want), func() bool { return i.metric(prefix) == want })
}

func (i *instance) awaitMetrics(want map[string]float64) {
	i.t.Helper()
	for prefix, value := range want {
		i.awaitMetric(prefix, value)
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
